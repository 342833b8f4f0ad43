//! What a reader of the service does with a snapshot while it builds one.

use super::{Discovery, Tenant, ZIdentity};
use crate::records::{Account, AccountKind, IdentityGroup, Person};

#[allow(missing_docs)]
pub trait TenantExt {
    /// What came of asking ZIdentity for its admins.
    fn zidentity(&self) -> &ZIdentity;

    /// Says why it has no admins from ZIdentity.
    #[must_use]
    fn with_zidentity(self, zidentity: ZIdentity) -> Self;

    /// Adds the people that were found in ZIdentity, in place of the doubt that there are any.
    #[must_use]
    fn with_people(self, org_id: &str, found: Discovery, people: Vec<Person>) -> Self;

    /// Adds the answer to looking for one login.
    #[must_use]
    fn with_person(self, login: &str, person: Option<Person>) -> Self;

    /// Adds that ZIdentity has no user with this id.
    #[must_use]
    fn without_user(self, id: &str) -> Self;

    /// Adds the answer to looking for groups of one name.
    #[must_use]
    fn with_identity_groups(self, name: &str, groups: Vec<IdentityGroup>) -> Self;

    /// The person as an account of this tenant, with what ZIA itself lists of it.
    fn account_of(&self, person: &Person) -> Account;

    /// Adds something that its reader should know, such as where two sources disagree.
    fn remark(&mut self, remark: String);

    /// Whether the list that it was made from shows password login for any account of this kind.
    fn lists_password_login(&self, kind: AccountKind) -> bool;

    /// The accounts whose password login only a read by id would show.
    fn lacking_password_login(&self) -> impl Iterator<Item = &Account>;
}

impl TenantExt for Tenant {
    fn zidentity(&self) -> &ZIdentity {
        &self.zidentity
    }

    fn with_zidentity(mut self, zidentity: ZIdentity) -> Self {
        self.zidentity = zidentity;
        self
    }

    fn with_people(self, org_id: &str, found: Discovery, people: Vec<Person>) -> Self {
        Tenant::with_people(self, org_id, found, people)
    }

    fn with_person(self, login: &str, person: Option<Person>) -> Self {
        Tenant::with_person(self, login, person)
    }

    fn with_identity_groups(self, name: &str, groups: Vec<IdentityGroup>) -> Self {
        Tenant::with_identity_groups(self, name, groups)
    }

    fn without_user(self, id: &str) -> Self {
        Tenant::without_user(self, id)
    }

    fn account_of(&self, person: &Person) -> Account {
        Tenant::account_of(self, person)
    }

    fn remark(&mut self, remark: String) {
        Tenant::remark(self, remark);
    }

    fn lists_password_login(&self, kind: AccountKind) -> bool {
        Tenant::lists_password_login(self, kind)
    }

    fn lacking_password_login(&self) -> impl Iterator<Item = &Account> {
        self.accounts().iter().filter(|account| account.lacks_password_login())
    }
}
