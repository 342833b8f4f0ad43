//! What is wanted of a tenant, by name: single acts, and rosters.

mod export;
pub(crate) mod forms;
mod intent;
pub(crate) mod roster;
mod spec;

pub(crate) use intent::Act;
pub use intent::{Intent, Removal};
pub use roster::Roster;
pub(crate) use spec::Origin;
pub use spec::{AccountSpec, RoleSpec, State, UserSpec};
