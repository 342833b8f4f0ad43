//! What zia cannot write, as steps for a person.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Plan;
use super::planner::Planner;
use crate::change::{Action, Change, GroupChange, Route, ZiaWrite};
use crate::records::{AccountField, Person, Record};
use crate::snapshot::Lookup;
use crate::text;

/// Where a [`ManualStep`] is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Place {
    /// ZIdentity's Admin Console.
    #[serde(rename = "zidentity")]
    ZIdentity,
    /// Whatever provisions the user or the group, such as Entra or Okta.
    IdentityProvider,
}

words!(Place { ZIdentity => "zidentity", IdentityProvider => "identity-provider" });

/// What shows that a step has been made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Goal {
    NoRole,
    Disabled,
    Enabled,
    Role(String),
    Name(String),
    Email(String),
    /// Nothing that ZIdentity tells.
    Unseen,
}

/// A difference that only a person can mend.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ManualStep {
    login: String,
    action: Action,
    place: Place,
    step: String,
    goal: Goal,
}

impl ManualStep {
    pub(super) fn new(login: &str, action: Action, place: Place, goal: Goal, step: String) -> Self {
        Self { login: login.to_owned(), action, place, step, goal }
    }

    pub(super) fn is_removal(&self) -> bool {
        matches!(self.goal, Goal::NoRole | Goal::Disabled)
    }

    pub(super) fn reworded(self, place: Place, step: String) -> Self {
        Self { place, step, ..self }
    }

    getters! {
        /// Whom it is about.
        ref login: &str;
        /// What it comes to.
        copy action: Action;
        /// Where to do it.
        copy place: Place;
        /// What to do, as a sentence.
        ref step: &str;
    }
}

impl GroupChange {
    /// What is left to a person, since they do not hold what was planned.
    pub fn left_to_a_person(&self, step: String) -> ManualStep {
        ManualStep::new(self.edit().subject(), self.edit().action(), Place::ZIdentity, Goal::Unseen, step)
    }
}

impl Plan {
    /// The differences that zia cannot write.
    pub fn manual(&self) -> &[ManualStep] {
        &self.conditions.manual
    }

    /// The plan as if its manual steps were changes too, so that no guard is got round by asking a person.
    pub(crate) fn with_manual_steps_made(&self) -> Self {
        Self::build(Arc::clone(&self.tenant), |planner| {
            planner.conditions.protected.clone_from(&self.conditions.protected);
            for change in self.whole_changes() {
                planner.add(change);
            }
            for change in self.manual().iter().filter_map(|step| self.as_change(step)) {
                planner.add(change);
            }
        })
    }

    fn as_change(&self, step: &ManualStep) -> Option<Change> {
        let Lookup::Found(person) = self.tenant.look_up_person(&step.login) else { return None };
        let roles = match &step.goal {
            Goal::NoRole => Vec::new(),
            Goal::Role(role) => vec![role.clone()],
            Goal::Disabled => {
                let account = self.tenant.account(&step.login)?;
                let disabled = account.edited(|record| AccountField::Disabled.write(record, true));
                let before = Record::Account(account.clone());
                let asked = vec![AccountField::Disabled.into()];
                return Some(ZiaWrite::update(before, &Record::Account(disabled), asked).into());
            }
            Goal::Enabled | Goal::Name(_) | Goal::Email(_) | Goal::Unseen => return None,
        };
        let route = Route {
            person: person.clone(),
            leave: Vec::new(),
            join: Vec::new(),
            roles,
            regained: Default::default(),
        };
        Some(GroupChange::new(route, &self.tenant).into())
    }
}

impl Planner<'_> {
    /// Of a saved plan's steps, keeps those that are still to be made.
    pub(super) fn drop_steps_made(&mut self) {
        for step in std::mem::take(&mut self.conditions.manual) {
            let person = match self.person(&step.login) {
                Lookup::Found(person) => Some(person),
                Lookup::Absent | Lookup::Unseen(_) => None,
            };
            let is_cleared = self.tenant.zidentity.has_cleared(&step.login);
            let is = |held: fn(&Person) -> &Option<String>, wanted: &str| {
                person
                    .and_then(|person| held(person).as_deref())
                    .is_some_and(|held| text::fold(held) == text::fold(wanted))
            };
            let is_made = match &step.goal {
                Goal::NoRole => is_cleared,
                Goal::Disabled => is_cleared || person.is_some_and(|person| person.enabled == Some(false)),
                Goal::Enabled => person.is_some_and(|person| person.enabled == Some(true)),
                Goal::Role(role) => self
                    .tenant
                    .account(&step.login)
                    .is_some_and(|account| super::people::has_role(account, role)),
                Goal::Name(name) => is(|person| &person.name, name),
                Goal::Email(email) => is(|person| &person.email, email),
                Goal::Unseen => false,
            };
            if !is_made {
                self.conditions.manual.push(step);
            }
        }
    }
}
