//! The privilege that a plan hands out, in words.

use std::collections::HashMap;

use super::Plan;
use crate::change::{Change, Write};
use crate::records::access::gains_beside_role;
use crate::records::{
    Account, AccountField, AccountKind, ApiClient, Aspect, Comparison, Form, Plain, Role, RoleKind, RoleRef,
    Scope,
};
use crate::words;

impl Plan {
    /// Every gain of privilege that `change` brings, in words.
    pub fn gains(&self, change: &Change) -> Vec<String> {
        if let Some(after) = change.account_after() {
            let mut gains = match change.account_before() {
                Some(before) => self.gains_of_update(change, before, after),
                None => gains_of_new(after),
            };
            if let Write::Groups(change) = &change.write
                && !change.route.join.is_empty()
            {
                let elsewhere = change.route.regained.difference(&change.route.person.elsewhere);
                gains.extend(elsewhere.map(|role| format!("{role}, if a group that they join grants it")));
            }
            return gains;
        }
        let Some((before, after)) = change.role_before().zip(change.role_after()) else {
            return Vec::new();
        };
        let holders = match (after.kind(), self.tenant().completeness().is_complete()) {
            (RoleKind::Api, _) => self
                .clients_in_words(before)
                .unwrap_or("the API clients with this role, which are unknown".to_owned()),
            (_, true) => words::counted(self.holders(after), "holder"),
            (_, false) => words::counted(self.holders(after), "holder") + " and any that are hidden",
        };
        Comparison::of_roles(before.access(), after.access())
            .gains_of_role()
            .into_iter()
            .map(|gain| format!("{gain}, for {holders}"))
            .collect()
    }

    /// The names of the OneAPI clients that hold this API role or may, if the clients could be read.
    pub fn api_clients_holding(&self, role: &Role) -> Option<Vec<&str>> {
        if role.kind() != RoleKind::Api {
            return None;
        }
        let clients = self.tenant.clients_holding(role)?;
        Some(clients.into_iter().map(ApiClient::name).collect())
    }

    /// The clients of an outside OAuth provider cannot be listed.
    pub(crate) fn clients_in_words(&self, role: &Role) -> Option<String> {
        let names: Vec<_> =
            self.api_clients_holding(role)?.iter().map(|name| format!("\"{name}\"")).collect();
        Some(match &names[..] {
            [] => "no OneAPI client, and any of an outside OAuth provider".to_owned(),
            [name] => format!("the API client {name}"),
            names => format!("the API clients {}", names.join(", ")),
        })
    }

    /// How many visible accounts will hold `role` once the plan has run.
    pub fn holders(&self, role: &Role) -> usize {
        let count_all = || {
            let mut holders = HashMap::new();
            for account in self.accounts_after() {
                let held = self.role_after(account).map(RoleRef::of).or(account.role().cloned());
                *holders.entry(held.map(|held| held.key()).unwrap_or_default()).or_default() += 1;
                let is_lesser = |role: &&Role| account.role().is_none_or(|highest| !highest.refers_to(role));
                for role in self.tenant.roles_of(account).into_iter().filter(is_lesser) {
                    *holders.entry(RoleRef::of(role).key()).or_default() += 1;
                }
            }
            holders
        };
        self.holders.get_or_init(count_all).get(&RoleRef::of(role).key()).copied().unwrap_or(0)
    }

    pub(super) fn holders_after<'a>(&'a self, role: &'a Role) -> impl Iterator<Item = &'a Account> {
        self.accounts_after().filter(|account| {
            account.role().is_some_and(|held| held.refers_to(role))
                || self
                    .tenant
                    .roles_of(account)
                    .iter()
                    .any(|held| held.id().is_some() && held.id() == role.id())
        })
    }

    fn gains_of_update(&self, change: &Change, before: &Account, after: &Account) -> Vec<String> {
        let comparison = Comparison::of_accounts(&self.tenant().access_of(before), &self.access_after(after));
        let mut gains = Vec::new();
        // What its present role gains is told with that role's change.
        if change.writes(AccountField::Role) {
            if let Some(gain) = comparison.higher_rank() {
                gains.push(gain);
            } else if comparison.perhaps_more.contains(&Aspect::Role) {
                gains.push("a role that cannot be compared with the old one".to_owned());
            } else if !comparison.widened().is_empty() {
                gains.push("a role with permissions that the old one lacks".to_owned());
            }
        }
        gains.extend(gains_beside_role(comparison.gains()));
        gains
    }
}

fn gains_of_new(account: &Account) -> Vec<String> {
    let mut gain = format!("new {}", account.kind());
    if account.kind() == AccountKind::Admin {
        if let Some(rank) = account.rank() {
            gain += &format!(" of rank {rank}");
        }
        if account.is_unlisted() || account.scope().is_some_and(Scope::is_organization) {
            gain += " over the whole organization";
        }
    }
    let mut gains = vec![gain];
    for (field, value) in account.plain().iter() {
        if let (Form::Flag { grants: Some((true, gain)), .. }, Plain::Flag(true)) =
            (field.description().form, value)
        {
            gains.push(gain.to_owned());
        }
    }
    gains
}
