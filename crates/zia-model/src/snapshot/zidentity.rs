//! What ZIdentity showed of a tenant's human admins.

use std::collections::{HashMap, HashSet};

use super::{Completeness, Gap, Lookup, RoleList, Tenant, Unseen};
use crate::problem::Problem;
use crate::records::{Account, AccountKind, IdentityGroup, Person, RoleRef};
use crate::text;

/// How the human admins were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Discovery {
    /// Among the members of ZIdentity's predefined group of administrators.
    AdministratorsGroup,
    /// By reading the entitlements of every ZIdentity user.
    EveryUser,
    /// Among the users that ZIA flags as admins.
    FlaggedUsers,
}

impl Discovery {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::AdministratorsGroup => "only ZIdentity's administrators group was searched",
            Self::EveryUser => "admins were found only by reading every ZIdentity user's entitlements",
            Self::FlaggedUsers => "only the users that ZIA flags as admins were searched",
        }
    }
}

/// What came of asking ZIdentity for a tenant's human admins.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub enum ZIdentity {
    /// The tenant keeps its admins in ZIA.
    #[default]
    NotUsed,
    /// This caller may not read it, or cannot reach it.
    Closed,
    /// It answered, and none of its entitlements is for this tenant.
    Unrelated,
    /// A read failed.
    Failed,
    Read(Box<Identities>),
}

/// The people and groups that have been looked up in ZIdentity.
#[derive(Clone, Debug, Default)]
pub struct Identities {
    org_id: String,
    /// By folded login. None for a login that ZIdentity does not have.
    people: HashMap<String, Option<Person>>,
    /// The folded logins that more than one user has.
    shared_logins: HashSet<String>,
    /// By folded name.
    groups: HashMap<String, Vec<IdentityGroup>>,
    /// Folded logins by id. None for an id that ZIdentity does not have.
    logins: HashMap<String, Option<String>>,
    /// The ids of those whom the administrators group has, and who showed no role in any product.
    pub(crate) without_roles: HashSet<String>,
    /// By a user's id, the products that they have as an end user.
    pub(crate) products: HashMap<String, Vec<String>>,
    /// By a user's id, the groups that they are in.
    pub(crate) memberships: HashMap<String, Vec<IdentityGroup>>,
}

impl Identities {
    getters! {
        /// What tells this tenant's entitlements from a linked tenant's.
        ref org_id: &str;
    }

    pub fn has_looked_for(&self, login: &str) -> bool {
        self.people.contains_key(&text::fold(login))
    }

    /// Everyone whose entitlements have been read.
    pub fn people(&self) -> impl Iterator<Item = &Person> {
        self.people.values().flatten()
    }

    /// None if the name has not been looked up.
    pub(crate) fn groups_named(&self, name: &str) -> Option<&[IdentityGroup]> {
        self.groups.get(&text::fold(name)).map(Vec::as_slice)
    }
}

impl ZIdentity {
    /// Whether a role can come from ZIdentity for this login. The default admin is ZIA's own.
    pub fn can_entitle(login: &str) -> bool {
        !Account::is_default_login(login)
    }

    /// Why `tenant` cannot be held to a roster that names ZIdentity groups, if its admins may be there unread.
    pub fn obstacle_in(tenant: &Tenant) -> Option<Problem> {
        let why = match tenant.zidentity {
            Self::NotUsed | Self::Read(_) => return None,
            Self::Unrelated => "none of ZIdentity's entitlements is for this tenant",
            Self::Closed | Self::Failed => "ZIdentity's admins could not be read",
        };
        let mut message = format!("the roster names a zidentity_group, and {why}");
        let gap = tenant.completeness().gaps().first().copied();
        let gap = match gap {
            Some(refused) if refused.is_one_refused_route() => {
                message += &format!(": {refused}");
                refused
            }
            _ => Gap::ZIdentity,
        };
        Some(gap.advise(Problem::forbidden("zidentity-closed", message)))
    }

    /// Everyone whose entitlements have been read.
    pub(crate) fn people(&self) -> impl Iterator<Item = &Person> {
        let known = match self {
            Self::Read(known) => Some(known),
            Self::NotUsed | Self::Closed | Self::Unrelated | Self::Failed => None,
        };
        known.into_iter().flat_map(|known| known.people())
    }

    /// Those of the person's Super Admin roles, in ZIdentity and in other ZIA tenants, that no other enabled user holds.
    pub(crate) fn sole_super_admin_roles<'p>(&self, person: &'p Person) -> Vec<&'p str> {
        let others: Vec<_> =
            self.people().filter(|other| other.id() != person.id() && other.enabled != Some(false)).collect();
        let is_sole = |role: &&String| others.iter().all(|other| !other.elsewhere.contains(*role));
        person.super_admin_roles_elsewhere().filter(is_sole).map(String::as_str).collect()
    }

    /// ZIdentity's id for each ZIA tenant in which anyone has a role, and whether that is this one.
    pub(super) fn zia_services(&self) -> HashMap<String, bool> {
        self.people().flat_map(|person| person.zia_services.clone()).collect()
    }

    /// Whether more than one user has this login. Logins are compared without case, so zia cannot tell which is meant.
    pub(crate) fn is_shared(&self, login: &str) -> bool {
        matches!(self, Self::Read(known) if known.shared_logins.contains(&text::fold(login)))
    }

    pub(crate) fn shared_login(login: &str) -> Problem {
        Problem::invalid("ambiguous-name", "more than one ZIdentity user has this login, ignoring case")
            .with_subject(text::fold(login))
            .with_hint("Rename one of them in the ZIdentity Admin Console.")
    }

    /// Whether it showed that this login has no role here.
    pub(crate) fn has_cleared(&self, login: &str) -> bool {
        let Self::Read(known) = self else { return false };
        let has_no_role = |person: &Option<Person>| person.as_ref().is_none_or(|person| person.has_no_role());
        Self::can_entitle(login) && known.people.get(&text::fold(login)).is_some_and(has_no_role)
    }
}

impl Tenant {
    /// The ZIdentity user with this login, whether or not they are an admin.
    pub(crate) fn look_up_person(&self, login: &str) -> Lookup<&Person> {
        let answer = match &self.zidentity {
            ZIdentity::NotUsed => return Lookup::Absent,
            ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => None,
            ZIdentity::Read(known) => known.people.get(&text::fold(login)),
        };
        match answer {
            Some(Some(person)) => Lookup::Found(person),
            Some(None) => Lookup::Absent,
            None => Lookup::Unseen(Unseen::Hidden(self.completeness().clone())),
        }
    }

    /// The ZIdentity user with this id, whatever their login is now.
    pub(crate) fn look_up_user(&self, id: &str) -> Lookup<&Person> {
        let answer = match &self.zidentity {
            ZIdentity::Read(known) => known.logins.get(id),
            ZIdentity::NotUsed | ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => None,
        };
        match answer.map(|login| login.as_deref().map(|login| self.look_up_person(login))) {
            Some(Some(Lookup::Found(person))) if person.id() == id => Lookup::Found(person),
            Some(None) => Lookup::Absent,
            Some(Some(_)) | None => Lookup::Unseen(Unseen::Hidden(self.completeness().clone())),
        }
    }

    /// Adds that ZIdentity has no user with this id.
    pub(crate) fn without_user(mut self, id: &str) -> Self {
        if let ZIdentity::Read(known) = &mut self.zidentity {
            known.logins.insert(id.to_owned(), None);
        }
        self
    }

    /// Adds the people that were found in ZIdentity, in place of the doubt that there are any.
    pub(crate) fn with_people(mut self, org_id: &str, found: Discovery, people: Vec<Person>) -> Self {
        self.zidentity =
            ZIdentity::Read(Box::new(Identities { org_id: org_id.to_owned(), ..Identities::default() }));
        let mut gaps = self.completeness().gaps().to_vec();
        gaps.retain(|gap| !matches!(gap, Gap::ZIdentity | Gap::NoAdmins));
        gaps.push(Gap::Found(found));
        for person in people {
            if found == Discovery::AdministratorsGroup && person.holdings().is_empty() && !person.is_silent()
            {
                if let ZIdentity::Read(known) = &mut self.zidentity {
                    known.without_roles.insert(person.id().to_owned());
                }
                self.remark(format!(
                    "ZIdentity lists {} as an administrator, and at first showed no role for them in any product.",
                    person.login()
                ));
            }
            self.add_person(person);
        }
        self.with_completeness(Completeness::new(gaps))
    }

    /// Adds every ZIdentity user. Also says whether that agrees with the search for admins, and leaves no doubt about anyone.
    pub(crate) fn with_everyone(mut self, people: Vec<Person>) -> (Self, bool) {
        let ZIdentity::Read(known) = &self.zidentity else { return (self, false) };
        let listed: HashSet<_> = people.iter().map(Person::id).collect();
        let unlisted = known.people().filter(|person| !listed.contains(person.id()));
        let mut unlisted: Vec<_> = unlisted.map(|person| person.login().to_owned()).collect();
        unlisted.sort();
        let mut is_sure = unlisted.is_empty();
        if !is_sure {
            self.remark(format!(
                "ZIdentity's list of users lacks these administrators: {}.",
                unlisted.join(", ")
            ));
        }
        for person in people {
            let was_known = matches!(self.look_up_user(person.id()), Lookup::Found(_));
            is_sure &= (was_known || !person.is_admin())
                && !person.is_silent()
                && (person.is_admin() || !person.is_doubtful());
            let login = person.login().to_owned();
            self = self.with_person(&login, Some(person));
        }
        (self, is_sure)
    }

    /// Adds the answer to looking for one login.
    pub(crate) fn with_person(mut self, login: &str, person: Option<Person>) -> Self {
        let ZIdentity::Read(known) = &mut self.zidentity else { return self };
        let Some(person) = person else {
            known.people.insert(text::fold(login), None);
            return self;
        };
        if person.is_admin() && !self.has_login(login) {
            self.remark(format!("{login} has a role here, though the search for admins did not find them."));
        }
        self.add_person(person);
        self
    }

    /// Adds the answer to looking for groups of one name.
    pub(crate) fn with_identity_groups(mut self, name: &str, groups: Vec<IdentityGroup>) -> Self {
        if let ZIdentity::Read(known) = &mut self.zidentity {
            known.groups.insert(text::fold(name), groups);
        }
        self
    }

    /// The person as an account of this tenant, with what ZIA itself lists of it.
    pub(crate) fn account_of(&self, person: &Person) -> Account {
        let listed = self.account(person.login()).filter(|account| account.kind() == AccountKind::Admin);
        Account::of_person(person, listed, |name| self.role_named(name))
    }

    /// The same, if the tenant's roles were these.
    pub(crate) fn account_under(&self, person: &Person, roles: &RoleList) -> Account {
        let listed = self.account(person.login()).filter(|account| account.kind() == AccountKind::Admin);
        let planned = |name: &str| roles.held_as(&RoleRef::of(self.role_named(name)?));
        Account::of_person(person, listed, |name| planned(name).or(self.role_named(name)))
    }

    fn add_person(&mut self, person: Person) {
        let login = person.login();
        if matches!(self.look_up_person(login), Lookup::Found(other) if other.id() != person.id() && other.login() != login)
        {
            self.remark(format!(
                "More than one ZIdentity user has the login {login}, ignoring case, and only one is shown."
            ));
            if let ZIdentity::Read(known) = &mut self.zidentity {
                known.shared_logins.insert(text::fold(login));
            }
        }
        let listed = self.account(person.login());
        let listed_role = listed
            .filter(|account| account.person().is_none() && account.kind() == AccountKind::Admin)
            .and_then(Account::role)
            .map(|role| role.name().to_owned());
        if person.is_admin() {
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
        } else if person.is_unexplained() {
            self.remark(format!(
                "ZIdentity lists {login} as an administrator, and gave no entitlements for them."
            ));
        } else if person.is_doubtful() {
            self.remark(format!(
                "{login} has a role in ZIA that does not say in which tenant, and is left out."
            ));
        }
        if let ZIdentity::Read(known) = &mut self.zidentity {
            known.logins.insert(person.id().to_owned(), Some(text::fold(person.login())));
            known.people.insert(text::fold(person.login()), Some(person));
        }
    }
}
