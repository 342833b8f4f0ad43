//! The fields of every record that a plan can change.

use std::fmt;

use super::{AccountField, Form};

const PERMISSION: &str = "permissions.";
const SETTING: &str = "settings.";

/// It displays as its key in rosters, plans and journals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Account(AccountField),
    Role(RoleField),
    User(UserField),
    Expiry(ExpiryField),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RoleField {
    Name,
    Type,
    Rank,
    Permission(String),
    Setting(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UserField {
    Name,
    Groups,
    Department,
    Comments,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ExpiryField {
    Enabled,
    Days,
}

impl RoleField {
    /// The field with this key, if it is one of those that the tenant names.
    pub(super) fn of_tenant(key: &str) -> Option<Self> {
        let permission = key.strip_prefix(PERMISSION).map(|feature| Self::Permission(feature.to_owned()));
        permission.or_else(|| key.strip_prefix(SETTING).map(|setting| Self::Setting(setting.to_owned())))
    }
}

impl Field {
    pub(crate) fn bears_on_access(&self) -> bool {
        match self {
            Self::Account(field) => match field.description().form {
                Form::Role | Form::Scope => true,
                Form::Flag { grants, .. } => grants.is_some(),
                Form::Name | Form::Address | Form::Notes => false,
            },
            Self::Role(field) => *field != RoleField::Name,
            Self::User(_) | Self::Expiry(_) => false,
        }
    }

    /// Their keys, for a message.
    pub(crate) fn listed(fields: &[Self]) -> String {
        fields.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Account(field) => field.key(),
            Self::Role(RoleField::Permission(feature)) => return write!(f, "{PERMISSION}{feature}"),
            Self::Role(RoleField::Setting(key)) => return write!(f, "{SETTING}{key}"),
            Self::Role(RoleField::Name) | Self::User(UserField::Name) => "name",
            Self::Role(RoleField::Type) => "type",
            Self::Role(RoleField::Rank) => "rank",
            Self::User(UserField::Groups) => "groups",
            Self::User(UserField::Department) => "department",
            Self::User(UserField::Comments) => "comments",
            Self::Expiry(ExpiryField::Enabled) => "enabled",
            Self::Expiry(ExpiryField::Days) => "days",
        })
    }
}

impl From<AccountField> for Field {
    fn from(field: AccountField) -> Self {
        Self::Account(field)
    }
}

impl From<RoleField> for Field {
    fn from(field: RoleField) -> Self {
        Self::Role(field)
    }
}

impl From<UserField> for Field {
    fn from(field: UserField) -> Self {
        Self::User(field)
    }
}

impl From<ExpiryField> for Field {
    fn from(field: ExpiryField) -> Self {
        Self::Expiry(field)
    }
}
