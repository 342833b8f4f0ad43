//! Who is signed in.

use crate::records::{Account, Rank, Role, RoleKind, RoleRef, Scope};
use crate::text;

/// The admin or client on whose behalf changes are made. Any part of it may be unknown, as it
/// is for most OAuth clients.
#[derive(Clone, Debug, Default)]
pub struct Caller {
    login: Option<String>,
    account: Option<Account>,
    role: Option<Role>,
    api_role: Option<String>,
}

impl Caller {
    /// A caller about whom nothing is known.
    pub fn unknown() -> Self {
        Self::default()
    }

    /// A caller known only by the login that it signed in with.
    pub fn with_login(login: impl Into<String>) -> Self {
        Self { login: Some(login.into()), ..Self::default() }
    }

    /// A caller whose own record is known.
    pub fn with_account(account: Account) -> Self {
        Self { login: Some(account.login().to_owned()), account: Some(account), ..Self::default() }
    }

    /// Names the API role that an OAuth client's own credentials ask for.
    #[must_use]
    pub fn with_api_role(self, name: Option<String>) -> Self {
        Self { api_role: name, ..self }
    }

    /// Fills in what the tenant's accounts and roles say about it.
    #[must_use]
    pub fn completed_from(mut self, accounts: &[Account], roles: &[Role]) -> Self {
        if self.account.as_ref().and_then(Account::role).is_none()
            && let Some(listed) = accounts.iter().find(|account| self.is(account))
        {
            self.account = Some(listed.clone());
        }
        let held = self.account.as_ref().and_then(Account::role);
        let is_held = |role: &&Role| match (held, &self.api_role) {
            (Some(held), _) => held.refers_to(role),
            (None, Some(name)) => role.kind() == RoleKind::Api && text::fold(role.name()) == text::fold(name),
            (None, None) => false,
        };
        self.role = roles.iter().find(is_held).cloned();
        self
    }

    getters! {
        /// The caller's login.
        as_deref login: Option<&str>;
        /// The caller's own record.
        as_ref account: Option<&Account>;
        /// The caller's role.
        as_ref role: Option<&Role>;
    }

    /// The caller's rank. Rank does not apply to the holder of an API role.
    pub fn rank(&self) -> Option<Rank> {
        let held = self.account.as_ref()?.role();
        let role_type = self.role.as_ref().and_then(Role::role_type).or(held.and_then(RoleRef::role_type));
        if RoleKind::of_type(role_type) == RoleKind::Api {
            return None;
        }
        self.role.as_ref().and_then(Role::rank).or(held.and_then(RoleRef::rank))
    }

    /// The caller's scope.
    pub fn scope(&self) -> Option<&Scope> {
        self.account.as_ref()?.scope()
    }

    /// Whether `account` is the caller's own.
    pub fn is(&self, account: &Account) -> bool {
        let own_id = self.account.as_ref().and_then(Account::id);
        match (own_id, account.id()) {
            (Some(own), Some(other)) if own == other => true,
            _ => self.login.as_deref().is_some_and(|login| text::fold(login) == text::fold(account.login())),
        }
    }
}
