//! A change of role that is made by leaving and joining ZIdentity groups.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::exchange::stale;
use super::{Change, Edit};
use crate::problem::Problem;
use crate::records::{AccountField, Comparison, IdentityGroup, Membership, Person, Record, User};
use crate::snapshot::Tenant;
use crate::text;

/// Groups are left first, so that the person never holds both the old role and the new.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Regrouping {
    /// As they are before it.
    pub(crate) person: Person,
    pub(crate) leave: Vec<IdentityGroup>,
    pub(crate) join: Vec<IdentityGroup>,
    /// Their roles in this tenant afterwards.
    pub(crate) roles: Vec<String>,
    /// What they had elsewhere before the run that this undoes, and may get back.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) regained: BTreeSet<String>,
}

impl Regrouping {
    getters! {
        /// The person, as they are before it.
        ref person: &Person;
        /// The groups to leave, in order.
        ref leave: &[IdentityGroup];
        /// The groups to join, in order.
        ref join: &[IdentityGroup];
    }

    /// What the person holds `now`, in any product, that is more than they had or were to get.
    pub fn excess_in(&self, now: &Person, tenant: &Tenant) -> Vec<String> {
        let is_within = |role: &str, limit: &String| {
            let both = tenant.role_named(limit).zip(tenant.role_named(role));
            text::fold(role) == text::fold(limit)
                || both.is_some_and(|(limit, role)| {
                    role.rank().is_some()
                        && Comparison::of_roles(limit.access(), role.access()).is_no_more(limit)
                })
        };
        let is_allowed = |role: &&String| {
            self.person.roles().iter().chain(&self.roles).any(|limit| is_within(role, limit))
        };
        let elsewhere =
            now.elsewhere.difference(&self.person.elsewhere).filter(|role| !self.regained.contains(*role));
        now.roles().iter().filter(|role| !is_allowed(role)).chain(elsewhere).cloned().collect()
    }

    /// Whether each role that is to go has gone.
    pub fn has_left(&self, now: &Person) -> bool {
        let stays = |role: &String| self.roles.iter().any(|kept| text::fold(kept) == text::fold(role));
        self.person.roles().iter().all(|role| stays(role) || !now.holds(role))
    }

    pub fn is_met_by(&self, now: &Person) -> bool {
        now.has_same_roles(&self.roles) && now.is_doubtful() <= self.person.is_doubtful()
    }

    /// The same, from the person and the groups as they were read just now.
    pub fn refreshed(&self, person: Person, groups: &[IdentityGroup]) -> Result<Self, Problem> {
        let login = self.person.login();
        if text::fold(person.login()) != text::fold(login) || person.id() != self.person.id() {
            return Err(stale(login, "its login changed"));
        } else if !person.has_same_roles(self.person.roles()) || person.enabled > self.person.enabled {
            return Err(stale(login, "its role or status changed"));
        }
        let current = |planned: &[IdentityGroup], as_member: bool| {
            let mut found = Vec::new();
            for planned in planned {
                let is_same = |group: &&IdentityGroup| {
                    group.id() == planned.id()
                        && group.name() == planned.name()
                        && group.why_off_limits().is_none()
                };
                let group = groups
                    .iter()
                    .find(is_same)
                    .ok_or_else(|| stale(login, &format!("the group \"{}\" changed", planned.name())))?;
                found.extend((group.has(&person) == as_member).then(|| group.clone()));
            }
            Ok::<_, Problem>(found)
        };
        Ok(Self {
            leave: current(&self.leave, true)?,
            join: current(&self.join, false)?,
            person,
            ..self.clone()
        })
    }

    pub(super) fn names(groups: &[IdentityGroup]) -> String {
        groups.iter().map(IdentityGroup::name).collect::<Vec<_>>().join("; ")
    }
}

impl Change {
    /// A joiner is a creation, a mover an update, and a leaver a conversion, since the user stays.
    pub(crate) fn regroup(regrouping: Regrouping, tenant: &Tenant) -> Self {
        let person = &regrouping.person;
        let before = Record::Account(tenant.account_of(person));
        let after = Record::Account(tenant.account_of(&person.with_roles(regrouping.roles.clone())));
        let (edit, asked) = match (person.is_admin(), regrouping.roles.is_empty()) {
            (_, true) => {
                let user = User::planned(person.login(), None, &Membership::default(), None);
                (Edit::Convert { before, after: Record::User(user) }, Vec::new())
            }
            (true, false) => (Edit::Update { before, after }, vec![AccountField::Role.into()]),
            (false, false) => (Edit::Create { after }, vec![AccountField::Role.into()]),
        };
        Self::new(edit, asked).with_regrouping(regrouping)
    }

    /// How it is made in ZIdentity, if it is made there.
    #[doc(hidden)]
    pub fn regrouping(&self) -> Option<&Regrouping> {
        self.regrouping.as_deref()
    }

    #[must_use]
    #[doc(hidden)]
    pub fn with_regrouping(self, regrouping: Regrouping) -> Self {
        Self { regrouping: Some(Box::new(regrouping)), ..self }
    }
}
