//! What a snapshot lacked.

use std::collections::BTreeSet;

use crate::records::{Directory, Id};

/// What planning looked for in a [`Tenant`](crate::Tenant) and did not find there.
///
/// The planner reports this itself, so that nothing is fetched that a plan does not use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub(super) directories: BTreeSet<Directory>,
    pub(super) directories_to_compare: BTreeSet<Directory>,
    pub(super) whole_accounts: BTreeSet<Id>,
    pub(super) users_by_id: BTreeSet<Id>,
    pub(super) users_by_email: BTreeSet<String>,
    pub(super) password_expiry: bool,
    pub(super) people: BTreeSet<String>,
    pub(super) identity_groups: BTreeSet<String>,
}

impl Needs {
    getters! {
        /// Lists in which a name had to be looked up.
        ref directories: &BTreeSet<Directory>;
        /// Lists that would show whether a name still means what an account holds. A plan can do without.
        #[doc(hidden)]
        ref directories_to_compare: &BTreeSet<Directory>;
        /// Accounts to read by id, because their list row lacks a fact.
        ref whole_accounts: &BTreeSet<Id>;
        /// Users whose groups are wanted.
        ref users_by_id: &BTreeSet<Id>;
        /// Addresses, in lower case, of users that may or may not exist.
        ref users_by_email: &BTreeSet<String>;
        /// Whether the password-expiry settings are wanted.
        copy password_expiry: bool;
        /// Logins, in lower case, to look up in ZIdentity.
        #[doc(hidden)]
        ref people: &BTreeSet<String>;
        /// Names of ZIdentity groups whose members are wanted.
        #[doc(hidden)]
        ref identity_groups: &BTreeSet<String>;
    }

    /// What is needed and is not in `supplied`.
    #[must_use]
    #[doc(hidden)]
    pub fn beyond(&self, supplied: &Self) -> Self {
        Self {
            directories: &self.directories - &supplied.directories,
            directories_to_compare: &self.directories_to_compare - &supplied.directories_to_compare,
            whole_accounts: &self.whole_accounts - &supplied.whole_accounts,
            users_by_id: &self.users_by_id - &supplied.users_by_id,
            users_by_email: &self.users_by_email - &supplied.users_by_email,
            people: &self.people - &supplied.people,
            identity_groups: &self.identity_groups - &supplied.identity_groups,
            password_expiry: self.password_expiry && !supplied.password_expiry,
        }
    }

    /// What either needs.
    #[must_use]
    #[doc(hidden)]
    pub fn and(&self, other: &Self) -> Self {
        Self {
            directories: &self.directories | &other.directories,
            directories_to_compare: &self.directories_to_compare | &other.directories_to_compare,
            whole_accounts: &self.whole_accounts | &other.whole_accounts,
            users_by_id: &self.users_by_id | &other.users_by_id,
            users_by_email: &self.users_by_email | &other.users_by_email,
            people: &self.people | &other.people,
            identity_groups: &self.identity_groups | &other.identity_groups,
            password_expiry: self.password_expiry || other.password_expiry,
        }
    }

    /// Whether the snapshot had everything.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}
