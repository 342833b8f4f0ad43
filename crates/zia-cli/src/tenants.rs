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

    pub(crate) fn map<U>(self, next: impl FnOnce(T) -> U) -> PerTenant<U> {
        PerTenant { label: self.label, result: self.result.map(next) }
    }

    pub(crate) async fn map_async<U>(self, next: impl AsyncFnOnce(T) -> U) -> PerTenant<U> {
        let result = match self.result {
            Ok(value) => Ok(next(value).await),
            Err(error) => Err(error),
        };
        PerTenant { label: self.label, result }
    }
}

/// The tenants that did not fail, with their labels.
pub(crate) fn successes<T>(tenants: &[PerTenant<T>]) -> impl Iterator<Item = (Option<&str>, &T)> {
    tenants.iter().filter_map(|tenant| Some((tenant.label.as_deref(), tenant.result.as_ref().ok()?)))
}
