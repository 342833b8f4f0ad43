//! The privilege that a plan hands out, in words.

use serde_json::Value;

use super::Plan;
use crate::change::Change;
use crate::records::role::access_weight;
use crate::records::{Account, AccountField, AccountKind, Field, Record, Role, RoleField, Scope};
use crate::text;

impl Plan {
    /// Every gain of privilege that `change` brings, in words.
    pub fn gains(&self, change: &Change) -> Vec<String> {
        if let Some(after) = change.account_after() {
            return match change.account_before() {
                Some(before) => self.gains_of_update(change, before, after),
                None => gains_of_new(after),
            };
        }
        let Some((before, after)) = change.role_before().zip(change.role_after()) else {
            return Vec::new();
        };
        let holders = text::counted(self.holders(after), "holder");
        role_gains(before, after).into_iter().map(|gain| format!("{gain}, for {holders}")).collect()
    }

    /// How many visible accounts will hold `role` once the plan has run.
    pub fn holders(&self, role: &Role) -> usize {
        self.accounts_after()
            .filter(|account| account.role().is_some_and(|held| held.refers_to(role)))
            .count()
    }

    fn gains_of_update(&self, change: &Change, before: &Account, after: &Account) -> Vec<String> {
        let mut gains = Vec::new();
        if change.writes(AccountField::Role) {
            let ranks = self.tenant().rank_of(before).zip(self.rank_after(after));
            match (ranks, self.tenant().role_of(before).zip(self.role_after(after))) {
                (Some((old, new)), _) if new > old => gains.push(format!("higher rank ({old} to {new})")),
                (Some(_), Some((old, new))) if widened_access(old, new).is_empty() => {}
                (Some(_), Some(_)) => gains.push("a role with permissions that the old one lacks".to_owned()),
                _ => gains.push("a role that cannot be compared with the old one".to_owned()),
            }
        }
        if before.scope().zip(after.scope()).is_some_and(|(old, new)| !old.covers(new)) {
            gains.push("wider scope".to_owned());
        }
        let flags = [
            (
                change.writes(AccountField::PasswordLogin) && after.password_login() == Some(true),
                "password login",
            ),
            (!before.has_exec_app() && after.has_exec_app(), "Executive Insights access"),
            (before.is_disabled() && !after.is_disabled(), "enabled again"),
        ];
        gains.extend(flags.iter().filter(|(gained, _)| *gained).map(|(_, gain)| (*gain).to_owned()));
        gains
    }
}

fn gains_of_new(account: &Account) -> Vec<String> {
    let mut gain = format!("new {}", account.kind());
    if account.kind() == AccountKind::Admin {
        if let Some(rank) = account.rank() {
            gain += &format!(" of rank {rank}");
        }
        if account.scope().is_some_and(Scope::is_organization) {
            gain += " over the whole organization";
        }
    }
    let mut gains = vec![gain];
    gains.extend((account.password_login() == Some(true)).then(|| "password login".to_owned()));
    gains.extend(account.has_exec_app().then(|| "Executive Insights access".to_owned()));
    gains
}

fn role_gains(before: &Role, after: &Role) -> Vec<String> {
    let mut gains = Vec::new();
    if let Some((old, new)) = before.rank().zip(after.rank()).filter(|(old, new)| new > old) {
        gains.push(format!("higher rank ({old} to {new})"));
    }
    let widened = widened_access(before, after);
    if !widened.is_empty() {
        gains.push(format!("more access to {}", widened.join(", ")));
    }
    gains
}

/// The permissions and settings in which `to` allows more than `from`. A changed setting that is
/// not an access level counts, since we cannot tell that it is harmless.
pub(crate) fn widened_access(from: &Role, to: &Role) -> Vec<String> {
    let (from, to) = (Record::Role(from.clone()), Record::Role(to.clone()));
    let level = |record: &Record, field: &Field| record.value(field).map(|value| value.shown);
    let mut widened = Vec::new();
    for name in to.fields() {
        let Field::Role(RoleField::Permission(short) | RoleField::Setting(short)) = &name else {
            continue;
        };
        let (old, new) = (level(&from, &name), level(&to, &name));
        let weight = |value: &Option<Value>| {
            value.as_ref().map_or(0, |value| value.as_str().map_or(usize::MAX, access_weight))
        };
        if old != new && weight(&new) > 0 && weight(&new) >= weight(&old) {
            widened.push(short.to_owned());
        }
    }
    widened
}
