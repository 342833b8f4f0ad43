//! One view of every record that a plan can change: named fields that can be compared and copied.
//! Planning, verifying a reply, refreshing before a write and undo all work through it.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::role::NO_ACCESS;
use super::wire::Object;
use super::{
    Account, AccountField, Entity, ExpiryField, Field, Form, Id, PasswordExpiry, Role, RoleField, User,
    UserField,
};
use crate::text;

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
    /// What messages call the one record that has no name.
    pub(crate) const PASSWORD_EXPIRY: &str = "password expiry";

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

    /// The record's id, if it has one.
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
            Self::PasswordExpiry(_) => Self::PASSWORD_EXPIRY,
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

    pub(crate) fn fields(&self) -> Vec<Field> {
        match self {
            Self::Account(_) => AccountField::ALL.iter().copied().map(Field::Account).collect(),
            Self::Role(role) => {
                let permissions = role.permissions().keys().cloned().map(RoleField::Permission);
                let settings = role.settings().into_keys().map(RoleField::Setting);
                let fixed = [RoleField::Name, RoleField::Type, RoleField::Rank];
                fixed.into_iter().chain(permissions).chain(settings).map(Field::Role).collect()
            }
            Self::User(_) => {
                let all = [UserField::Name, UserField::Groups, UserField::Department, UserField::Comments];
                all.map(Field::User).to_vec()
            }
            Self::PasswordExpiry(_) => [ExpiryField::Enabled, ExpiryField::Days].map(Field::Expiry).to_vec(),
        }
    }

    /// The field that a stored file means by `key`, if this kind of record has one.
    pub(crate) fn field_named(&self, key: &str) -> Option<Field> {
        if let (Self::Role(_), Some(field)) = (self, RoleField::of_tenant(key)) {
            return Some(Field::Role(field));
        }
        self.fields().into_iter().find(|field| field.to_string() == key)
    }

    /// `None` means unknown, which is never taken for a difference.
    pub(crate) fn value(&self, field: &Field) -> Option<FieldValue> {
        match field {
            Field::Account(field) => account_value(self.account()?, *field),
            Field::Role(field) => role_value(self.role()?, field),
            Field::User(field) => user_value(self.user()?, *field),
            Field::Expiry(field) => {
                let Self::PasswordExpiry(settings) = self else { return None };
                match field {
                    ExpiryField::Enabled => Some(FieldValue::exact(settings.is_enabled())),
                    ExpiryField::Days => settings.days().map(FieldValue::exact),
                }
            }
        }
    }

    pub(crate) fn agrees(&self, other: &Self, field: &Field) -> bool {
        self.value(field).zip(other.value(field)).is_none_or(|(a, b)| a.key == b.key)
    }

    /// The fields that both records know and that differ.
    pub(crate) fn differences(&self, other: &Self) -> Vec<Field> {
        let mut fields = self.fields();
        let only_theirs: Vec<_> =
            other.fields().into_iter().filter(|field| !fields.contains(field)).collect();
        fields.extend(only_theirs);
        fields.retain(|field| !self.agrees(other, field));
        fields
    }

    /// This record, with `fields` as they are in `source`.
    pub(crate) fn taking(&self, source: &Self, fields: &[Field]) -> Self {
        match (self, source) {
            (Self::Account(own), Self::Account(source)) => Self::Account(own.edited(|record| {
                for field in fields {
                    if let Field::Account(field) = field {
                        source.copy_field(*field, record);
                    }
                }
            })),
            (Self::Role(own), Self::Role(source)) => Self::Role(own.edited(|record| {
                for field in fields {
                    if let Field::Role(field) = field {
                        Role::put(record, field, role_value(source, field).map(|value| value.shown));
                    }
                }
            })),
            (Self::PasswordExpiry(own), Self::PasswordExpiry(source)) => {
                let is_taken = |field| fields.contains(&Field::Expiry(field));
                let enabled = is_taken(ExpiryField::Enabled).then_some(source.is_enabled());
                let days = if is_taken(ExpiryField::Days) { source.days() } else { None };
                Self::PasswordExpiry(own.with(enabled, days))
            }
            _ => self.clone(),
        }
    }
}

fn account_value(account: &Account, field: AccountField) -> Option<FieldValue> {
    Some(match field.description().form {
        Form::Name | Form::Notes => FieldValue::text(account.plain().text(field)?),
        Form::Address => FieldValue::address(account.plain().text(field)?),
        Form::Flag { .. } => FieldValue::exact(account.plain().flag(field)?),
        Form::Role => {
            let role = account.role()?;
            FieldValue { shown: role.name().into(), key: role.key() }
        }
        Form::Scope => {
            let scope = account.scope()?;
            FieldValue::entities(scope.to_string(), scope.scope_type().as_str(), scope.entities())
        }
    })
}

fn role_value(role: &Role, field: &RoleField) -> Option<FieldValue> {
    match field {
        RoleField::Name => Some(FieldValue::text(role.name())),
        RoleField::Type => role.role_type().map(FieldValue::exact),
        RoleField::Rank => role.rank().map(|rank| FieldValue::exact(rank.number())),
        RoleField::Permission(feature) => {
            Some(FieldValue::exact(role.permissions().get(feature).map_or(NO_ACCESS, String::as_str)))
        }
        RoleField::Setting(key) => role.access().settings.get(key).cloned().map(FieldValue::exact),
    }
}

fn user_value(user: &User, field: UserField) -> Option<FieldValue> {
    let listed = |entities: &[Entity]| {
        let names: Vec<_> = entities.iter().map(Entity::label).collect();
        FieldValue::entities(names.join("; "), "", entities)
    };
    match field {
        UserField::Name => user.name().map(FieldValue::text),
        UserField::Groups => Some(listed(user.membership().groups())),
        UserField::Department => {
            user.membership().department().map(|department| listed(std::slice::from_ref(department)))
        }
        UserField::Comments => Some(FieldValue::text(user.comments())),
    }
}
