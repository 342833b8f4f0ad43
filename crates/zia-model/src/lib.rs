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

mod change;
#[doc(hidden)]
pub mod internal;
mod plan;
mod problem;
mod records;
pub mod review;
mod rules;
mod snapshot;
mod stored;
pub mod text;
mod wanted;
mod words;

pub use change::{Action, Change, FieldChange, PasswordNeed, Target};
pub use jiff::Timestamp;
pub use jiff::civil::Date;
pub use plan::{
    ManualStep, Needs, OffboardResult, Offboarding, Place, Plan, PlanOptions, SavedPlan, journal,
};
pub use problem::{Level, Location, Problem, Refusal};
pub use records::{
    Account, AccountKind, ActivationStatus, ApiClient, Directory, Entity, Id, Identity, Membership, Password,
    PasswordExpiry, Rank, Record, RemoteAssistance, Role, RoleKind, RoleRef, RoleSummary, Scope, ScopeType,
    User,
};
pub use rules::{ApprovedPlan, Rule, Rules};
pub use snapshot::{Ability, Caller, Completeness, Discovery, Gap, Lookup, Tenant, TenantId, Unseen};
pub use wanted::{AccountSpec, Intent, MergedRoster, Removal, RoleSpec, Roster, State, UserSpec};
