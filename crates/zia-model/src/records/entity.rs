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
    #[serde(skip)]
    pub(super) parent: Option<Id>,
    /// What to call it where its name alone would mean something else too.
    #[serde(skip)]
    pub(crate) qualified: Option<String>,
}

/// Our own key beside `id` and `name`, which keeps a qualified name through plans and journals.
pub(crate) const QUALIFIED: &str = "qualifiedName";

impl Entity {
    /// An entity with this id and name.
    pub fn new(id: Id, name: impl Into<String>) -> Self {
        Self { id, name: name.into(), parent: None, qualified: None }
    }

    getters! {
        /// The entity's id.
        copy id: Id;
        /// The entity's name; empty if the service gave none.
        ref name: &str;
        /// For a sub-location, the location that it is part of.
        copy parent: Option<Id>;
    }

    /// The name, or the id where there is no name. A name that is known to be shared comes with
    /// its parent, as in `Toronto / other`, or else with its id, as in `Sales #305`.
    pub fn label(&self) -> String {
        match &self.qualified {
            Some(qualified) => qualified.clone(),
            None if text::tidy(&self.name).is_empty() => self.id.to_string(),
            None => self.name.clone(),
        }
    }

    pub(crate) fn name_with_id(&self) -> String {
        format!("{} #{}", self.name, self.id)
    }

    /// A label without what qualifies it.
    pub(crate) fn bare_name(label: &str) -> &str {
        let without_id =
            label.rsplit_once(" #").filter(|(_, id)| Id::parse(id).is_some()).map_or(label, |(name, _)| name);
        without_id.rsplit(" / ").next().unwrap_or(without_id)
    }

    pub(crate) fn to_wire(&self) -> Value {
        let mut record = json!({ "id": self.id, "name": self.name });
        if let Some(qualified) = &self.qualified {
            record[QUALIFIED] = qualified.as_str().into();
        }
        record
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
