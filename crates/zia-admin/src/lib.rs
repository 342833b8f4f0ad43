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
//! This crate never prints, and never reads the environment. Against a real tenant, give it a
//! transport wrapped in `SignIn`, `Retry` and `Paced`:
//!
//! ```no_run
//! use std::sync::Arc;
//!
//! use zia_transport::{
//!     Credentials, Endpoints, Http, Network, NetworkOptions, Paced, Pacer, Patience, Retry, SignIn,
//! };
//!
//! # async fn connect(client_id: &str, secret: &str) -> Result<(), Box<dyn std::error::Error>> {
//! let http = Http::new(Network::new(&NetworkOptions::default())?, Endpoints::one_api("acme", None)?);
//! let pacer = Pacer::new(Patience::default());
//! let retrying = Retry::new(Paced::new(http, pacer.clone()), Patience::default());
//! let signed_in = Arc::new(SignIn::new(retrying, Credentials::one_api_secret(client_id, secret)));
//! let client = zia_admin::Client::new(Arc::clone(&signed_in)).with_pacer(pacer);
//!
//! let status = client.reader().status().await;
//! signed_in.sign_out().await?;
//! println!("{}", status?);
//! # Ok(())
//! # }
//! ```

mod audit;
mod client;
mod error;
#[doc(hidden)]
pub mod files;
mod journal;
mod passwords;
mod read;
#[cfg(feature = "roster-files")]
pub mod roster;
mod write;

pub use audit::{AuditLog, AuditQuery, AuditRow};
pub use client::Client;
pub use error::{Error, Mismatch, ServiceError, ServiceErrorKind};
pub use journal::{JournalFile, JournalSink};
pub use passwords::generate_password;
pub use read::{AccountQuery, Listing, Reader, RoleQuery};
pub use write::{Activation, ApplyOptions, Estimate, Outcome, Report, Status};
