//! What zia cannot write, as steps for a person.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Plan;
use super::planner::Planner;
use crate::change::{Action, Change, GroupChange, Route, ZiaWrite};
use crate::problem::Problem;
use crate::records::{AccountField, Field, Person, Record};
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
    /// The first of these, and none but these.
    Roles(Vec<String>),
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
    /// ZIdentity's id for the person. An older plan lacks it, as does a step that makes the user.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) person: Option<String>,
}

impl ManualStep {
    pub(super) fn new(login: &str, action: Action, place: Place, goal: Goal, step: String) -> Self {
        Self { login: login.to_owned(), action, place, step, goal, person: None }
    }

    pub(super) fn about(self, person: &Person) -> Self {
        Self { person: Some(person.id().to_owned()), ..self }
    }

    /// Whether it takes this role, or the use of it, from its person.
    pub(super) fn takes(&self, role: &str) -> bool {
        let is_other = |kept: &String| text::fold(kept) != text::fold(role);
        match &self.goal {
            Goal::NoRole | Goal::Disabled => true,
            Goal::Role(kept) => is_other(kept),
            Goal::Roles(kept) => kept.iter().all(is_other),
            Goal::Enabled | Goal::Name(_) | Goal::Email(_) | Goal::Unseen => false,
        }
    }

    pub(crate) fn is_removal(&self) -> bool {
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
            Goal::Roles(roles) => roles.clone(),
            Goal::Disabled => {
                let account = self.tenant.person_beside(&step.login).or(self.tenant.account(&step.login))?;
                let disabled = account.edited(|record| AccountField::Disabled.write(record, true));
                let before = Record::Account(account.clone());
                let asked = vec![AccountField::Disabled.into()];
                return Some(ZiaWrite::update(before, &Record::Account(disabled), asked).into());
            }
            Goal::Enabled | Goal::Name(_) | Goal::Email(_) | Goal::Unseen => return None,
        };
        Some(GroupChange::new(Route::to(person, roles), &self.tenant, &self.roles_after).into())
    }
}

impl Planner<'_> {
    /// Of a saved plan's steps, keeps those that are still to be made.
    pub(super) fn drop_steps_made(&mut self) {
        for step in std::mem::take(&mut self.conditions.manual) {
            let found = match &step.person {
                Some(id) => self.user(id),
                None => self.person(&step.login),
            };
            let (person, is_cleared) = match found {
                Lookup::Found(person) => (Some(person), person.has_no_role()),
                Lookup::Absent => {
                    (None, step.person.is_some() || self.tenant.zidentity.has_cleared(&step.login))
                }
                Lookup::Unseen(_) => (None, false),
            };
            let has_only = |roles: &[String]| {
                let is_covered = |held: &String| roles.iter().any(|role| self.tenant.is_within(held, role));
                person
                    .zip(roles.first())
                    .is_some_and(|(person, role)| person.holds(role) && person.roles().iter().all(is_covered))
            };
            let is = |held: fn(&Person) -> &Option<String>, wanted: &str| {
                person
                    .and_then(|person| held(person).as_deref())
                    .is_some_and(|held| text::fold(held) == text::fold(wanted))
            };
            let is_made = match &step.goal {
                Goal::NoRole => is_cleared,
                Goal::Disabled => is_cleared || person.is_some_and(|person| person.enabled == Some(false)),
                Goal::Enabled => person.is_some_and(|person| person.enabled == Some(true)),
                Goal::Role(role) => has_only(std::slice::from_ref(role)),
                Goal::Roles(roles) => has_only(roles),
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

impl Planner<'_> {
    /// A role is widened only after its holders have left, and zia cannot wait for a person.
    pub(super) fn hold_back_widened_roles(&mut self) {
        // A leaver whose entitlements were not given may hold any role.
        let is_silent = |login: &&String| matches!(self.tenant.look_up_person(login), Lookup::Found(person) if person.is_silent());
        let unknown: Vec<_> = self.conditions.unverified.iter().filter(is_silent).cloned().collect();
        if self.conditions.manual.is_empty() && unknown.is_empty() {
            return;
        }
        for change in std::mem::take(&mut self.changes) {
            let Some((before, after)) = change.role_before().zip(change.after()) else {
                self.changes.push(change);
                continue;
            };
            let holds = |step: &&ManualStep| matches!(self.tenant.look_up_person(&step.login), Lookup::Found(person) if person.holds(before.name()));
            let leaving: Vec<_> = self
                .conditions
                .manual
                .iter()
                .filter(|step| step.takes(before.name()))
                .filter(holds)
                .map(ManualStep::login)
                .chain(unknown.iter().map(String::as_str))
                .collect();
            let write = |fields: Vec<Field>| ZiaWrite::update(Record::Role(before.clone()), after, fields);
            let (widening, rest): (Vec<_>, Vec<_>) = change
                .asked()
                .iter()
                .cloned()
                .partition(|field| write(vec![field.clone()]).own_effect().has_gains());
            if leaving.is_empty() || widening.is_empty() {
                self.changes.push(change);
                continue;
            }
            let message = format!(
                "the role's {} is not changed while {} may still hold it",
                Field::listed(&widening),
                leaving.join(", ")
            );
            self.report(
                before.name(),
                Problem::unfinished("awaits-manual-step", message)
                    .with_hint("Complete the manual step, then run this command again."),
            );
            let narrowed = write(rest);
            self.roles.remove(before.id());
            self.roles.push(narrowed.edit.after().and_then(Record::role).unwrap_or(before).clone());
            if !narrowed.asked.is_empty() {
                self.changes.push(narrowed.into());
            }
        }
    }
}
