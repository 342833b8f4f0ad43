//! Operations on the admins, auditors and roles of a Zscaler Internet Access tenant, over any
//! [`Transport`](zia_transport::Transport).
//!
//! A [`Reader`] reads and plans, and has no way to write. A [`Client`] adds the one write path:
//! every change is planned, passes the rules, and runs in [`Client::apply`].
//!
//! ```
//! use zia_admin::Client;
//! use zia_admin::model::{AccountSpec, Intent};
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
//! This crate is the only one that a program needs: its `model` and `transport` are zia-model and zia-transport. It
//! never prints, and never reads the environment. A [`Connection`] reaches a real tenant:
//!
//! ```no_run
//! use zia_admin::Connection;
//! use zia_admin::model::{AccountSpec, Intent};
//!
//! # async fn connect() -> Result<(), Box<dyn std::error::Error>> {
//! let connection = Connection::from_variables(std::env::vars())?.connect();
//! let mover = AccountSpec::new("bob.sample@example.com").role("Read Only");
//!
//! let report = connection.client().change(&[Intent::update_account(mover)]).await;
//! connection.sign_out().await?;
//! assert!(report?.is_success());
//! # Ok(())
//! # }
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | List and look up | [`Reader`] |
//! | Make a tenant match a roster | [`Reader::plan_roster`] |
//! | Keep a journal, and finish a run that was cut off | [`Job`] |
//! | Remove one person's access | [`Client::offboard`] |
//! | Run an access review | [`Client::review`], then [`Client::certify`] |
//! | Handle a failure | [`Error`] |
//!
//! | Feature, on by default | Adds |
//! |---|---|
//! | `http` | `Connection::from_variables`, and HTTP with TLS |
//! | `roster-files` | `roster`, which reads and writes CSV, xlsx, YAML and JSON |
//! | `reports` | `reports`, for pages, workbooks and filled-in reviews |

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
#[cfg(feature = "http")]
mod settings;
mod workflow;
mod write;

pub use audit::{AuditLog, AuditQuery, AuditRow};
pub use client::Client;
pub use connection::{Connection, ConnectionBuilder};
pub use error::{Error, GroupChangeError, Mismatch, ServiceError, ServiceErrorKind};
pub use job::{FolderStore, Job, JobStore, JournalFile};
pub use passwords::generate_password;
pub use read::{AccountQuery, Listing, Progress, Reader, RoleQuery, Task};
#[cfg(feature = "http")]
pub use settings::ConnectError;
pub use workflow::{Receipt, ReviewOptions};
pub use write::{Activation, ApplyOptions, Estimate, JournalSink, Outcome, Report, Status};
pub use zia_model as model;
pub use zia_transport as transport;
