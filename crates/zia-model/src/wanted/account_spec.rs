//! What is wanted of an account. Whatever is not set stays as it is, or takes the service's default.

use jiff::civil::Date;
use serde::ser::{Serialize, SerializeStruct, Serializer};
use serde_json::{Value, json};

use super::members::Membership;
use super::{Origin, State};
use crate::problem::Location;
use crate::records::{AccountField, AccountKind, Form, Password, Plain, PlainValues, ScopeType};

/// An account as it should be. It serializes as a roster entry, without its password.
///
/// ```
/// use zia_model::{AccountSpec, ScopeType};
///
/// let joiner = AccountSpec::new("kim@example.com")
///     .name("Sample Joiner")
///     .role("Help Desk")
///     .scope_type(ScopeType::Department)
///     .scope(["Sales"]);
/// assert_eq!(joiner.login(), "kim@example.com");
/// ```
#[derive(Clone, Debug, Default)]
pub struct AccountSpec {
    pub(crate) login: String,
    /// It is disabled because it has expired or is pruned, so losing its role will do as well.
    pub(crate) is_leaving: bool,
    pub(crate) plain: PlainValues,
    pub(crate) kind: Option<AccountKind>,
    pub(crate) role: Option<String>,
    pub(crate) other_roles: Vec<String>,
    pub(crate) scope_type: Option<ScopeType>,
    pub(crate) scope: Vec<String>,
    pub(crate) password_env: Option<String>,
    pub(crate) state: State,
    pub(crate) groups: Vec<String>,
    pub(crate) department: Option<String>,
    pub(crate) expires: Option<Date>,
    pub(crate) associate_existing: Option<bool>,
    pub(crate) password: Option<Password>,
    pub(crate) origin: Origin,
    pub(crate) membership: Option<Box<Membership>>,
}

impl AccountSpec {
    /// The part of it that ZIA still keeps for an admin who lives in ZIdentity.
    pub(crate) fn without_identity(&self) -> Self {
        let plain = self.plain.without(&[AccountField::Name, AccountField::Email, AccountField::Disabled]);
        Self { plain, role: None, ..self.clone() }
    }

    pub(crate) fn without_password_login(&self) -> Self {
        Self { plain: self.plain.without(&[AccountField::PasswordLogin]), ..self.clone() }
    }

    pub(crate) fn leaving(self) -> Self {
        Self { is_leaving: true, ..self.disabled(true) }
    }

    /// The account with this login. An update may give an id instead.
    pub fn new(login: impl Into<String>) -> Self {
        Self { login: login.into(), ..Self::default() }
    }

    /// The account's display name.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        self.with(AccountField::Name, Plain::Text(name.into()))
    }

    /// The account's email address. A new account's defaults to its login.
    #[must_use]
    pub fn email(self, email: impl Into<String>) -> Self {
        self.with(AccountField::Email, Plain::Text(email.into()))
    }

    /// Whether it is disabled.
    #[must_use]
    pub fn disabled(self, disabled: bool) -> Self {
        self.with(AccountField::Disabled, Plain::Flag(disabled))
    }

    /// Whether it may sign in with a password.
    #[must_use]
    pub fn password_login(self, password_login: bool) -> Self {
        self.with(AccountField::PasswordLogin, Plain::Flag(password_login))
    }

    /// Whether it may use the Executive Insights app.
    #[must_use]
    pub fn exec_app(self, exec_app: bool) -> Self {
        self.with(AccountField::ExecApp, Plain::Flag(exec_app))
    }

    /// The account's comments. An empty text clears them.
    #[must_use]
    pub fn comments(self, comments: impl Into<String>) -> Self {
        self.with(AccountField::Comments, Plain::Text(comments.into()))
    }

    fn with(mut self, field: AccountField, value: Plain) -> Self {
        self.plain.set(field, value);
        self
    }

    setters! {
        /// What it is for. A new account is an admin, or a partner client if its role says so.
        kind: AccountKind;
        /// The account's role, by name or id.
        role: impl Into<String>;
        /// What its scope is made of.
        scope_type: ScopeType;
        /// A password to set.
        password: Password;
        /// The environment variable that will hold its first password.
        password_env: impl Into<String>;
        /// The department of its user, by name or id.
        department: impl Into<String>;
        /// The last day on which a roster leaves it enabled.
        expires: Date;
        /// Whether a new account may take over the login of an admin of ZDX or another service,
        /// whose password and scope it then overwrites.
        associate_existing: bool;
    }

    /// The entities of its scope, by name or id.
    #[must_use]
    pub fn scope(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.scope = names.into_iter().map(Into::into).collect();
        self
    }

    /// Further roles that a person in ZIdentity may keep, by name. They are allowed, and never given.
    #[must_use]
    pub fn other_roles(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.other_roles = names.into_iter().map(Into::into).collect();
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
        self.origin.add(key, location);
        self
    }

    getters! {
        /// The login that it was made with.
        ref login: &str;
    }

    pub(crate) fn allows_other_role(&self, role: &str) -> bool {
        self.other_roles.iter().any(|allowed| crate::text::fold(allowed) == crate::text::fold(role))
    }

    pub(crate) fn has_expired(&self, today: Date) -> bool {
        self.expires.is_some_and(|last_day| today > last_day)
    }
}

/// A key of an account's entry in a roster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum EntryKey {
    Login,
    Field(AccountField),
    Kind,
    ScopeType,
    PasswordEnv,
    State,
    Groups,
    Department,
    Expires,
    AssociateExisting,
    OtherRoles,
}

#[allow(missing_docs)]
impl EntryKey {
    /// In the order of an export.
    pub fn all() -> Vec<Self> {
        let mut keys = vec![Self::Login];
        for &field in AccountField::ALL {
            match field.description().form {
                Form::Role => keys.push(Self::Kind),
                Form::Scope => keys.push(Self::ScopeType),
                Form::Name | Form::Address | Form::Notes | Form::Flag { .. } => {}
            }
            keys.push(Self::Field(field));
        }
        keys.extend([
            Self::PasswordEnv,
            Self::State,
            Self::Groups,
            Self::Department,
            Self::Expires,
            Self::AssociateExisting,
            Self::OtherRoles,
        ]);
        keys
    }

    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Login => "login",
            Self::Field(field) => field.key(),
            Self::Kind => "kind",
            Self::ScopeType => "scope_type",
            Self::PasswordEnv => "password_env",
            Self::State => "state",
            Self::Groups => "groups",
            Self::Department => "department",
            Self::Expires => "expires",
            Self::OtherRoles => "other_roles",
            Self::AssociateExisting => "associate_existing",
        }
    }
}

impl AccountField {
    /// The spec, with this text or flag.
    pub fn set_in(self, spec: AccountSpec, value: Plain) -> AccountSpec {
        spec.with(self, value)
    }
}

impl EntryKey {
    /// What the roster entry of `spec` has under this key; none if it leaves the key out.
    pub fn value_in(self, spec: &AccountSpec) -> Option<Value> {
        spec.entry(self)
    }
}

impl AccountSpec {
    pub(crate) fn entry(&self, key: EntryKey) -> Option<Value> {
        let names = |names: &[String]| (!names.is_empty()).then(|| names.into());
        match key {
            EntryKey::Login => Some(self.login.as_str().into()),
            EntryKey::Field(AccountField::Role) => self.role.as_deref().map(Value::from),
            EntryKey::Field(AccountField::Scope) => names(&self.scope),
            EntryKey::Field(field) => self.plain.get(field).map(Value::from),
            EntryKey::Kind => self.kind.map(|kind| kind.as_str().into()),
            EntryKey::ScopeType => self.scope_type.as_ref().map(|scope_type| scope_type.as_str().into()),
            EntryKey::PasswordEnv => self.password_env.as_deref().map(Value::from),
            EntryKey::State => (self.state != State::Present).then(|| json!(self.state)),
            EntryKey::Groups => names(&self.groups),
            EntryKey::OtherRoles => names(&self.other_roles),
            EntryKey::Department => self.department.as_deref().map(Value::from),
            EntryKey::AssociateExisting => self.associate_existing.map(Value::from),
            EntryKey::Expires => self.expires.map(|day| day.to_string().into()),
        }
    }
}

impl Serialize for AccountSpec {
    fn serialize<S>(&self, serializer: S) -> Result<S::Ok, S::Error>
    where
        S: Serializer,
    {
        let given: Vec<_> =
            EntryKey::all().into_iter().filter_map(|key| Some((key, self.entry(key)?))).collect();
        let mut entry = serializer.serialize_struct("AccountSpec", given.len())?;
        for (key, value) in &given {
            entry.serialize_field(key.as_str(), value)?;
        }
        entry.end()
    }
}
