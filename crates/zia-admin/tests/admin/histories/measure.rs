//! Who can do what, worked out from the simulators' raw state. Nothing here comes from zia-model.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use zia_sim::Sim;

pub(super) use crate::promises::measure::Abilities;
use crate::promises::measure::{of_role, of_scope, role_of, rows};

/// Someone's access to one tenant.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Holder {
    pub(super) login: String,
    pub(super) is_enabled: bool,
    pub(super) roles: BTreeSet<String>,
    /// Nothing, if they are disabled.
    pub(super) abilities: Abilities,
    /// Roles in other products than ZIA.
    pub(super) elsewhere: BTreeSet<String>,
    pub(super) groups: BTreeSet<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Measure {
    /// By ZIA's id or ZIdentity's, which no renaming changes.
    pub(super) holders: BTreeMap<String, Holder>,
    pub(super) roles: BTreeMap<String, Abilities>,
    pub(super) accounts_in_zia: usize,
}

impl Measure {
    /// One for each tenant. The first holds the ZIdentity, if there is one.
    pub(super) fn of_all(sims: &[Sim]) -> Vec<Self> {
        let states: Vec<_> = sims.iter().map(|sim| sim.state().unwrap()).collect();
        states.iter().map(|state| Self::of(state, &states[0]["zidentity"])).collect()
    }

    fn of(state: &Value, directory: &Value) -> Self {
        let roles = rows(state, "roles").iter().map(|role| (text(&role["name"]), of_role(role))).collect();
        let mut measure = Self { roles, accounts_in_zia: rows(state, "accounts").len(), ..Self::default() };
        if directory.is_null() {
            for account in rows(state, "accounts") {
                let roles = [text(&role_of(state, account)["name"])].into();
                let holder = Holder {
                    login: text(&account["loginName"]),
                    is_enabled: account["disabled"] != true,
                    roles,
                    ..Holder::default()
                };
                measure.add(&account["id"], holder, of_scope(account));
            }
            return measure;
        }
        for user in rows(directory, "users") {
            let mut holder = Holder {
                login: text(&user["login"]),
                is_enabled: user["enabled"] == true,
                ..Holder::default()
            };
            let mut held: Vec<_> = rows(user, "grants").iter().collect();
            for group in
                rows(directory, "groups").iter().filter(|group| rows(group, "members").contains(&user["id"]))
            {
                holder.groups.insert(text(&group["name"]));
                let is_free = |new: &&Value| {
                    !held.iter().any(|old| (&old["service"], &old["org"]) == (&new["service"], &new["org"]))
                };
                let added: Vec<_> = rows(group, "grants").iter().filter(is_free).collect();
                held.extend(added);
            }
            for grant in held {
                if grant["service"] != "ZIA" {
                    holder.elsewhere.insert(text(&grant["role"]));
                } else if grant["org"] == state["org_id"] {
                    holder.roles.insert(text(&grant["role"]));
                }
            }
            measure.add(&user["id"], holder, whole_organization());
        }
        measure
    }

    fn add(&mut self, id: &Value, mut holder: Holder, scope: Abilities) {
        if holder.is_enabled && !holder.roles.is_empty() {
            holder.abilities =
                holder.roles.iter().flat_map(|role| self.roles[role].clone()).chain(scope).collect();
        }
        self.holders.insert(id.to_string(), holder);
    }

    pub(super) fn id_of(&self, login: &str) -> Option<&str> {
        self.holders.iter().find(|(_, holder)| holder.login == login).map(|(id, _)| id.as_str())
    }

    /// Nothing, for someone who is not there.
    pub(super) fn holder(&self, id: &str) -> Holder {
        self.holders.get(id).cloned().unwrap_or_default()
    }

    pub(super) fn abilities_of(&self, login: &str) -> Abilities {
        self.holder(self.id_of(login).unwrap_or_default()).abilities
    }

    pub(super) fn has_super_admin(&self) -> bool {
        self.holders.values().any(|holder| holder.abilities.contains("rank 8"))
    }
}

pub(super) fn whole_organization() -> Abilities {
    of_scope(&serde_json::json!({ "adminScopeType": "ORGANIZATION" }))
}

pub(super) fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}
