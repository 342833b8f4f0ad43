//! The results of a command that may run on several tenants.

use crate::error::Result;

/// Something about one tenant, or why there is nothing.
pub(crate) struct PerTenant<T> {
    /// The profile's name, when a command runs on several.
    pub(crate) label: Option<String>,
    pub(crate) result: Result<T>,
}

impl<T> PerTenant<T> {
    pub(crate) fn alone(value: T) -> Self {
        Self { label: None, result: Ok(value) }
    }
}

/// The tenants that did not fail, with their labels.
pub(crate) fn successes<T>(tenants: &[PerTenant<T>]) -> impl Iterator<Item = (Option<&str>, &T)> {
    tenants.iter().filter_map(|tenant| Some((tenant.label.as_deref(), tenant.result.as_ref().ok()?)))
}

pub(crate) fn successes_mut<T>(tenants: &mut [PerTenant<T>]) -> impl Iterator<Item = &mut T> {
    tenants.iter_mut().filter_map(|tenant| tenant.result.as_mut().ok())
}
