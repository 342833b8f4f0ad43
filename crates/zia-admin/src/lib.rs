//! Operations on the admins, auditors and roles of a Zscaler Internet Access tenant, over any
//! [`Transport`](zia_transport::Transport).
//!
//! A [`Reader`] reads and plans, and has no way to write. A [`Client`] adds the one write path:
//! every change is planned, passes the rules, and runs in [`Client::apply`].
//!
//! ```
//! use zia_admin::Client;
//! use zia_model::{AccountSpec, Intent};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), zia_admin::Error> {
//! let client = Client::new(zia_sim::Sim::demo());
//! let joiner = AccountSpec::new("joiner@example.com").name("Sample Joiner").role("Read Only");
//! let leaver = "dave.sample@example.com";
//!
//! let report = client.change(&[Intent::create_account(joiner), Intent::delete_account(leaver)]).await?;
//! assert!(report.is_success());
//! # Ok(())
//! # }
//! ```
//!
//! This crate never prints, and never reads the environment. A [`Connection`] reaches a real tenant,
//! and a [`Job`] adds a journal and lets a later process finish a run that was cut off.
//!
//! ```no_run
//! use zia_admin::Connection;
//! use zia_transport::{Credentials, Endpoints, Http};
//!
//! # async fn connect(client_id: &str, secret: &str) -> Result<(), Box<dyn std::error::Error>> {
//! let http = Http::direct(Endpoints::one_api("acme", None)?)?;
//! let connection = Connection::builder(http, Credentials::one_api_secret(client_id, secret)).connect();
//!
//! let status = connection.client().reader().status().await;
//! connection.sign_out().await?;
//! println!("{}", status?);
//! # Ok(())
//! # }
//! ```

mod audit;
mod client;
mod connection;
mod error;
pub mod files;
#[doc(hidden)]
pub mod internal;
mod job;
mod passwords;
#[cfg(feature = "reports")]
mod protected;
mod read;
#[cfg(feature = "reports")]
pub mod reports;
#[cfg(feature = "roster-files")]
pub mod roster;
mod workflow;
mod write;

pub use audit::{AuditLog, AuditQuery, AuditRow};
pub use client::Client;
pub use connection::{Connection, ConnectionBuilder};
pub use error::{Error, GroupChangeError, Mismatch, ServiceError, ServiceErrorKind};
pub use job::{FolderStore, Job, JobStore, JournalFile};
pub use passwords::generate_password;
pub use read::{AccountQuery, Listing, Progress, Reader, RoleQuery, Task};
pub use workflow::{Receipt, ReviewOptions};
pub use write::{Activation, ApplyOptions, Estimate, JournalSink, Outcome, Report, Status};
