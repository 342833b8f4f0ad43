//! What the entries of a roster have in common.

use serde::Serialize;

use crate::problem::Location;

/// Whether a roster wants an account or a role to exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    /// It should exist.
    #[default]
    Present,
    /// The admin should become an ordinary user.
    User,
    /// It should be deleted.
    Absent,
}

impl State {
    pub(super) fn is_present(&self) -> bool {
        *self == Self::Present
    }
}

/// Where each key of a roster entry stands in its file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin(Vec<(&'static str, Location)>);

impl Origin {
    pub(super) fn add(&mut self, key: &'static str, location: Location) {
        self.0.push((key, location));
    }

    pub(crate) fn locate(&self, field: Option<&str>) -> Option<Location> {
        let key = field.and_then(|field| field.split('.').next());
        let exact = self.0.iter().find(|(known, _)| Some(*known) == key);
        exact.or(self.0.first()).map(|(_, location)| *location)
    }
}
