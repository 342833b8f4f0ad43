//! What a reader of the service does with a snapshot while it builds one.

use super::{Completeness, Discovery, Gap, Tenant, ZIdentity};
use crate::records::{Account, AccountKind, ApiClient, IdentityGroup, Person};
use crate::text;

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

    /// Adds the OneAPI clients, with what people's entitlements show of which tenant their roles are in.
    #[must_use]
    fn with_api_clients(self, clients: Vec<ApiClient>) -> Self;

    /// Adds the products that the ZIdentity user with this id has as an end user.
    #[must_use]
    fn with_products_of(self, id: &str, products: Vec<String>) -> Self;

    /// Adds the groups that the ZIdentity user with this id is in.
    #[must_use]
    fn with_groups_of(self, id: &str, groups: Vec<IdentityGroup>) -> Self;

    /// Adds every ZIdentity user, with their entitlements. Also says whether that agrees with what the
    /// search for admins had found, and leaves no doubt about anyone.
    fn with_everyone(self, people: Vec<Person>) -> (Self, bool)
    where
        Self: Sized;

    /// Says that no admin in ZIdentity can have been missed.
    #[must_use]
    fn with_every_admin_found(self) -> Self;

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

    fn with_api_clients(mut self, clients: Vec<ApiClient>) -> Self {
        let services = self.zidentity.zia_services();

        let is_this_tenant = |service: &str| services.get(service).copied();
        let mut clients: Vec<_> = clients.into_iter().map(|client| client.settled(is_this_tenant)).collect();

        clients.sort_by_cached_key(|client| text::fold(client.name()));
        self.api_clients = Some(clients);
        self
    }

    fn with_products_of(mut self, id: &str, products: Vec<String>) -> Self {
        if let ZIdentity::Read(known) = &mut self.zidentity {
            known.products.insert(id.to_owned(), products);
        }
        self
    }

    fn with_groups_of(mut self, id: &str, groups: Vec<IdentityGroup>) -> Self {
        if let ZIdentity::Read(known) = &mut self.zidentity {
            known.memberships.insert(id.to_owned(), groups);
        }
        self
    }

    fn with_everyone(self, people: Vec<Person>) -> (Self, bool) {
        Tenant::with_everyone(self, people)
    }

    fn with_every_admin_found(self) -> Self {
        let gaps =
            self.completeness().gaps().iter().copied().filter(|gap| !matches!(gap, Gap::Found(_))).collect();
        self.with_completeness(Completeness::new(gaps))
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
