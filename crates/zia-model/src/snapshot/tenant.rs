//! A snapshot of a tenant: everything that planning and the rules may look at.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::{Caller, Completeness, Listed, RoleList, ZIdentity};
use crate::problem::Problem;
use crate::records::{
    Access, Account, AccountKind, ApiClient, Comparison, Directory, Entity, Id, PasswordExpiry, Rank, Role,
    RoleKind, Scope, User,
};
use crate::{text, words};

/// What ties a saved plan or a journal to one tenant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TenantId {
    name: String,
    /// Tenants of one cloud can share an address, but not the id of their oldest role.
    pub(crate) oldest_role: Option<Id>,
}

impl TenantId {
    getters! {
        /// The name that the connection gave the tenant.
        ref name: &str;
    }

    pub(crate) fn ensure_same(&self, other: &Self, what: &str) -> Result<(), Problem> {
        let message = if self.name != other.name {
            format!("this {what} belongs to {}, not to {}", self.name, other.name)
        } else if self.oldest_role.zip(other.oldest_role).is_some_and(|(a, b)| a != b) {
            format!("this {what} belongs to another tenant at {}", self.name)
        } else {
            return Ok(());
        };
        Err(Problem::forbidden("other-tenant", message)
            .with_hint(format!("Connect to the tenant that the {what} was made for.")))
    }
}

/// A tenant as it was read.
///
/// Only accounts and roles are always present. [`Needs`](crate::Needs) says what else a
/// particular plan requires.
///
/// ```
/// use zia_model::{Lookup, Tenant};
///
/// let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// let tenant = Tenant::new(accounts, roles);
///
/// let Lookup::Found(jo) = tenant.look_up("JO@example.com") else { unreachable!() };
/// assert_eq!(tenant.role_of(jo).map(|role| role.name()), Some("Help Desk"));
/// assert_eq!(tenant.look_up("kim@example.com"), Lookup::Absent);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Tenant {
    name: String,
    accounts: Vec<Account>,
    by_login: HashMap<String, Vec<usize>>,
    by_email: HashMap<String, Vec<usize>>,
    roles: RoleList,
    caller: Caller,
    completeness: Completeness,
    directories: BTreeMap<Directory, Listed>,
    users: HashMap<String, User>,
    password_expiry: Option<PasswordExpiry>,
    pub(crate) zidentity: ZIdentity,
    pub(super) api_clients: Option<Vec<ApiClient>>,
    remarks: Vec<String>,
    /// The kinds for which the list itself showed password login.
    kinds_with_flag: HashSet<AccountKind>,
}

impl Tenant {
    /// A tenant with exactly these accounts and roles, and an unknown caller.
    pub fn new(accounts: Vec<Account>, roles: Vec<Role>) -> Self {
        let mut tenant = Self { roles: RoleList::new(roles), ..Self::default() };
        for account in accounts {
            tenant.kinds_with_flag.extend(account.password_login().map(|_| account.kind()));
            tenant.push(account);
        }
        tenant
    }

    /// Names the tenant, for plans and journals.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Says who is signed in.
    #[must_use]
    pub fn with_caller(mut self, caller: Caller) -> Self {
        self.caller = caller.completed_from(&self.accounts, &self.roles);
        self
    }

    /// Says whether accounts may be missing.
    #[must_use]
    pub fn with_completeness(mut self, completeness: Completeness) -> Self {
        self.completeness = completeness;
        self
    }

    /// Adds an account, or replaces the one with the same login and id.
    #[must_use]
    pub fn with_account(mut self, account: Account) -> Self {
        self.put(account);
        self
    }

    pub(super) fn put(&mut self, account: Account) {
        let mut account = self.qualified(account);
        let Some(&at) =
            self.positions(account.login()).iter().find(|&&at| self.accounts[at].id() == account.id())
        else {
            return self.push(account);
        };
        if let (Some(person), None) = (self.accounts[at].person(), account.person()) {
            account = Account::of_person(person, Some(&account), |name| self.role_named(name));
        }
        self.accounts[at] = account;
    }

    /// Adds something that its reader should know, such as where two sources disagree.
    pub(crate) fn remark(&mut self, remark: String) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    pub(crate) fn role_named(&self, name: &str) -> Option<&Role> {
        self.roles.named(name).max_by_key(|role| (role.kind() == RoleKind::Admin, role.name() == name))
    }

    /// Adds one of the lists in which names are looked up.
    #[must_use]
    pub fn with_directory(mut self, directory: Directory, entities: Vec<Entity>) -> Self {
        self.directories.insert(directory, Listed::new(entities));
        self.accounts = self.accounts.iter().map(|account| self.qualified(account.clone())).collect();
        self
    }

    /// Adds users that are known to exist.
    #[must_use]
    pub fn with_users(mut self, users: impl IntoIterator<Item = User>) -> Self {
        self.users.extend(users.into_iter().map(|user| (text::fold(user.email()), user)));
        self
    }

    /// Adds the password-expiry settings.
    #[must_use]
    pub fn with_password_expiry(mut self, settings: PasswordExpiry) -> Self {
        self.password_expiry = Some(settings);
        self
    }

    getters! {
        /// The name that the connection gave it.
        ref name: &str;
        /// The accounts that the caller can see.
        ref accounts: &[Account];
        /// The roles of every kind.
        ref roles: &[Role];
        /// Who is signed in.
        ref caller: &Caller;
        /// Whether accounts may be missing.
        ref completeness: &Completeness;
        /// The password-expiry settings, if they were read.
        as_ref password_expiry: Option<&PasswordExpiry>;

        /// Where two sources disagree, or why one could not be read.
        ref remarks: &[String];
    }

    /// What ties a plan or a journal to this tenant.
    pub fn id(&self) -> TenantId {
        let built_in = self.roles.iter().filter(|role| !role.is_editable());
        TenantId { name: self.name.clone(), oldest_role: built_in.filter_map(Role::id).min() }
    }

    /// The account with this login, ignoring case, if there is exactly one. An auditor or a partner
    /// client comes before a ZIdentity admin of the same login.
    pub fn account(&self, login: &str) -> Option<&Account> {
        match self.positions(login) {
            [only] => self.accounts.get(*only),
            &[first, _] if self.person_beside(login).is_some() => self.accounts.get(first),
            _ => None,
        }
    }

    /// The ZIdentity admin who has the login of one of ZIA's auditors or partner clients.
    pub(crate) fn person_beside(&self, login: &str) -> Option<&Account> {
        let &[first, second] = self.positions(login) else { return None };
        let person = &self.accounts[second];
        (self.accounts[first].kind() != AccountKind::Admin && person.is_unlisted()).then_some(person)
    }

    /// Whether a ZIdentity role of this name allows nothing that the role `limit` does not.
    pub(crate) fn is_within(&self, role: &str, limit: &str) -> bool {
        let is_no_more = |(role, limit): (&Role, &Role)| {
            role.rank().is_some() && !Comparison::of_roles(limit.access(), role.access()).has_gains()
        };
        text::fold(role) == text::fold(limit)
            || self.role_named(role).zip(self.role_named(limit)).is_some_and(is_no_more)
    }

    /// The role with this whole name or id, or a problem that suggests a near miss.
    ///
    /// # Errors
    ///
    /// `unknown-name`, or `ambiguous-name` if several roles match.
    pub fn find_role(&self, name_or_id: &str) -> Result<&Role, Problem> {
        self.roles.find(name_or_id, || words::closest(name_or_id, self.roles.iter().map(Role::name)))
    }

    /// Whether the list that it was made from shows password login for any account of this kind.
    pub(crate) fn lists_password_login(&self, kind: AccountKind) -> bool {
        self.kinds_with_flag.contains(&kind)
    }

    /// The full record of an account's role.
    pub fn role_of(&self, account: &Account) -> Option<&Role> {
        self.roles.held_as(account.role()?)
    }

    /// The full records of all an account's roles. In ZIdentity a person can have several.
    pub fn roles_of(&self, account: &Account) -> Vec<&Role> {
        match account.person() {
            Some(person) => person.roles().iter().filter_map(|name| self.role_named(name)).collect(),
            None => Vec::from_iter(self.role_of(account)),
        }
    }

    /// An account's rank. If its record and its role disagree, the higher one counts.
    pub fn rank_of(&self, account: &Account) -> Option<Rank> {
        if account.kind() == AccountKind::Auditor {
            return None;
        }
        self.role_of(account).and_then(Role::rank).max(account.rank())
    }

    /// Whether an enabled super admin can be seen.
    pub fn has_super_admin(&self) -> bool {
        let is_enabled_admin =
            |account: &&Account| account.kind() == AccountKind::Admin && !account.is_disabled();
        self.accounts
            .iter()
            .filter(is_enabled_admin)
            .any(|account| self.rank_of(account) == Some(Rank::HIGHEST))
    }

    /// The OneAPI clients of its ZIdentity, if they were read.
    pub fn api_clients(&self) -> Option<&[ApiClient]> {
        self.api_clients.as_deref()
    }

    /// Those that hold this API role, or may.
    pub(crate) fn clients_holding(&self, role: &Role) -> Option<Vec<&ApiClient>> {
        let is_it = |name: &String| text::fold(name) == text::fold(role.name());
        let holds = |client: &&ApiClient| client.roles().iter().chain(client.possible_roles()).any(is_it);
        Some(self.api_clients()?.iter().filter(holds).collect())
    }

    pub(crate) fn access_of(&self, account: &Account) -> Access {
        Access::of(account, self.role_of(account), self.rank_of(account)).with_roles(self.roles_of(account))
    }

    /// The other accounts that share an address with this login, or with its account.
    pub(crate) fn others_of(&self, login: &str) -> impl Iterator<Item = &Account> {
        let own_email = self.account(login).and_then(Account::email);
        let addresses: BTreeSet<_> = [Some(login), own_email].into_iter().flatten().map(text::fold).collect();
        let own = self.positions(login);
        let positions = addresses.into_iter().filter(|address| !address.is_empty()).flat_map(|address| {
            self.by_login.get(&address).into_iter().chain(self.by_email.get(&address)).flatten()
        });
        positions.filter(move |at| !own.contains(at)).map(|&at| &self.accounts[at])
    }

    pub(crate) fn has_login(&self, login: &str) -> bool {
        !self.positions(login).is_empty()
    }

    pub(crate) fn directory(&self, directory: Directory) -> Option<&Listed> {
        self.directories.get(&directory)
    }

    /// `account`, with the names in its scope told apart from any that share them.
    fn qualified(&self, account: Account) -> Account {
        let Some(scope) = account.scope() else { return account };
        let Some(listed) = scope.scope_type().directory().and_then(|directory| self.directory(directory))
        else {
            return account;
        };
        let entities = scope.entities().iter().map(|entity| listed.qualify(entity)).collect();
        let qualified = Scope::new(scope.scope_type().clone(), entities);
        if qualified == *scope { account } else { account.edited(|record| qualified.write(record)) }
    }

    pub(crate) fn user(&self, email: &str) -> Option<&User> {
        self.users.get(&text::fold(email))
    }

    pub(crate) fn user_of(&self, account: &Account) -> Option<&User> {
        let by_id = || self.users.values().find(|user| user.id().is_some() && user.id() == account.id());
        self.user(account.login()).or_else(by_id)
    }

    fn positions(&self, login: &str) -> &[usize] {
        self.by_login.get(&text::fold(login)).map_or(&[], Vec::as_slice)
    }

    fn push(&mut self, account: Account) {
        self.by_login.entry(text::fold(account.login())).or_default().push(self.accounts.len());
        // Most accounts have their login for an address, and are found by that.
        if let Some(email) =
            account.email().map(text::fold).filter(|email| *email != text::fold(account.login()))
        {
            self.by_email.entry(email).or_default().push(self.accounts.len());
        }
        self.accounts.push(account);
    }
}
