//! Admins, auditors and partner clients: the records under `/adminUsers`.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::wire::{self, Object, Original};
use super::{AccountField, Form, Id, Identity, Person, PlainValues, Rank, Role, Scope, ScopeType};
use crate::text;

/// Under this key, which is ours and is never sent, a record holds what ZIdentity told.
pub(crate) const PERSON_KEY: &str = "zidentity";

/// What an [`Account`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AccountKind {
    /// A portal or Executive Insights admin.
    Admin,
    /// Lets admins see obfuscated user names. It has no role or scope of its own.
    Auditor,
    /// An SD-WAN partner API client, exempt from rank and scope.
    Partner,
}

words!(AccountKind { Admin => "admin", Auditor => "auditor", Partner => "partner" });

/// The role of an account, as the account's record describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoleRef {
    id: Option<Id>,
    name: String,
    rank: Option<Rank>,
    role_type: Option<String>,
}

impl RoleRef {
    getters! {
        /// The role's id; none for a role that a plan has yet to create.
        copy id: Option<Id>;
        /// The role's name.
        ref name: &str;
        /// The role's rank.
        copy rank: Option<Rank>;
        /// The service's word for the role's type, such as `ORG_ADMIN`.
        as_deref role_type: Option<&str>;
    }

    pub(crate) fn of(role: &Role) -> Self {
        Self {
            id: role.id(),
            name: role.name().to_owned(),
            rank: role.rank(),
            role_type: role.role_type().map(str::to_owned),
        }
    }

    /// What tells it from other roles.
    pub(crate) fn key(&self) -> String {
        match self.id {
            Some(id) => id.to_string(),
            None => format!("name {}", text::fold(&self.name)),
        }
    }

    pub(crate) fn refers_to(&self, role: &Role) -> bool {
        match (self.id, role.id()) {
            (Some(a), Some(b)) => a == b,
            _ => text::fold(&self.name) == text::fold(role.name()),
        }
    }

    fn from_wire(role: &Object) -> Option<Self> {
        let extension = |key| role.get("extensions")?.get(key);
        let found = Self {
            id: wire::id(role.get("id")),
            name: wire::text(role.get("name")).unwrap_or_default(),
            rank: Rank::from_wire(extension("adminRank")),
            role_type: wire::text(extension("roleType")),
        };
        (found.id.is_some() || !found.name.is_empty()).then_some(found)
    }

    pub(crate) fn to_wire(&self) -> Value {
        let rank = self.rank.map(|rank| rank.to_string());
        json!({
            "id": self.id,
            "name": self.name,
            "extensions": { "adminRank": rank, "roleType": self.role_type },
        })
    }
}

/// An admin, auditor or partner client.
///
/// A password or Executive Insights device tokens in the service's record are dropped on
/// reading. Everything else is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Account {
    id: Option<Id>,
    login: String,
    plain: PlainValues,
    kind: AccountKind,
    role: Option<RoleRef>,
    scope: Option<Scope>,
    password_changed: Option<i64>,
    is_editable: bool,
    is_default_admin: bool,
    is_deprecated_default_admin: bool,
    person: Option<Box<Person>>,
    original: Original,
}

serde_as_wire!(Account);

impl Account {
    getters! {
        /// The account's id, shared with its user; none for an account that a plan has yet to create.
        copy id: Option<Id>;
        /// The account's login, which is not always a well-formed address.
        ref login: &str;
        /// What it is for.
        copy kind: AccountKind;
        /// The account's role.
        as_ref role: Option<&RoleRef>;
        /// The account's scope. Auditors have none.
        as_ref scope: Option<&Scope>;
        /// Whether the service lets it be edited and deleted.
        copy is_editable: bool;
        /// Whether it is the tenant's default admin.
        copy is_default_admin: bool;
        /// Whether it is a default admin that the vendor has deprecated.
        copy is_deprecated_default_admin: bool;
    }

    /// Whether it is the login that the vendor gives a tenant's default admin.
    pub(crate) fn is_default_login(login: &str) -> bool {
        looks_like_default_admin(login, "")
    }

    /// Whether its roles are given in ZIdentity.
    pub fn is_in_zidentity(&self) -> bool {
        self.person.is_some()
    }

    /// The account's ids; none for an account that a plan has yet to create in ZIA.
    pub fn identity(&self) -> Option<Identity> {
        Identity::new(self.id, self.person().map(Person::id))
    }

    /// Who owns its ZIdentity user: `UI`, `API`, `SCIM`, `JIT` or `ZIDENTITY`.
    pub fn identity_source(&self) -> Option<&str> {
        self.person()?.source()
    }

    /// The names of all its roles in this tenant. [`role`](Self::role) is the highest.
    pub fn role_names(&self) -> Vec<&str> {
        match self.person() {
            Some(person) => person.roles().iter().map(String::as_str).collect(),
            None => Vec::from_iter(self.role().map(RoleRef::name)),
        }
    }

    /// The names of its roles beside the highest.
    pub(crate) fn other_role_names(&self) -> Vec<&str> {
        let highest = self.role().map(|role| text::fold(role.name()));
        self.role_names().into_iter().filter(|name| Some(text::fold(name)) != highest).collect()
    }

    pub(crate) fn person(&self) -> Option<&Person> {
        self.person.as_deref()
    }

    /// Whether only ZIdentity shows it.
    pub(crate) fn is_unlisted(&self) -> bool {
        self.person.is_some() && self.id.is_none()
    }

    /// What tells it from other accounts; none for one that is yet to be made in ZIA.
    pub(crate) fn key(&self) -> Option<Identity> {
        self.identity().map(Identity::into_key)
    }

    /// A ZIdentity user as an admin, on top of what ZIA has `listed` of them. Roles are joined by name.
    pub(crate) fn of_person<'r>(
        person: &Person,
        listed: Option<&Self>,
        role_named: impl Fn(&str) -> Option<&'r Role>,
    ) -> Self {
        let mut record = listed.filter(|account| account.id.is_some()).map(Self::to_wire).unwrap_or_default();
        record.entry("loginName").or_insert(person.login().into());
        for (field, value) in [(AccountField::Name, &person.name), (AccountField::Email, &person.email)] {
            if let Some(value) = value {
                field.write(&mut record, value.as_str());
            }
        }
        if let Some(enabled) = person.enabled {
            AccountField::Disabled.write(&mut record, !enabled);
        }
        let highest = person
            .roles()
            .iter()
            .max_by_key(|name| (role_named(name).and_then(Role::rank), text::fold(name)));
        let role = highest.map(|name| {
            role_named(name).map_or_else(|| json!({ "name": name }), |role| RoleRef::of(role).to_wire())
        });
        wire::put(&mut record, "role", role);
        wire::put(&mut record, PERSON_KEY, json!(person));
        Self::from_wire(record)
    }

    /// The account's display name.
    pub fn name(&self) -> Option<&str> {
        self.plain.text(AccountField::Name)
    }

    /// The account's email address. The service leaves out an auditor's.
    pub fn email(&self) -> Option<&str> {
        self.plain.text(AccountField::Email)
    }

    /// Whether it is disabled.
    pub fn is_disabled(&self) -> bool {
        self.plain.flag(AccountField::Disabled) == Some(true)
    }

    /// Whether it may sign in with a password. A row of a list may not say.
    pub fn password_login(&self) -> Option<bool> {
        self.plain.flag(AccountField::PasswordLogin)
    }

    /// Whether it may use the Executive Insights app.
    pub fn has_exec_app(&self) -> bool {
        self.plain.flag(AccountField::ExecApp) == Some(true)
    }

    /// The account's comments; empty if there are none.
    pub fn comments(&self) -> &str {
        self.plain.text(AccountField::Comments).unwrap_or_default()
    }

    /// The rank that its own record states. [`Tenant::rank_of`](crate::Tenant::rank_of) also
    /// consults the role.
    pub fn rank(&self) -> Option<Rank> {
        if self.kind == AccountKind::Auditor { None } else { self.role.as_ref()?.rank }
    }

    /// When its password was last set; none if it never was, or the record does not say.
    pub fn password_changed(&self) -> Option<Timestamp> {
        Timestamp::from_second(self.password_changed.filter(|seconds| *seconds > 0)?).ok()
    }

    /// Marks a record as read by id, where a missing password-login flag means false, except for
    /// an auditor.
    #[must_use]
    pub fn assume_whole(self) -> Self {
        if self.lacks_password_login() {
            self.edited(|record| AccountField::PasswordLogin.write(record, false))
        } else {
            self
        }
    }

    /// Whether reading it by id would tell more. An auditor's whole record is silent too.
    pub(crate) fn lacks_password_login(&self) -> bool {
        self.password_login().is_none() && self.kind != AccountKind::Auditor && !self.is_unlisted()
    }

    pub(crate) fn plain(&self) -> &PlainValues {
        &self.plain
    }

    /// Writes one of its fields into another account's record, if it is known.
    pub(super) fn copy_field(&self, field: AccountField, record: &mut Object) {
        match (field.description().form, self.role(), self.scope(), self.plain.get(field)) {
            (Form::Role, Some(role), ..) => field.write(record, role.to_wire()),
            (Form::Scope, _, Some(scope), _) => scope.write(record),
            (.., Some(value)) => field.write(record, value),
            _ => {}
        }
    }

    pub(crate) fn never_had_password(&self) -> bool {
        self.has_password() == Some(false)
    }

    /// An auditor's record says that it has none, though it must have.
    pub(crate) fn has_password(&self) -> Option<bool> {
        if self.kind == AccountKind::Auditor { None } else { self.password_changed.map(|time| time > 0) }
    }

    pub(crate) fn is_password_expired(&self) -> bool {
        wire::is_set(&self.to_wire(), "isPasswordExpired")
    }

    pub(crate) fn edited(&self, edit: impl FnOnce(&mut Object)) -> Self {
        let mut record = self.to_wire();
        edit(&mut record);
        Self::from_wire(record)
    }

    pub(crate) fn with_role(&self, role: &Role) -> Self {
        self.edited(|record| wire::put(record, "role", RoleRef::of(role).to_wire()))
    }

    pub(crate) fn to_wire(&self) -> Object {
        self.original.parse()
    }

    pub(crate) fn from_wire(mut record: Object) -> Self {
        record.retain(|key, _| key != "password" && key != "execMobileAppTokens");
        let login = wire::text(record.get("loginName")).unwrap_or_default();
        let role = record.get("role").and_then(Value::as_object).and_then(RoleRef::from_wire);
        let kind = if record.contains_key(PERSON_KEY) {
            AccountKind::Admin
        } else {
            kind_of(&record, role.as_ref())
        };
        // The service never says this of an auditor, so it was inferred, and must not be sent back.
        if kind == AccountKind::Auditor && wire::flag(record.get("isPasswordLoginAllowed")) == Some(false) {
            record.remove("isPasswordLoginAllowed");
        }
        let plain = PlainValues::read(&record);
        let flagged_deprecated = wire::is_set(&record, "isDeprecatedDefaultAdmin");
        let folded_name = plain.text(AccountField::Name).unwrap_or_default().to_ascii_lowercase();
        let is_default_admin = flagged_deprecated
            || wire::is_set(&record, "isDefaultAdmin")
            || looks_like_default_admin(&login, &folded_name);
        Self {
            id: wire::id(record.get("id")),
            kind,
            scope: scope_of(&record),
            password_changed: wire::integer(record.get("pwdLastModifiedTime")),
            is_editable: !wire::is_set(&record, "isNonEditable"),
            is_default_admin,
            is_deprecated_default_admin: flagged_deprecated
                || (is_default_admin && folded_name.contains("deprecated")),
            login,
            plain,
            role,
            person: record.get(PERSON_KEY).and_then(|person| Deserialize::deserialize(person).ok()),
            original: Original::new(record),
        }
    }
}

impl AccountField {
    /// Whether its value in `account` was read, and is not just the default.
    pub fn is_known_in(self, account: &Account) -> bool {
        if !account.is_unlisted() {
            return true;
        }
        match self {
            Self::Disabled => account.person().is_some_and(|person| person.enabled.is_some()),
            Self::ExecApp | Self::Comments => false,
            _ => true,
        }
    }

    /// The account, with a text for this field that was learnt elsewhere.
    pub fn filled_in(self, account: &Account, text: &str) -> Account {
        account.edited(|record| self.write(record, text))
    }
}

fn kind_of(record: &Object, role: Option<&RoleRef>) -> AccountKind {
    let has_auditor_role = role.is_some_and(|role| role.role_type.is_none() && role.name == "Auditor");
    if wire::is_set(record, "isAuditor") || has_auditor_role {
        AccountKind::Auditor
    } else if role.and_then(RoleRef::role_type) == Some("SDWAN") {
        AccountKind::Partner
    } else {
        AccountKind::Admin
    }
}

/// Replies are flat; the nested form exists only in the API reference.
fn scope_of(record: &Object) -> Option<Scope> {
    let field = |flat, nested| record.get(flat).or_else(|| record.get("adminScope")?.get(nested));
    let scope_type = ScopeType::parse(&wire::text(field("adminScopeType", "Type"))?);
    Some(Scope::new(scope_type, wire::entities(field("adminScopeScopeEntities", "ScopeEntities"))))
}

/// No recording shows a flag for the default admin, but its login is `admin@<org id>.<cloud>.net`.
fn looks_like_default_admin(login: &str, folded_name: &str) -> bool {
    let login = login.to_ascii_lowercase();
    let Some(domain) = login.strip_prefix("admin@") else {
        return false;
    };
    let on_vendor_domain = match domain.split('.').collect::<Vec<_>>()[..] {
        [org, cloud, "net"] => org.parse::<u64>().is_ok() && cloud.starts_with("zs"),
        _ => false,
    };
    on_vendor_domain || folded_name.starts_with("default admin")
}
