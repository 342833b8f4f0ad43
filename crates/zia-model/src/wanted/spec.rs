//! What is wanted, by name. Whatever is not set stays as it is, or takes the service's default.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::Serialize;
use serde_json::Value;

use crate::problem::Location;
use crate::records::{AccountKind, Password, Rank, RoleKind, ScopeType};

/// Whether a roster wants an account or a role to exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    /// It should exist.
    #[default]
    Present,
    /// The admin should become an ordinary user.
    User,
    /// It should be deleted.
    Absent,
}

impl State {
    fn is_present(&self) -> bool {
        *self == Self::Present
    }
}

/// Where each key of a roster entry stands in its file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin(Vec<(&'static str, Location)>);

impl Origin {
    pub(crate) fn locate(&self, field: Option<&str>) -> Option<Location> {
        let key = field.and_then(|field| field.split('.').next());
        let exact = self.0.iter().find(|(known, _)| Some(*known) == key);
        exact.or(self.0.first()).map(|(_, location)| *location)
    }
}

/// An account as it should be. It serializes as a roster entry, without its password.
#[derive(Clone, Debug, Default, Serialize)]
pub struct AccountSpec {
    pub(crate) login: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) kind: Option<AccountKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) role: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) scope_type: Option<ScopeType>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) scope: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) disabled: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) password_login: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) exec_app: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) comments: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) password_env: Option<String>,
    #[serde(skip_serializing_if = "State::is_present")]
    pub(crate) state: State,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) groups: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) department: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expires: Option<Date>,
    #[serde(skip)]
    pub(crate) password: Option<Password>,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

impl AccountSpec {
    /// The account with this login. An update may give an id instead.
    pub fn new(login: impl Into<String>) -> Self {
        Self { login: login.into(), ..Self::default() }
    }

    setters! {
        /// Its display name.
        name: impl Into<String>;
        /// Its email address. A new account's defaults to its login.
        email: impl Into<String>;
        /// What it is for. A new account is an admin, or a partner client if its role says so.
        kind: AccountKind;
        /// Its role, by name or id.
        role: impl Into<String>;
        /// What its scope is made of.
        scope_type: ScopeType;
        /// Whether it is disabled.
        disabled: bool;
        /// Whether it may sign in with a password.
        password_login: bool;
        /// Whether it may use the Executive Insights app.
        exec_app: bool;
        /// Its comments. An empty text clears them.
        comments: impl Into<String>;
        /// A password to set.
        password: Password;
        /// The environment variable that will hold its first password.
        password_env: impl Into<String>;
        /// The department of its user, by name or id.
        department: impl Into<String>;
        /// The last day on which a roster leaves it enabled.
        expires: Date;
    }

    /// The entities of its scope, by name or id.
    #[must_use]
    pub fn scope(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.scope = names.into_iter().map(Into::into).collect();
        self
    }

    /// The groups of its user, by name or id.
    #[must_use]
    pub fn groups(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.groups = names.into_iter().map(Into::into).collect();
        self
    }

    /// Whether a roster wants it to exist.
    #[must_use]
    pub fn state(mut self, state: State) -> Self {
        self.state = state;
        self
    }

    /// Says where a key stands in a file, so that problems can point there.
    #[must_use]
    pub fn located(mut self, key: &'static str, location: Location) -> Self {
        self.origin.0.push((key, location));
        self
    }

    getters! {
        /// The login that it was made with.
        ref login: &str;
    }

    pub(crate) fn has_expired(&self, today: Date) -> bool {
        self.expires.is_some_and(|last_day| today > last_day)
    }
}

/// A role as it should be. It serializes as a roster entry.
#[derive(Clone, Debug, Default, Serialize)]
pub struct RoleSpec {
    pub(crate) name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) kind: Option<RoleKind>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub(crate) role_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rank: Option<Rank>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) permissions: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) settings: BTreeMap<String, Value>,
    #[serde(skip_serializing_if = "State::is_present")]
    pub(crate) state: State,
    #[serde(skip)]
    pub(crate) rename: Option<String>,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

impl RoleSpec {
    /// The role with this name. An update may give an id instead.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    setters! {
        /// Who it is for. This cannot change later.
        kind: RoleKind;
        /// The service's word for its type, which is finer than its kind.
        role_type: impl Into<String>;
        /// Its rank. A new role's defaults to 7.
        rank: Rank;
        /// A new name.
        rename: impl Into<String>;
    }

    /// The access level (`NONE`, `READ_ONLY` or `READ_WRITE`) for one feature.
    #[must_use]
    pub fn permission(mut self, feature: impl Into<String>, level: impl Into<String>) -> Self {
        self.permissions.insert(feature.into(), level.into());
        self
    }

    /// Any other field of the role's record, by the service's key, such as `logsLimit`.
    #[must_use]
    pub fn setting(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.settings.insert(key.into(), value.into());
        self
    }

    /// Whether a roster wants it to exist.
    #[must_use]
    pub fn state(mut self, state: State) -> Self {
        self.state = state;
        self
    }

    /// Says where a key stands in a file, so that problems can point there.
    #[must_use]
    pub fn located(mut self, key: &'static str, location: Location) -> Self {
        self.origin.0.push((key, location));
        self
    }

    getters! {
        /// The name that it was made with.
        ref name: &str;
    }
}

/// A user to create.
#[derive(Clone, Debug, Default)]
pub struct UserSpec {
    pub(crate) email: String,
    pub(crate) name: Option<String>,
    pub(crate) groups: Vec<String>,
    pub(crate) department: Option<String>,
    pub(crate) comments: Option<String>,
    pub(crate) password: Option<Password>,
}

impl UserSpec {
    /// The user with this address.
    pub fn new(email: impl Into<String>) -> Self {
        Self { email: email.into(), ..Self::default() }
    }

    setters! {
        /// Its name, which is required.
        name: impl Into<String>;
        /// Its department by name or id, which is required.
        department: impl Into<String>;
        /// Its comments.
        comments: impl Into<String>;
        /// Its password, for tenants that host their own user database.
        password: Password;
    }

    /// Its groups, by name or id. At least one is required.
    #[must_use]
    pub fn groups(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.groups = names.into_iter().map(Into::into).collect();
        self
    }
}
