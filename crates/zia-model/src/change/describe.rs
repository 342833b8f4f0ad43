//! A change in people's terms: fields before and after, privilege gained, and what is lost for good.

use serde::Serialize;
use serde_json::Value;

use super::record::{PERMISSION, SETTING};
use crate::role::access_weight;
use crate::{Account, AccountKind, Action, Change, Plan, Record, Role, Target, text};

/// One field's value on two sides.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct FieldChange {
    field: String,
    before: Value,
    after: Value,
}

impl FieldChange {
    pub(crate) fn between(before: Option<&Record>, after: Option<&Record>, field: &str) -> Self {
        let shown = |record: Option<&Record>| {
            record.and_then(|record| record.field(field)).map_or(Value::Null, |value| value.shown)
        };
        Self { field: field.to_owned(), before: shown(before), after: shown(after) }
    }

    getters! {
        /// The field's roster key, such as `role` or `permissions.AUDIT_LOGS`.
        ref field: &str;
        /// The earlier value; null if there was none or it is unknown.
        ref before: &Value;
        /// The later value; null if there is none or it is unknown.
        ref after: &Value;
    }
}

impl Change {
    /// The fields that it sets, before and after. A password shows only as `(set)`.
    pub fn fields(&self) -> Vec<FieldChange> {
        let is_update = self.action() == Action::Update;
        let mut fields: Vec<_> = match self.action() {
            Action::Delete => ["role", "scope", "rank"]
                .iter()
                .map(|name| FieldChange::between(self.before(), None, name))
                .collect(),
            _ => self
                .asked
                .iter()
                .map(|name| FieldChange::between(self.before(), self.after(), name))
                .collect(),
        };
        if let Some(user) = &self.new_user {
            let user = Record::User(user.clone());
            fields.extend(["groups", "department"].map(|name| FieldChange::between(None, Some(&user), name)));
        }
        let is_default = |field: &FieldChange| {
            let unremarkable = field.after.is_null() || field.after == "" || field.after == false;
            field.before.is_null()
                && unremarkable
                && !(field.field == "password_login" && field.after == false)
        };
        fields.retain(|field| is_update || !is_default(field));
        if self.sets_password {
            fields.push(FieldChange {
                field: "password".to_owned(),
                before: Value::Null,
                after: "(set)".into(),
            });
        }
        fields
    }

    /// What `undo` will not be able to bring back.
    pub fn irreversible(&self) -> Vec<&'static str> {
        let had_password = self.account_before().is_some_and(|before| !before.never_had_password());
        let mut lost = Vec::new();
        match (self.target(), self.action()) {
            (Target::Account, Action::Delete) => {
                lost.push("the user goes too, with its id, groups and password")
            }
            (Target::Account, Action::Convert) => {
                lost.push("the admin password and the user's former groups are lost")
            }
            (Target::Account, Action::Update) if had_password && self.is_removal() => {
                lost.push("disabling clears the password")
            }
            (Target::Account, Action::Update) if had_password && self.sets_password => {
                lost.push("the old password is lost")
            }
            (Target::Role, Action::Delete) => lost.push("the role's id is lost"),
            (Target::User, _) => lost.push("zia does not delete ordinary users"),
            _ => {}
        }
        lost
    }
}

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
        if change.sets("role") {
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
            (change.sets("password_login") && after.password_login() == Some(true), "password login"),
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
        if account.scope().is_some_and(crate::Scope::is_organization) {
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
    let level = |record: &Record, name: &str| record.field(name).map(|value| value.shown);
    let mut widened = Vec::new();
    for name in to.field_names() {
        let Some(short) = name.strip_prefix(PERMISSION).or(name.strip_prefix(SETTING)) else {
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
