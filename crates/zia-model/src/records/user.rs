//! Ordinary users, whom admins are made from and turned back into.

use serde::{Deserialize, Serialize};

use super::wire::{self, Object, Original};
use super::{Entity, Id};

/// A user's groups and department.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Membership {
    pub(crate) groups: Vec<Entity>,
    pub(crate) department: Option<Entity>,
}

impl Membership {
    getters! {
        /// The groups.
        ref groups: &[Entity];
        /// The department.
        as_ref department: Option<&Entity>;
    }

    pub(crate) fn to_wire(&self) -> Object {
        let mut record = Object::new();
        let groups: Vec<_> = self.groups.iter().map(Entity::to_wire).collect();
        wire::put(&mut record, "groups", groups);
        if let Some(department) = &self.department {
            wire::put(&mut record, "department", department.to_wire());
        }
        record
    }
}

/// A user of the tenant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct User {
    id: Option<Id>,
    name: Option<String>,
    email: String,
    membership: Membership,
    comments: String,
    is_admin: bool,
    disabled: Option<bool>,
    original: Original,
}

serde_as_wire!(User);

impl User {
    getters! {
        /// The user's id, shared with its admin account if it has one.
        copy id: Option<Id>;
        /// The user's name. The service encodes it in a record read by id.
        as_deref name: Option<&str>;
        /// The user's email address, which is its login.
        ref email: &str;
        /// The user's groups and department.
        ref membership: &Membership;
        /// The user's comments; empty if there are none.
        ref comments: &str;
        /// Whether it is also an admin or a partner client.
        copy is_admin: bool;
        /// Whether it is disabled, where the record says.
        copy disabled: Option<bool>;
    }

    pub(crate) fn planned(
        email: &str,
        name: Option<&str>,
        membership: &Membership,
        comments: Option<&str>,
    ) -> Self {
        let mut record = membership.to_wire();
        for (key, value) in [("email", Some(email)), ("name", name), ("comments", comments)] {
            if let Some(value) = value {
                wire::put(&mut record, key, value);
            }
        }
        Self::from_wire(record)
    }

    pub(crate) fn to_wire(&self) -> Object {
        self.original.parse()
    }

    pub(crate) fn from_wire(mut record: Object) -> Self {
        record.remove("password");
        Self {
            id: wire::id(record.get("id")),
            name: wire::text(record.get("name")),
            email: wire::text(record.get("email")).unwrap_or_default(),
            membership: Membership {
                groups: wire::entities(record.get("groups")),
                department: record.get("department").and_then(wire::entity),
            },
            comments: wire::text(record.get("comments")).unwrap_or_default(),
            is_admin: wire::is_set(&record, "adminUser"),
            disabled: wire::flag(record.get("disabled")),
            original: Original::new(record),
        }
    }
}
