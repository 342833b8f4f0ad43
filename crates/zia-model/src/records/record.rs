//! One view of every record that a plan can change: named fields that can be compared and copied.
//! Planning, verifying a reply, refreshing before a write and undo all work through it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::account::{EXEC_APP, PASSWORD_LOGIN};
use super::role::{FEATURES, NO_ACCESS};
use super::wire::{self, Object};
use super::{Account, Entity, Id, PasswordExpiry, Role, Scope, User};
use crate::text;

const ACCOUNT_FIELDS: [&str; 8] =
    ["name", "email", "role", "scope", "disabled", "password_login", "exec_app", "comments"];
pub(crate) const PERMISSION: &str = "permissions.";
pub(crate) const SETTING: &str = "settings.";

/// Something in a tenant that a [`Change`](crate::Change) can alter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Record {
    /// An admin, auditor or partner client.
    Account(Account),
    /// A role.
    Role(Role),
    /// An ordinary user.
    User(User),
    /// The password-expiry settings.
    PasswordExpiry(PasswordExpiry),
}

/// A field's value as people see it, and the form in which it is compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FieldValue {
    pub(crate) shown: Value,
    pub(crate) key: String,
}

impl FieldValue {
    fn exact(value: impl Into<Value>) -> Self {
        let mut shown = value.into();
        shown.sort_all_objects();
        let mut comparable = shown.clone();
        if let Value::Array(items) = &mut comparable {
            items.sort_by_cached_key(Value::to_string);
        }
        Self { key: comparable.to_string(), shown }
    }

    fn text(value: &str) -> Self {
        Self { shown: value.into(), key: text::tidy(value) }
    }

    fn address(value: &str) -> Self {
        Self { shown: value.into(), key: text::fold(value) }
    }

    fn entities(shown: String, prefix: &str, entities: &[Entity]) -> Self {
        let mut ids: Vec<_> = entities.iter().map(|entity| entity.id().get()).collect();
        ids.sort_unstable();
        Self { shown: shown.into(), key: format!("{prefix}{ids:?}") }
    }
}

impl Record {
    /// The account, if it is one.
    pub fn account(&self) -> Option<&Account> {
        if let Self::Account(account) = self { Some(account) } else { None }
    }

    /// The role, if it is one.
    pub fn role(&self) -> Option<&Role> {
        if let Self::Role(role) = self { Some(role) } else { None }
    }

    /// The user, if it is one.
    pub fn user(&self) -> Option<&User> {
        if let Self::User(user) = self { Some(user) } else { None }
    }

    /// Its id, if it has one.
    pub fn id(&self) -> Option<Id> {
        match self {
            Self::Account(account) => account.id(),
            Self::Role(role) => role.id(),
            Self::User(user) => user.id(),
            Self::PasswordExpiry(_) => None,
        }
    }

    pub(crate) fn subject(&self) -> &str {
        match self {
            Self::Account(account) => account.login(),
            Self::Role(role) => role.name(),
            Self::User(user) => user.email(),
            Self::PasswordExpiry(_) => "password expiry",
        }
    }

    pub(crate) fn to_wire(&self) -> Object {
        match self {
            Self::Account(account) => account.to_wire(),
            Self::Role(role) => role.to_wire(),
            Self::User(user) => user.to_wire(),
            Self::PasswordExpiry(settings) => settings.to_wire(),
        }
    }

    pub(crate) fn field_names(&self) -> Vec<String> {
        let fixed: &[&str] = match self {
            Self::Account(_) => &ACCOUNT_FIELDS,
            Self::Role(_) => &["name", "type", "rank"],
            Self::User(_) => &["name", "groups", "department", "comments"],
            Self::PasswordExpiry(_) => &["enabled", "days"],
        };
        let mut names: Vec<_> = fixed.iter().map(|name| (*name).to_owned()).collect();
        if let Self::Role(role) = self {
            names.extend(role.permissions().keys().map(|feature| format!("{PERMISSION}{feature}")));
            names.extend(role.settings().keys().map(|key| format!("{SETTING}{key}")));
        }
        names
    }

    /// `None` means unknown, which is never taken for a difference.
    pub(crate) fn field(&self, name: &str) -> Option<FieldValue> {
        match self {
            Self::Account(account) => account_field(account, name),
            Self::Role(role) => role_field(role, name),
            Self::User(user) => user_field(user, name),
            Self::PasswordExpiry(settings) => match name {
                "enabled" => Some(FieldValue::exact(settings.is_enabled())),
                "days" => settings.days().map(FieldValue::exact),
                _ => None,
            },
        }
    }

    pub(crate) fn agrees(&self, other: &Self, name: &str) -> bool {
        self.field(name).zip(other.field(name)).is_none_or(|(a, b)| a.key == b.key)
    }

    /// The fields that both records know and that differ.
    pub(crate) fn differences(&self, other: &Self) -> Vec<String> {
        let mut names = self.field_names();
        let only_theirs: Vec<_> =
            other.field_names().into_iter().filter(|name| !names.contains(name)).collect();
        names.extend(only_theirs);
        names.retain(|name| !self.agrees(other, name));
        names
    }

    /// This record, with the named fields as they are in `source`.
    pub(crate) fn taking(&self, source: &Self, names: &[String]) -> Self {
        let named = |name: &str| names.iter().any(|named| named == name);
        match (self, source) {
            (Self::Account(own), Self::Account(source)) => Self::Account(
                own.edited(|record| names.iter().for_each(|name| copy_account_field(record, source, name))),
            ),
            (Self::Role(own), Self::Role(_)) => Self::Role(own.edited(|record| {
                for name in names {
                    put_role_field(record, name, source.field(name).map(|value| value.shown));
                }
            })),
            (Self::PasswordExpiry(own), Self::PasswordExpiry(source)) => Self::PasswordExpiry(own.with(
                named("enabled").then_some(source.is_enabled()),
                source.days().filter(|_| named("days")),
            )),
            _ => self.clone(),
        }
    }
}

fn account_field(account: &Account, name: &str) -> Option<FieldValue> {
    Some(match name {
        "name" => FieldValue::text(account.name()?),
        "email" => FieldValue::address(account.email()?),
        "role" => {
            let role = account.role()?;
            let key =
                role.id().map_or_else(|| format!("name {}", text::fold(role.name())), |id| id.to_string());
            FieldValue { shown: role.name().into(), key }
        }
        "scope" => {
            let scope = account.scope()?;
            FieldValue::entities(scope.to_string(), scope.scope_type().as_str(), scope.entities())
        }
        "disabled" => FieldValue::exact(account.is_disabled()),
        "password_login" => FieldValue::exact(account.password_login()?),
        "exec_app" => FieldValue::exact(account.has_exec_app()),
        "comments" => FieldValue::text(account.comments()),
        _ => return None,
    })
}

fn role_field(role: &Role, name: &str) -> Option<FieldValue> {
    if let Some(feature) = name.strip_prefix(PERMISSION) {
        return Some(FieldValue::exact(role.permissions().get(feature).map_or(NO_ACCESS, String::as_str)));
    }
    match name {
        "name" => Some(FieldValue::text(role.name())),
        "type" => role.role_type().map(FieldValue::exact),
        "rank" => role.rank().map(|rank| FieldValue::exact(rank.number())),
        _ => role.settings().remove(name.strip_prefix(SETTING)?).map(FieldValue::exact),
    }
}

fn user_field(user: &User, name: &str) -> Option<FieldValue> {
    let listed = |entities: &[Entity]| {
        let names: Vec<_> = entities.iter().map(Entity::label).collect();
        FieldValue::entities(names.join("; "), "", entities)
    };
    match name {
        "name" => user.name().map(FieldValue::text),
        "groups" => Some(listed(user.membership().groups())),
        "department" => {
            user.membership().department().map(|department| listed(std::slice::from_ref(department)))
        }
        "comments" => Some(FieldValue::text(user.comments())),
        _ => None,
    }
}

fn copy_account_field(record: &mut Object, source: &Account, name: &str) {
    match (name, source.role(), source.scope()) {
        ("role", Some(role), _) => wire::put(record, "role", role.to_wire()),
        ("scope", _, Some(scope)) => put_scope(record, scope),
        _ => {
            if let Some(value) = account_field(source, name) {
                put_plain_field(record, name, value.shown);
            }
        }
    }
}

/// Sets an account field that is a text or a flag. False and empty values are written out,
/// because a PUT may keep whatever it is not sent.
pub(crate) fn put_plain_field(record: &mut Object, name: &str, value: Value) {
    let keys: &[&str] = match name {
        "name" if record.contains_key("name") => &["userName", "name"],
        "name" => &["userName"],
        "password_login" => &[PASSWORD_LOGIN],
        "exec_app" => &EXEC_APP,
        same => &[same],
    };
    for key in keys {
        wire::put(record, key, value.clone());
    }
}

/// Only the flat keys count: the service may ignore a nested scope and grant the organization.
pub(crate) fn put_scope(record: &mut Object, scope: &Scope) {
    record.remove("adminScope");
    record.remove("adminScopescopeGroupMemberEntities");
    let entities: Vec<_> = scope.entities().iter().map(Entity::to_wire).collect();
    wire::put(record, "adminScopeType", scope.scope_type().to_wire());
    wire::put(record, "adminScopeScopeEntities", entities);
}

pub(crate) fn put_role_field(record: &mut Object, name: &str, value: Option<Value>) {
    let Some(value) = value else {
        record.remove(name.strip_prefix(SETTING).unwrap_or_default());
        return;
    };
    if let Some(feature) = name.strip_prefix(PERMISSION) {
        let features = record.entry(FEATURES).or_insert(Value::Null);
        match features.as_object_mut() {
            Some(features) => wire::put(features, feature, value),
            None => *features = json!({ feature: value }),
        }
    } else {
        let key = if name == "type" { "roleType" } else { name.strip_prefix(SETTING).unwrap_or(name) };
        wire::put(record, key, value);
    }
}
