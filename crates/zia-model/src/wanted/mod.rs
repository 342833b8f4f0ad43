//! What is wanted of a tenant, by name: single acts, and rosters.

mod account_spec;
pub(crate) mod damage;
mod entry;
mod export;
pub(crate) mod forms;
mod intent;
mod means;
mod members;
mod naming;
mod role_spec;
pub(crate) mod roster;
mod user_spec;

pub use account_spec::{AccountSpec, EntryKey};
pub(crate) use entry::Origin;
pub use entry::State;
pub use export::MergedRoster;
pub(crate) use intent::Act;
pub use intent::{Intent, Removal};
pub(crate) use means::{Means, StandingRoster};
pub use members::{Member, MemberFile};
pub use role_spec::RoleSpec;
pub use roster::Roster;
pub use user_spec::UserSpec;
