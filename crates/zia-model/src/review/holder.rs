//! One account as a review lists it.

use std::sync::Arc;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::Verdict;
use super::secrets::looks_secret;
use crate::records::person::is_super_admin_role;
use crate::records::{
    Access, Account, AccountField, AccountKind, Entity, Id, Identity, Plain, PlainValues, Rank, Reach, Role,
    RoleAccess, RoleRef, Scope, ScopeType, User,
};
use crate::snapshot::Tenant;
use crate::text;

const WITHHELD: &str = "[withheld: looks like a secret]";

/// An admin that `/adminUsers` leaves out, found among the users or in ZIdentity.
#[derive(Clone, Debug)]
pub struct UnlistedAdmin {
    user: User,
    role: Option<String>,
    disabled: Option<bool>,
}

impl UnlistedAdmin {
    /// The admin behind a user that is flagged as one.
    pub fn new(user: User) -> Self {
        Self { disabled: user.disabled(), user, role: None }
    }

    setters! {
        /// The name of its ZIA role.
        role: impl Into<String>;
        /// Whether it is disabled.
        disabled: bool;
    }
}

/// Someone who holds admin rights. Whatever is not known is `None`, and `null` in JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Holder {
    id: Option<Id>,
    login: String,
    name: Option<String>,
    email: Option<String>,
    kind: Option<AccountKind>,
    role: Option<String>,
    rank: Option<Rank>,
    scope_type: Option<ScopeType>,
    scope: Option<Vec<String>>,
    disabled: Option<bool>,
    password_login: Option<bool>,
    exec_app: Option<bool>,
    comments: String,
    manages_admins: Option<bool>,
    password_age_days: Option<i64>,
    pub(super) last_activity: Option<Date>,
    #[serde(rename = "listed")]
    is_listed: bool,
    /// Names can be shared and reused, so a later review compares these. Older ones lack them.
    pub(super) role_id: Option<Id>,
    scope_ids: Option<Vec<Id>>,
    has_password: Option<bool>,
    managed_in: Option<String>,
    zidentity_id: Option<String>,
    identity_source: Option<String>,
    roles: Option<Vec<String>>,
    /// The account's roles in ZIdentity itself.
    identity_roles: Option<Vec<String>>,
    #[serde(skip)]
    pub(super) account: Option<Account>,
}

impl Holder {
    pub(super) fn of_account(account: &Account, tenant: &Tenant, today: Date) -> Self {
        let changed = account.password_changed().map(super::evidence::date_of);
        Self {
            id: account.id(),
            login: account.login().to_owned(),
            name: account.name().map(str::to_owned),
            email: account.email().map(str::to_owned),
            kind: Some(account.kind()),
            role: account.role().map(|role| role.name().to_owned()),
            rank: tenant.rank_of(account),
            scope_type: account.scope().map(|scope| scope.scope_type().clone()),
            scope: account.scope().map(Scope::names),
            disabled: AccountField::Disabled.is_known_in(account).then(|| account.is_disabled()),
            password_login: account.password_login(),
            exec_app: AccountField::ExecApp.is_known_in(account).then(|| account.has_exec_app()),
            comments: safe_to_show(account.comments()),
            manages_admins: match account.kind() {
                AccountKind::Admin => {
                    tenant.roles_of(account).into_iter().map(Role::may_manage_admins).max().flatten()
                }
                AccountKind::Auditor | AccountKind::Partner => Some(false),
            },
            password_age_days: changed.map(|changed| super::evidence::days_between(changed, today)),
            last_activity: None,
            is_listed: !account.is_unlisted(),
            managed_in: Some(if account.is_in_zidentity() { "zidentity" } else { "zia" }.to_owned()),
            zidentity_id: account.person().map(|person| person.id().to_owned()),
            identity_source: account.identity_source().map(str::to_owned),
            roles: Some(account.role_names().into_iter().map(str::to_owned).collect()),
            identity_roles: account
                .person()
                .map(|person| person.identity_roles().map(str::to_owned).collect()),
            role_id: account.role().and_then(RoleRef::id),
            scope_ids: account.scope().map(|scope| scope.entities().iter().map(Entity::id).collect()),
            has_password: account.has_password(),
            account: Some(account.clone()),
        }
    }

    pub(super) fn of_unlisted(admin: &UnlistedAdmin, tenant: &Tenant) -> Self {
        let role = admin.role.as_deref().and_then(|name| tenant.find_role(name).ok());
        Self {
            id: admin.user.id(),
            login: admin.user.email().to_owned(),
            name: admin.user.name().map(str::to_owned),
            kind: Some(AccountKind::Admin),
            role: admin.role.clone(),
            role_id: role.and_then(Role::id),
            rank: role.and_then(Role::rank),
            disabled: admin.disabled,
            managed_in: Some("zidentity".to_owned()),
            roles: admin.role.clone().map(|role| vec![role]),
            comments: safe_to_show(admin.user.comments()),
            manages_admins: role.and_then(Role::may_manage_admins),
            ..Self::default()
        }
    }

    /// The account as a row of a sheet shows it. `known` is the same account, which settles a scope
    /// whose cell is cut or has a semicolon in a name.
    pub(super) fn as_seen(row: &Verdict, known: &Self) -> Self {
        let is_same_scope = known.scope.as_ref().is_some_and(|names| row.shows_scope(names));
        let names = || row.scope.split([';', '\n']).map(text::tidy).filter(|name| !name.is_empty()).collect();
        Self {
            login: row.login.clone(),
            role: row.role.clone(),
            roles: row.other_roles.as_ref().map(|others| row.role.iter().chain(others).cloned().collect()),
            rank: row.rank,
            scope_type: row.scope_type.clone(),
            scope: if is_same_scope { known.scope.clone() } else { Some(names()) },
            scope_ids: if is_same_scope { known.scope_ids.clone() } else { None },
            disabled: row.disabled,
            password_login: row.password_login,
            ..Self::default()
        }
    }

    pub(super) fn without_comments(&self) -> Self {
        Self { comments: String::new(), ..self.clone() }
    }

    /// Whether it holds the role of this name; none if an older review does not say.
    pub(super) fn holds(&self, role: &str) -> Option<bool> {
        Some(self.roles.as_ref()?.iter().any(|held| text::fold(held) == text::fold(role)))
    }

    /// None if it is not in ZIdentity, or an older review does not say.
    pub(super) fn is_identity_super_admin(&self) -> Option<bool> {
        Some(self.identity_roles.as_ref()?.iter().any(|role| is_super_admin_role(role)))
    }

    /// The account's roles beside the highest, which only ZIdentity can give.
    pub fn other_roles(&self) -> impl Iterator<Item = &str> {
        self.roles.iter().flatten().map(String::as_str).filter(|role| Some(*role) != self.role())
    }

    getters! {
        /// The account's id.
        copy id: Option<Id>;
        /// The account's login.
        ref login: &str;
        /// The account's display name.
        as_deref name: Option<&str>;
        /// The account's email address.
        as_deref email: Option<&str>;
        /// What it is for.
        copy kind: Option<AccountKind>;
        /// The account's role's name.
        as_deref role: Option<&str>;
        /// The account's rank.
        copy rank: Option<Rank>;
        /// What its scope is made of.
        as_ref scope_type: Option<&ScopeType>;
        /// The names in its scope.
        as_deref scope: Option<&[String]>;
        /// Whether it is disabled.
        copy disabled: Option<bool>;
        /// Whether it may sign in with a password.
        copy password_login: Option<bool>;
        /// Whether it may use the Executive Insights app.
        copy exec_app: Option<bool>;
        /// The account's comments, or a placeholder if they look like a secret.
        ref comments: &str;
        /// Whether its role may change admins.
        copy manages_admins: Option<bool>;
        /// Days since its password was set.
        copy password_age_days: Option<i64>;
        /// The last day on which the audit log shows it doing anything.
        copy last_activity: Option<Date>;
        /// Whether the service listed it as an admin, as opposed to it being found among the users.
        copy is_listed: bool;
    }

    /// The account's ids. An older review lacks that of a ZIdentity user.
    pub fn identity(&self) -> Option<Identity> {
        Identity::new(self.id, self.zidentity_id.as_deref())
    }

    /// Whether it is enabled, or not known to be disabled.
    pub fn may_be_enabled(&self) -> bool {
        self.disabled != Some(true)
    }

    /// The account's access, in terms that it can be compared with `other` in.
    pub(super) fn access(&self, role: Option<Arc<RoleAccess>>, other: &Self) -> Access {
        let mut flags = PlainValues::default();
        let known = [
            (AccountField::Disabled, self.disabled),
            (AccountField::PasswordLogin, self.password_login),
            (AccountField::ExecApp, self.exec_app),
        ];
        for (field, value) in known {
            if let Some(value) = value {
                flags.set(field, Plain::Flag(value));
            }
        }
        let members = match (&self.scope_ids, &other.scope_ids) {
            (Some(ids), Some(_)) => ids.iter().map(Id::to_string).collect(),
            // An older review named a sub-location without its parent.
            _ => self.scope.iter().flatten().map(|name| Entity::bare_name(name).to_owned()).collect(),
        };
        let reach = self.scope_type.clone().map(|scope_type| Reach { scope_type, members });
        Access {
            role_key: self.role.clone(),
            role,
            rank: self.rank,
            reach,
            flags,
            kind: self.kind,
            has_password: self.has_password,
        }
    }

    pub(super) fn has_secret_in_comments(&self) -> bool {
        self.comments == WITHHELD
    }
}

fn safe_to_show(comments: &str) -> String {
    if looks_secret(comments) { WITHHELD } else { comments }.to_owned()
}
