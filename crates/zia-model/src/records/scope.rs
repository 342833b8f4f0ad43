//! What part of the organization an admin may administer.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::wire::{self, Object};
use super::{Directory, Entity, Id};

/// The kind of thing that a [`Scope`] is made of.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
#[non_exhaustive]
pub enum ScopeType {
    /// Everything. This is the service's default.
    Organization,
    /// Some departments.
    Department,
    /// Some locations.
    Location,
    /// Some location groups.
    LocationGroup,
    /// A type that this version does not know, as the service spells it.
    Other(String),
}

impl ScopeType {
    /// Reads the command line's spelling or the service's, in any case.
    pub fn parse(text: &str) -> Self {
        match text.to_ascii_lowercase().replace(['-', '_', ' '], "").as_str() {
            "organization" | "organisation" => Self::Organization,
            "department" => Self::Department,
            "location" => Self::Location,
            "locationgroup" => Self::LocationGroup,
            _ => Self::Other(text.to_owned()),
        }
    }

    /// The spelling in rosters, in JSON and on the command line.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Organization => "organization",
            Self::Department => "department",
            Self::Location => "location",
            Self::LocationGroup => "location-group",
            Self::Other(text) => text,
        }
    }

    pub(crate) fn to_wire(&self) -> String {
        match self {
            Self::Other(text) => text.clone(),
            known => known.as_str().to_ascii_uppercase().replace('-', "_"),
        }
    }

    /// The list that its entities come from.
    pub fn directory(&self) -> Option<Directory> {
        match self {
            Self::Department => Some(Directory::Departments),
            Self::Location => Some(Directory::Locations),
            Self::LocationGroup => Some(Directory::LocationGroups),
            Self::Organization | Self::Other(_) => None,
        }
    }
}

impl From<String> for ScopeType {
    fn from(text: String) -> Self {
        Self::parse(&text)
    }
}

impl From<ScopeType> for String {
    fn from(scope_type: ScopeType) -> Self {
        scope_type.as_str().to_owned()
    }
}

impl fmt::Display for ScopeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// An admin's scope. The order of its entities carries no meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope {
    scope_type: ScopeType,
    entities: Vec<Entity>,
}

impl Scope {
    /// A scope of these entities.
    pub fn new(scope_type: ScopeType, mut entities: Vec<Entity>) -> Self {
        entities.sort_by_key(Entity::id);
        entities.dedup_by_key(|entity| entity.id());
        if scope_type == ScopeType::Organization {
            entities.clear();
        }
        Self { scope_type, entities }
    }

    /// The whole organization.
    pub fn organization() -> Self {
        Self::new(ScopeType::Organization, Vec::new())
    }

    getters! {
        /// What it is made of.
        ref scope_type: &ScopeType;
        /// The scope's entities, by id; none for the organization.
        ref entities: &[Entity];
    }

    /// Whether it is the whole organization.
    pub fn is_organization(&self) -> bool {
        self.scope_type == ScopeType::Organization
    }

    /// The entities' names, sorted.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self.entities.iter().map(Entity::label).collect();
        names.sort();
        names
    }

    /// Whether everything in `other` is certain to be in this scope.
    pub fn covers(&self, other: &Self) -> bool {
        self.is_organization()
            || (self.scope_type == other.scope_type
                && other.entities.iter().all(|entity| self.holds(entity.id())))
    }

    /// Only the flat keys count: the service may ignore a nested scope and grant the organization.
    pub(crate) fn write(&self, account: &mut Object) {
        account.remove("adminScope");
        account.remove("adminScopescopeGroupMemberEntities");
        let entities: Vec<_> = self.entities.iter().map(Entity::to_wire).collect();
        wire::put(account, "adminScopeType", self.scope_type.to_wire());
        wire::put(account, "adminScopeScopeEntities", entities);
    }

    /// The same, as the service knows it.
    pub(crate) fn unqualified(&self) -> Self {
        Self::new(
            self.scope_type.clone(),
            self.entities.iter().map(|entity| Entity::new(entity.id(), entity.name())).collect(),
        )
    }

    fn holds(&self, id: Id) -> bool {
        self.entities.binary_search_by_key(&id, Entity::id).is_ok()
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.entities.is_empty() {
            return self.scope_type.fmt(f);
        }
        write!(f, "{}: {}", self.scope_type, self.names().join("; "))
    }
}
