//! What ZIdentity showed of a tenant's human admins.

use std::collections::HashMap;

use super::{Completeness, Gap, Tenant};
use crate::records::{Account, IdentityGroup, Person};
use crate::text;

/// How the human admins were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Discovery {
    AdministratorsGroup,
    EveryUser,
    FlaggedUsers,
}

impl Discovery {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::AdministratorsGroup => "through ZIdentity's administrators group",
            Self::EveryUser => "by reading every ZIdentity user's entitlements",
            Self::FlaggedUsers => "among the users that ZIA flags as admins",
        }
    }
}

/// The people and groups that have been looked up in ZIdentity.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Identities {
    org_id: String,
    /// By folded login. None for a login that ZIdentity does not have.
    people: HashMap<String, Option<Person>>,
    /// By folded name.
    groups: HashMap<String, Vec<IdentityGroup>>,
}

impl Identities {
    getters! {
        /// What tells this tenant's entitlements from a linked tenant's.
        ref org_id: &str;
    }

    pub fn person(&self, login: &str) -> Option<&Person> {
        self.people.get(&text::fold(login))?.as_ref()
    }

    pub fn has_looked_for(&self, login: &str) -> bool {
        self.people.contains_key(&text::fold(login))
    }

    /// Whether ZIdentity showed that this login has no role here. The default admin needs none from there.
    pub fn has_cleared(&self, login: &str) -> bool {
        self.has_looked_for(login)
            && !Account::is_default_login(login)
            && self.person(login).is_none_or(|person| !person.is_admin() && !person.is_doubtful())
    }

    /// None if the name has not been looked up.
    pub(crate) fn groups_named(&self, name: &str) -> Option<&[IdentityGroup]> {
        self.groups.get(&text::fold(name)).map(Vec::as_slice)
    }
}

impl Tenant {
    /// Adds the people that were found in ZIdentity, in place of the doubt that there are any.
    #[must_use]
    #[doc(hidden)]
    pub fn with_people(mut self, org_id: &str, found: Discovery, people: Vec<Person>) -> Self {
        self.identities = Some(Identities { org_id: org_id.to_owned(), ..Identities::default() });
        let mut gaps = self.completeness().gaps().to_vec();
        gaps.retain(|gap| !matches!(gap, Gap::ZIdentity | Gap::NoAdmins));
        gaps.push(Gap::Found(found));
        for person in people {
            self.add_person(person);
        }
        self.with_completeness(Completeness::new(gaps))
    }

    /// Adds the answer to looking for one login.
    #[must_use]
    #[doc(hidden)]
    pub fn with_person(mut self, login: &str, person: Option<Person>) -> Self {
        match (person, &mut self.identities) {
            (Some(person), Some(_)) => {
                if person.is_admin() && !self.has_login(login) {
                    self.remark(format!(
                        "{login} has a role here, though the search for admins did not find them."
                    ));
                }
                self.add_person(person);
            }
            (None, Some(identities)) => drop(identities.people.insert(text::fold(login), None)),
            (_, None) => {}
        }
        self
    }

    /// Adds the answer to looking for groups of one name.
    #[must_use]
    #[doc(hidden)]
    pub fn with_identity_groups(mut self, name: &str, groups: Vec<IdentityGroup>) -> Self {
        if let Some(identities) = &mut self.identities {
            identities.groups.insert(text::fold(name), groups);
        }
        self
    }

    /// The person as an account of this tenant, with what ZIA itself lists of it.
    #[doc(hidden)]
    pub fn account_of(&self, person: &Person) -> Account {
        Account::of_person(person, self.account(person.login()), |name| self.role_named(name))
    }

    fn add_person(&mut self, person: Person) {
        let login = person.login();
        let listed = self.account(person.login());
        let listed_role = listed
            .filter(|account| account.person().is_none())
            .and_then(Account::role)
            .map(|role| role.name().to_owned());
        let is_human = listed.is_none_or(|account| account.kind() == crate::records::AccountKind::Admin);
        if person.is_admin() && is_human {
            if let Some(role) = listed_role.filter(|role| !person.holds(role)) {
                self.remark(format!(
                    "ZIA lists {login} as {role}, and ZIdentity as {}.",
                    person.roles().join(" and ")
                ));
            }
            for role in person.roles() {
                if self.role_named(role).is_none() && !self.roles().is_empty() {
                    self.remark(format!("ZIdentity gives the role \"{role}\", which ZIA does not list."));
                }
            }
            self.put(self.account_of(&person));
        } else if person.is_doubtful() {
            self.remark(format!(
                "{login} has a role in ZIA that does not say in which tenant, and is left out."
            ));
        }
        if let Some(identities) = &mut self.identities {
            identities.people.insert(text::fold(person.login()), Some(person));
        }
    }
}
