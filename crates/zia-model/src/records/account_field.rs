//! The one description of each field of an account.
//!
//! Reading, writing, comparing, planning, rosters and their schema all work from it.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::Value;

use super::wire::{self, Object};

macro_rules! account_fields {
    ($($field:ident => $description:expr,)*) => {
        /// A field of an account that a plan can write.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(missing_docs)]
        pub enum AccountField { $($field,)* }

        #[allow(missing_docs)]
        impl AccountField {
            pub const ALL: &[Self] = &[$(Self::$field),*];

            pub const fn description(self) -> Description {
                match self { $(Self::$field => $description,)* }
            }
        }
    };
}

account_fields! {
    Name => Description {
        key: "name",
        other_headers: &["displayname", "fullname", "username"],
        help: "The display name. A new account needs one.",
        wire_keys: &["userName"],
        form: Form::Name,
    },
    Email => Description {
        key: "email",
        other_headers: &["emailaddress"],
        help: "A new account's defaults to its login.",
        wire_keys: &["email"],
        form: Form::Address,
    },
    Role => Description {
        key: "role",
        other_headers: &["rolename", "adminrole"],
        help: "A new admin or partner client needs one.",
        wire_keys: &["role"],
        form: Form::Role,
    },
    Scope => Description {
        key: "scope",
        other_headers: &[],
        help: "The departments, locations or location groups.",
        wire_keys: &[],
        form: Form::Scope,
    },
    Disabled => Description {
        key: "disabled",
        other_headers: &[],
        help: "Disabling clears the password.",
        wire_keys: &["disabled"],
        form: Form::Flag { if_absent: Some(false), grants: Some((false, "enabled again")) },
    },
    PasswordLogin => Description {
        key: "password_login",
        other_headers: &["passwordbasedlogin"],
        help: "Whether the account may sign in with a password.",
        wire_keys: &["isPasswordLoginAllowed"],
        form: Form::Flag { if_absent: None, grants: Some((true, "password login")) },
    },
    ExecApp => Description {
        key: "exec_app",
        other_headers: &["executiveinsightsapp", "executiveinsightsappaccess"],
        help: "Whether the account may use the Executive Insights app.",
        // The vendor's article and its API reference spell this flag differently.
        wire_keys: &["isExecMobileAppEnabled", "execMobileAppEnabled"],
        form: Form::Flag { if_absent: Some(false), grants: Some((true, "Executive Insights access")) },
    },
    Comments => Description {
        key: "comments",
        other_headers: &["comment"],
        help: "An empty text clears them.",
        wire_keys: &["comments"],
        form: Form::Notes,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Description {
    /// Its name in rosters, plans and journals.
    pub key: &'static str,
    /// What else a table's header may call it, in lower case and without spaces.
    pub other_headers: &'static [&'static str],
    pub help: &'static str,
    wire_keys: &'static [&'static str],
    pub form: Form,
}

/// What kind of value a field holds, which decides how it is checked and compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Form {
    /// A short text that cannot be empty.
    Name,
    /// An email address, in which case does not count.
    Address,
    /// Free text, which the service leaves out when it is empty.
    Notes,
    Flag {
        /// What a record means by leaving it out; none if that says nothing.
        if_absent: Option<bool>,
        /// The value that gives more access, and what a plan calls that gain.
        grants: Option<(bool, &'static str)>,
    },
    Role,
    Scope,
}

/// The value of a field that refers to nothing else in the tenant.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
#[allow(missing_docs)]
pub enum Plain {
    Text(String),
    Flag(bool),
}

impl From<&Plain> for Value {
    fn from(value: &Plain) -> Self {
        match value {
            Plain::Text(text) => text.as_str().into(),
            Plain::Flag(flag) => (*flag).into(),
        }
    }
}

/// The plain fields that are known or wanted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PlainValues(BTreeMap<AccountField, Plain>);

impl PlainValues {
    pub(super) fn read(record: &Object) -> Self {
        Self(AccountField::ALL.iter().filter_map(|field| Some((*field, field.read(record)?))).collect())
    }

    pub(crate) fn get(&self, field: AccountField) -> Option<&Plain> {
        self.0.get(&field)
    }

    pub(crate) fn text(&self, field: AccountField) -> Option<&str> {
        if let Plain::Text(text) = self.get(field)? { Some(text) } else { None }
    }

    pub(crate) fn flag(&self, field: AccountField) -> Option<bool> {
        if let Plain::Flag(flag) = self.get(field)? { Some(*flag) } else { None }
    }

    pub(crate) fn set(&mut self, field: AccountField, value: Plain) {
        self.0.insert(field, value);
    }

    pub(crate) fn without(&self, fields: &[AccountField]) -> Self {
        let mut rest = self.clone();
        rest.0.retain(|field, _| !fields.contains(field));
        rest
    }

    /// The texts and then the flags, which is the order in which a plan shows them.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (AccountField, &Plain)> {
        let texts = self.0.iter().filter(|(_, value)| matches!(value, Plain::Text(_)));
        let flags = self.0.iter().filter(|(_, value)| matches!(value, Plain::Flag(_)));
        texts.chain(flags).map(|(field, value)| (*field, value))
    }
}

/// Replies repeat `userName` under this key, and some have nothing else.
const ECHOED_NAME: &str = "name";

#[allow(missing_docs)]
impl AccountField {
    pub const fn key(self) -> &'static str {
        self.description().key
    }

    fn read(self, record: &Object) -> Option<Plain> {
        let Description { wire_keys, form, .. } = self.description();
        let mut values = wire_keys.iter().map(|key| record.get(*key));
        match form {
            Form::Name if self == Self::Name => {
                values.chain([record.get(ECHOED_NAME)]).find_map(wire::text).map(Plain::Text)
            }
            Form::Name | Form::Address => values.find_map(wire::text).map(Plain::Text),
            Form::Notes => Some(Plain::Text(values.find_map(wire::text).unwrap_or_default())),
            Form::Flag { if_absent, .. } => {
                values.filter_map(wire::flag).max().or(if_absent).map(Plain::Flag)
            }
            Form::Role | Form::Scope => None,
        }
    }

    /// False and empty values are written out, because a PUT may keep whatever it is not sent.
    pub(crate) fn write(self, record: &mut Object, value: impl Into<Value>) {
        let value = value.into();
        for key in self.description().wire_keys {
            wire::put(record, key, value.clone());
        }
        if self == Self::Name && record.contains_key(ECHOED_NAME) {
            wire::put(record, ECHOED_NAME, value);
        }
    }
}

impl fmt::Display for AccountField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}
