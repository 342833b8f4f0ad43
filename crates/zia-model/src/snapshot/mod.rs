//! A tenant as it was read: its records, who read them, and what may be missing.

mod caller;
mod completeness;
mod identities;
mod listed;
pub(crate) mod names;
mod role_list;
mod tenant;

pub use caller::Caller;
pub use completeness::{Completeness, Gap};
pub(crate) use listed::Listed;
pub use tenant::{Tenant, TenantId};

pub(crate) use role_list::RoleList;

pub use identities::{Discovery, Identities};
