//! What a snapshot lacked.

use std::collections::BTreeSet;

use crate::records::{Directory, Id};

/// What planning looked for in a [`Tenant`](crate::Tenant) and did not find there.
///
/// The planner reports this itself, so that nothing is fetched that a plan does not use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Needs(pub(crate) Reads);

impl Needs {
    /// Lists in which a name had to be looked up.
    pub fn directories(&self) -> &BTreeSet<Directory> {
        &self.0.directories
    }

    /// Accounts to read by id, because their list row lacks a fact.
    pub fn whole_accounts(&self) -> &BTreeSet<Id> {
        &self.0.whole_accounts
    }

    /// Users whose groups are wanted.
    pub fn users_by_id(&self) -> &BTreeSet<Id> {
        &self.0.users_by_id
    }

    /// Addresses, in lower case, of users that may or may not exist.
    pub fn users_by_email(&self) -> &BTreeSet<String> {
        &self.0.users_by_email
    }

    /// Whether the password-expiry settings are wanted.
    pub fn password_expiry(&self) -> bool {
        self.0.password_expiry
    }

    /// Whether the snapshot had everything.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// The reads that would supply a plan's [`Needs`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Reads {
    pub directories: BTreeSet<Directory>,
    /// Lists that would show whether a name still means what an account holds. A plan can do without.
    pub directories_to_compare: BTreeSet<Directory>,
    pub whole_accounts: BTreeSet<Id>,
    pub users_by_id: BTreeSet<Id>,
    pub users_by_email: BTreeSet<String>,
    /// The same, where a plan can do without.
    pub users_to_compare: BTreeSet<String>,
    pub password_expiry: bool,
    /// Logins, in lower case, to look up in ZIdentity.
    pub people: BTreeSet<String>,
    /// Ids of ZIdentity users, whose logins may have changed.
    pub people_by_id: BTreeSet<String>,
    /// Names of ZIdentity groups whose members are wanted.
    pub identity_groups: BTreeSet<String>,
    /// Ids of leavers who show no role, though the administrators group has them. Their entitlements may only be late.
    pub late_people: BTreeSet<String>,
    /// Ids of ZIdentity users whose products as end users are wanted. A plan can do without.
    pub products_of: BTreeSet<String>,
    /// Ids of ZIdentity users whose groups are wanted. A plan can do without.
    pub groups_of: BTreeSet<String>,
    /// A plan can do without these too.
    pub api_clients: bool,
}

impl Reads {
    /// Adds what `needs` calls for, and returns the part of it that is new.
    pub fn add(&mut self, needs: &Needs) -> Self {
        let wanted = &needs.0;
        let password_expiry = wanted.password_expiry && !self.password_expiry;
        self.password_expiry |= password_expiry;
        let api_clients = wanted.api_clients && !self.api_clients;
        self.api_clients |= api_clients;
        Self {
            directories: add_new(&mut self.directories, &wanted.directories),
            directories_to_compare: add_new(&mut self.directories_to_compare, &wanted.directories_to_compare),
            whole_accounts: add_new(&mut self.whole_accounts, &wanted.whole_accounts),
            users_by_id: add_new(&mut self.users_by_id, &wanted.users_by_id),
            users_by_email: add_new(&mut self.users_by_email, &wanted.users_by_email),
            users_to_compare: add_new(&mut self.users_to_compare, &wanted.users_to_compare),
            password_expiry,
            people: add_new(&mut self.people, &wanted.people),
            people_by_id: add_new(&mut self.people_by_id, &wanted.people_by_id),
            identity_groups: add_new(&mut self.identity_groups, &wanted.identity_groups),
            late_people: add_new(&mut self.late_people, &wanted.late_people),
            products_of: add_new(&mut self.products_of, &wanted.products_of),
            groups_of: add_new(&mut self.groups_of, &wanted.groups_of),
            api_clients,
        }
    }
}

fn add_new<T: Clone + Ord>(known: &mut BTreeSet<T>, wanted: &BTreeSet<T>) -> BTreeSet<T> {
    let new = wanted - known;
    known.extend(new.iter().cloned());
    new
}
