//! Types and rules for the admins, auditors and roles of a Zscaler Internet Access tenant.
//!
//! This crate decides and never acts: it has no I/O, no async runtime, no clock and no
//! environment. A [`Tenant`] is a snapshot, a [`Plan`] is the difference between it and what is
//! wanted, and [`Rules`] turn a plan into the [`ApprovedPlan`] that `zia-admin` will run.
//!
//! ```
//! use zia_model::{Intent, Plan, Rules, Tenant};
//!
//! let accounts = serde_json::from_str(r#"[{"id": 1, "loginName": "admin@42.zscaler.net"}]"#)?;
//! let tenant = Tenant::new(accounts, Vec::new());
//! let plan = Plan::for_intents(&[Intent::delete_account("admin@42.zscaler.net")], tenant);
//!
//! let refusal = Rules::standard().approve(plan).unwrap_err();
//! assert!(refusal.problems().iter().any(|problem| problem.id() == "default-admin"));
//! # Ok::<(), serde_json::Error>(())
//! ```
//!
//! [`Account`], [`Role`] and [`User`] serialize as the service's own JSON. They are read
//! tolerantly, and fields that this crate does not know survive a read and a write.

#[macro_use]
mod macros;

mod account;
mod caller;
mod change;
mod completeness;
mod entity;
mod export;
pub mod journal;
mod password;
mod plan;
mod problem;
mod rank;
pub mod review;
mod role;
mod roster;
mod rules;
mod scope;
mod settings;
mod spec;
mod tenant;
pub mod text;
mod user;
mod wire;

pub use account::{Account, AccountKind, RoleRef};
pub use caller::Caller;
pub use change::{Action, Change, FieldChange, PasswordNeed, Record, Target};
pub use completeness::{Completeness, Gap};
pub use entity::{Directory, Entity, Id};
pub use jiff::{Timestamp, civil::Date};
pub use password::Password;
pub use plan::{Needs, Plan, PlanOptions, Removal, SavedPlan};
pub use problem::{Level, Location, Problem, Refusal};
pub use rank::Rank;
pub use role::{Role, RoleKind, RoleSummary};
pub use roster::Roster;
pub use rules::{ApprovedPlan, Rule, Rules};
pub use scope::{Scope, ScopeType};
pub use settings::{ActivationStatus, PasswordExpiry};
pub use spec::{AccountSpec, Intent, RoleSpec, State, UserSpec};
pub use tenant::{Tenant, TenantId};
pub use user::{Membership, User};
