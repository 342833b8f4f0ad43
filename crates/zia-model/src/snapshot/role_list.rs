//! Roles, indexed by id and by name.

use std::collections::HashMap;

use super::names;
use crate::problem::Problem;
use crate::records::{Id, Role, RoleRef};
use crate::text;

#[derive(Clone, Debug, Default)]
pub(crate) struct RoleList {
    roles: Vec<Role>,
    by_id: HashMap<Id, usize>,
    by_name: HashMap<String, Vec<usize>>,
}

impl std::ops::Deref for RoleList {
    type Target = [Role];

    fn deref(&self) -> &[Role] {
        &self.roles
    }
}

impl RoleList {
    pub(crate) fn new(roles: impl IntoIterator<Item = Role>) -> Self {
        let mut list = Self::default();
        for role in roles {
            list.push(role);
        }
        list
    }

    pub(crate) fn push(&mut self, role: Role) {
        if let Some(id) = role.id() {
            self.by_id.entry(id).or_insert(self.roles.len());
        }
        self.by_name.entry(text::fold(role.name())).or_default().push(self.roles.len());
        self.roles.push(role);
    }

    pub(crate) fn remove(&mut self, id: Option<Id>) {
        *self = Self::new(std::mem::take(&mut self.roles).into_iter().filter(|role| role.id() != id));
    }

    /// Those with this name, ignoring case.
    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = &Role> {
        self.by_name.get(&text::fold(name)).into_iter().flatten().map(|&at| &self.roles[at])
    }

    pub(crate) fn held_as(&self, held: &RoleRef) -> Option<&Role> {
        self.with_id(held.id()).or_else(|| self.named(held.name()).find(|role| held.refers_to(role)))
    }

    /// The one with this name or id. `suggest` finds a near miss.
    pub(crate) fn find<'a>(
        &'a self,
        wanted: &str,
        suggest: impl FnOnce() -> Option<&'a str>,
    ) -> Result<&'a Role, Problem> {
        let mut matches: Vec<_> =
            self.named(wanted).filter(|role| !text::fold(role.name()).is_empty()).collect();
        matches.extend(self.with_id(Id::parse(wanted)).filter(|role| !matches.contains(role)));
        names::choose(wanted, &matches, |role| (role.id(), role.name().to_owned()))
            .map_err(|miss| names::problem(miss, "role", wanted, suggest(), "roles"))
    }

    fn with_id(&self, id: Option<Id>) -> Option<&Role> {
        self.by_id.get(&id?).map(|&at| &self.roles[at])
    }
}
