//! A tenant as it was read: its records, who read them, and what may be missing.

mod caller;
mod completeness;
pub(crate) mod names;
mod tenant;

pub use caller::Caller;
pub use completeness::{Completeness, Gap};
pub use tenant::{Tenant, TenantId};
