//! A tenant as it was read: its records, who read them, and what may be missing.

mod ability;
mod caller;
mod completeness;
mod listed;
mod lookup;
pub(crate) mod names;
mod reading;
mod role_list;
mod tenant;
mod zidentity;

pub use ability::Ability;
pub use caller::Caller;
pub use completeness::{Completeness, Gap};
pub(crate) use listed::Listed;
pub use lookup::{Lookup, Unseen};
pub use reading::TenantExt;
pub(crate) use role_list::RoleList;
pub use tenant::{Tenant, TenantId};
pub use zidentity::{Discovery, ZIdentity};
