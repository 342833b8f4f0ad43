//! Acts that are asked for by name.

use super::{AccountSpec, RoleSpec, UserSpec};

/// A way to take an account's access away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Removal {
    /// Disable it, which can be undone except for its password.
    Disable,
    /// Keep only its user.
    Convert,
    /// Delete it and its user.
    Delete,
}

words!(Removal { Disable => "disable", Convert => "convert", Delete => "delete" });

/// One thing to do to a tenant. Unlike a roster entry, it is an error if its target is missing,
/// or already there.
///
/// ```
/// use zia_model::{AccountSpec, Intent, Plan};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let disable = Intent::update_account(AccountSpec::new("jo@example.com").disabled(true));
/// let plan = Plan::for_intents(&[disable], tenant);
/// assert!(plan.changes()[0].account_after().is_some_and(|jo| jo.is_disabled()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Intent(pub(crate) Act);

#[derive(Clone, Debug)]
pub(crate) enum Act {
    CreateAccount(AccountSpec),
    UpdateAccount(AccountSpec),
    ConvertAccount(AccountSpec),
    DeleteAccount(String),
    /// Removes every record of a login.
    Offboard(AccountSpec, Removal, super::Means),
    CreateRole(RoleSpec),
    UpdateRole(RoleSpec),
    DeleteRole(String),
    CreateUser(UserSpec),
    SetPasswordExpiry {
        enabled: Option<bool>,
        days: Option<i64>,
    },
}

impl Intent {
    pub(crate) fn has_password(&self) -> bool {
        match &self.0 {
            Act::CreateAccount(spec) | Act::UpdateAccount(spec) => spec.password.is_some(),
            Act::CreateUser(spec) => spec.password.is_some(),
            _ => false,
        }
    }

    /// Create an admin, auditor or partner client.
    pub fn create_account(spec: AccountSpec) -> Self {
        Self(Act::CreateAccount(spec))
    }

    /// Change what `spec` sets, and nothing else.
    pub fn update_account(spec: AccountSpec) -> Self {
        Self(Act::UpdateAccount(spec))
    }

    /// Take away the admin rights and keep the user, in the groups and department of `spec`.
    /// Without groups, the user keeps its present ones.
    pub fn convert_account(spec: AccountSpec) -> Self {
        Self(Act::ConvertAccount(spec))
    }

    /// Delete an account together with its user.
    pub fn delete_account(login_or_id: impl Into<String>) -> Self {
        Self(Act::DeleteAccount(login_or_id.into()))
    }

    /// Take away the access of the account that `spec` names. Its groups serve a conversion.
    pub fn remove_account(spec: AccountSpec, how: Removal) -> Self {
        match how {
            Removal::Disable => Self::update_account(AccountSpec::new(spec.login).disabled(true)),
            Removal::Convert => Self::convert_account(spec),
            Removal::Delete => Self::delete_account(spec.login),
        }
    }

    /// Create a role.
    pub fn create_role(spec: RoleSpec) -> Self {
        Self(Act::CreateRole(spec))
    }

    /// Change what `spec` sets, and nothing else.
    pub fn update_role(spec: RoleSpec) -> Self {
        Self(Act::UpdateRole(spec))
    }

    /// Delete a role that nobody holds.
    pub fn delete_role(name_or_id: impl Into<String>) -> Self {
        Self(Act::DeleteRole(name_or_id.into()))
    }

    /// Create an ordinary user.
    pub fn create_user(spec: UserSpec) -> Self {
        Self(Act::CreateUser(spec))
    }

    /// Change whether admins' passwords expire, after how many days, or both.
    pub fn set_password_expiry(enabled: Option<bool>, days: Option<i64>) -> Self {
        Self(Act::SetPasswordExpiry { enabled, days })
    }
}
