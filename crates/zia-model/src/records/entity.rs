//! Ids, and the named things that scopes and memberships refer to.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

use super::wire;
use crate::text;

/// An id assigned by the service. It is signed, as pseudo-locations have negative ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(i64);

impl Id {
    /// Wraps the service's number.
    pub const fn new(number: i64) -> Self {
        Self(number)
    }

    /// The service's number.
    pub const fn get(self) -> i64 {
        self.0
    }

    /// The id that `text` spells, if it is a number.
    pub fn parse(text: &str) -> Option<Self> {
        text.trim().parse().ok().map(Self)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A group, department, location or location group.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Entity {
    id: Id,
    name: String,
}

impl Entity {
    /// An entity with this id and name.
    pub fn new(id: Id, name: impl Into<String>) -> Self {
        Self { id, name: name.into() }
    }

    getters! {
        /// Its id.
        copy id: Id;
        /// Its name; empty if the service gave none.
        ref name: &str;
    }

    /// The name, or the id where there is no name.
    pub fn label(&self) -> String {
        if text::tidy(&self.name).is_empty() { self.id.to_string() } else { self.name.clone() }
    }

    pub(crate) fn to_wire(&self) -> Value {
        json!({ "id": self.id, "name": self.name })
    }
}

impl<'de> Deserialize<'de> for Entity {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        wire::entity(&Value::deserialize(source)?).ok_or_else(|| serde::de::Error::missing_field("id"))
    }
}

/// One of the tenant's lists of [`Entity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Directory {
    /// User groups.
    Groups,
    /// Departments.
    Departments,
    /// Locations and sub-locations.
    Locations,
    /// Location groups.
    LocationGroups,
}

words!(Directory {
    Groups => "groups",
    Departments => "departments",
    Locations => "locations",
    LocationGroups => "location-groups",
});

impl Directory {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Groups => "group",
            Self::Departments => "department",
            Self::Locations => "location",
            Self::LocationGroups => "location group",
        }
    }
}
