//! The service's records, read tolerantly and kept whole.

pub(crate) mod account;
mod entity;
mod password;
mod rank;
pub(crate) mod record;
pub(crate) mod role;
mod scope;
mod settings;
mod user;
pub(crate) mod wire;

pub use account::{Account, AccountKind, RoleRef};
pub use entity::{Directory, Entity, Id};
pub use password::Password;
pub use rank::Rank;
pub use record::Record;
pub use role::{Role, RoleKind, RoleSummary};
pub use scope::{Scope, ScopeType};
pub use settings::{ActivationStatus, PasswordExpiry};
pub use user::{Membership, User};
