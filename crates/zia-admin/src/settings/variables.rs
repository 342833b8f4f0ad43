//! Settings by the names of their variables, wherever they came from.

use std::collections::HashMap;

/// Blank ones are kept, since a variable that a pipeline failed to fill in shows what was meant.
#[derive(Clone, Default)]
pub struct Variables(HashMap<String, String>);

impl Variables {
    /// Each name with its value.
    pub fn of(pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Self {
        Self(
            pairs
                .into_iter()
                .map(|(name, value)| (name.as_ref().to_owned(), value.as_ref().to_owned()))
                .collect(),
        )
    }

    /// Sets a value, unless it is blank.
    pub fn set(&mut self, name: &str, value: Option<String>) {
        if let Some(value) = value.filter(|value| !value.trim().is_empty()) {
            self.0.insert(name.to_owned(), value);
        }
    }

    /// These, with whatever they lack taken from `stored`.
    pub(super) fn over(&self, stored: &Self) -> Self {
        let mut values = stored.clone();
        if self.get("ZSCALER_CLIENT_SECRET").is_some() {
            values.0.remove("ZSCALER_PRIVATE_KEY");
        }
        for (name, value) in &self.0 {
            values.set(name, Some(value.clone()));
        }
        values
    }

    pub(super) fn is_blank(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|value| value.trim().is_empty())
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str).filter(|value| !value.trim().is_empty())
    }

    pub(super) fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default().trim()
    }
}
