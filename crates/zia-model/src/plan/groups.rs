//! Giving and taking roles through the ZIdentity groups that a roster names.

use super::journal::RecordedWrite;
use super::manual::{Goal, ManualStep, Place};
use super::planner::Planner;
use super::saved::Resumption;
use crate::change::{Action, GroupChange, Route, stale};
use crate::plan::journal::Effect;
use crate::problem::Problem;
use crate::records::{IdentityGroup, Person, Role};
use crate::snapshot::{Lookup, ZIdentity};
use crate::text;
use crate::wanted::RoleSpec;

/// A role's name, and the group that the roster says grants it.
pub(super) type Binding<'t> = (String, &'t IdentityGroup);

/// Why a person must do it, and where if that is the identity provider.
struct Obstacle<'t> {
    why: String,
    provisioned: Option<&'t IdentityGroup>,
}

impl<'t> Obstacle<'t> {
    fn plain(why: impl Into<String>) -> Self {
        Self { why: why.into(), provisioned: None }
    }

    fn in_group(group: &'t IdentityGroup) -> Result<(), Self> {
        let Some(why) = group.why_off_limits() else { return Ok(()) };
        Err(Self {
            why: format!("The group \"{}\" {why}.", group.name()),
            provisioned: group.is_provisioned().then_some(group),
        })
    }
}

impl<'t> Planner<'t> {
    pub(super) fn bind_groups(&mut self, roles: &[RoleSpec]) {
        let named: Vec<_> =
            roles.iter().filter_map(|role| Some((role.name(), role.zidentity_group.as_deref()?))).collect();
        if named.is_empty() {
            return;
        }
        match self.tenant.zidentity {
            ZIdentity::Read(_) => {}
            ZIdentity::NotUsed | ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => {
                let message =
                    "zidentity_group has no effect, since no admins of this tenant were found in ZIdentity";
                return self.problems.push(Problem::warning("zidentity-group", message));
            }
        }
        for (role, name) in named {
            let problem = match self.groups_named(name) {
                [group] if self.bindings.iter().all(|(_, other)| other.id() != group.id()) => {
                    self.bindings.push((role.to_owned(), group));
                    continue;
                }
                [_] => Problem::invalid("duplicate", format!("the group \"{name}\" is named for two roles")),
                [] => Problem::invalid("unknown-name", format!("ZIdentity has no group \"{name}\"")),
                _ => Problem::invalid(
                    "ambiguous-name",
                    format!("ZIdentity has more than one group \"{name}\""),
                ),
            };
            self.report(
                role,
                problem.with_field("zidentity_group").with_hint("Name the one group that grants this role."),
            );
        }
    }

    fn groups_named(&mut self, name: &str) -> &'t [IdentityGroup] {
        let ZIdentity::Read(known) = &self.tenant.zidentity else { return &[] };
        let found = known.groups_named(name);
        if found.is_none() {
            self.needs.identity_groups.insert(name.to_owned());
        }
        found.unwrap_or_default()
    }

    fn group_for(&self, role: &str) -> Option<&'t IdentityGroup> {
        self.bindings.iter().find(|(bound, _)| text::fold(bound) == text::fold(role)).map(|(_, group)| *group)
    }

    /// Every named group that the person is in but `kept`. One that does not count now would once
    /// the others are left, so those go first.
    fn groups_to_leave(
        &self,
        person: &Person,
        kept: Option<&Role>,
    ) -> Result<Vec<IdentityGroup>, Obstacle<'t>> {
        let is_kept = |role: &str| kept.is_some_and(|kept| text::fold(kept.name()) == text::fold(role));
        let mut leaving: Vec<_> =
            self.bindings.iter().filter(|(role, group)| group.has(person) && !is_kept(role)).collect();
        leaving.sort_by_key(|(role, _)| person.holds(role));
        for (_, group) in &leaving {
            Obstacle::in_group(group)?;
        }
        for role in person.roles().iter().filter(|role| !is_kept(role)) {
            match self.group_for(role) {
                Some(group) if group.has(person) => {}
                Some(group) => {
                    return Err(Obstacle::plain(format!(
                        "They hold \"{role}\" without being in the group \"{}\".",
                        group.name()
                    )));
                }
                None => return Err(Obstacle::plain("")),
            }
        }
        Ok(leaving.into_iter().map(|(_, group)| (*group).clone()).collect())
    }

    pub(super) fn take_roles(&mut self, person: &Person, by_hand: ManualStep) {
        match self.groups_to_leave(person, None) {
            Ok(leave) => self.regroup(person, leave, Vec::new(), Vec::new()),
            Err(Obstacle { provisioned: Some(group), .. }) => {
                let step = format!("Take {} out of the group \"{}\".", person.login(), group.name());
                self.conditions.manual.push(by_hand.reworded(Place::IdentityProvider, step));
            }
            Err(Obstacle { why, .. }) if why.is_empty() => self.conditions.manual.push(by_hand),
            Err(Obstacle { why, .. }) => {
                let step = format!("Take their roles in this tenant away from {}. {why}", person.login());
                self.conditions.manual.push(by_hand.reworded(Place::ZIdentity, step));
            }
        }
    }

    pub(super) fn give_role(&mut self, person: &Person, role: &Role, is_narrow: bool, giving: &str) {
        let (place, step) = match self.groups_for_move(person, role, is_narrow) {
            Ok((leave, join)) => return self.regroup(person, leave, join, vec![role.name().to_owned()]),
            Err(Obstacle { provisioned: Some(group), .. }) => {
                let (verb, side) = if group.has(person) { ("Take", "out of") } else { ("Put", "in") };
                (
                    Place::IdentityProvider,
                    format!(
                        "{verb} {} {side} the group \"{}\", so that they get {giving}.",
                        person.login(),
                        group.name()
                    ),
                )
            }
            Err(Obstacle { why, .. }) => {
                (Place::ZIdentity, format!("Give {} {giving}. {why}", person.login()).trim_end().to_owned())
            }
        };
        let action = if person.is_admin() { Action::Update } else { Action::Create };
        self.ask(person.login(), action, place, Goal::Role(role.name().to_owned()), step);
    }

    fn groups_for_move(
        &self,
        person: &Person,
        role: &Role,
        is_narrow: bool,
    ) -> Result<(Vec<IdentityGroup>, Vec<IdentityGroup>), Obstacle<'t>> {
        let group = self.group_for(role.name()).ok_or(Obstacle::plain(""))?;
        let is_protected =
            self.conditions.protected.iter().any(|login| text::fold(login) == text::fold(person.login()));
        if is_narrow {
            return Err(Obstacle::plain("A group would grant the whole organization."));
        } else if role.id().is_none() {
            return Err(Obstacle::plain("The role is new, so no group grants it yet."));
        } else if person.is_admin()
            && (is_protected || self.tenant.caller().is(&self.tenant.account_of(person)))
        {
            return Err(Obstacle::plain("Between two groups they would have no role."));
        }
        let leave = self.groups_to_leave(person, Some(role))?;
        if !group.has(person) {
            Obstacle::in_group(group)?;
            Ok((leave, vec![group.clone()]))
        } else if leave.is_empty() {
            Err(Obstacle::plain(format!(
                "They are in the group \"{}\", which has not given it.",
                group.name()
            )))
        } else {
            Ok((leave, Vec::new()))
        }
    }

    fn regroup(
        &mut self,
        person: &Person,
        leave: Vec<IdentityGroup>,
        join: Vec<IdentityGroup>,
        roles: Vec<String>,
    ) {
        let route = Route { person: person.clone(), leave, join, roles, regained: Default::default() };
        self.add(GroupChange::new(route, self.tenant));
    }

    /// The person as they are now, if their login is still theirs.
    fn same_person(&mut self, earlier: &Person) -> Option<&'t Person> {
        match self.person(earlier.login()) {
            Lookup::Found(person) if person.id() == earlier.id() => Some(person),
            Lookup::Found(_) | Lookup::Absent | Lookup::Unseen(_) => None,
        }
    }

    /// A change of groups from a saved or an earlier plan, against the person as they are now.
    pub(super) fn revive_group_change(&mut self, saved: &Route, resumption: Resumption) {
        let is_resumed = resumption == Resumption::Resumed;
        let login = saved.person.login();
        let Some(person) = self.same_person(&saved.person) else {
            return self
                .problems
                .push(stale(login, "it disappeared from ZIdentity, or ZIdentity was closed to the caller,"));
        };
        if is_resumed && saved.is_met_by(person) && !person.has_same_roles(saved.person.roles()) {
            return;
        }
        let is_between_groups = is_resumed && !person.is_admin();
        if !person.has_same_roles(saved.person.roles()) && !is_between_groups {
            return self.problems.push(stale(login, "its role changed"));
        }
        self.add(GroupChange::new(Route { person: person.clone(), ..saved.clone() }, self.tenant));
    }

    /// Takes back one person's changes of groups, which `writes` has in order.
    pub(super) fn reverse_group_changes(&mut self, writes: &[RecordedWrite<GroupChange>]) {
        let Some((first, last)) = writes.first().zip(writes.last()) else { return };
        let earlier = &first.write.route.person;
        let login = earlier.login();
        let person = self.same_person(earlier);
        // The first thing done with a group shows whether the person was in it before.
        let mut touched: Vec<(&IdentityGroup, bool)> = Vec::new();
        for route in writes.iter().map(|recorded| &recorded.write.route) {
            let sides = route
                .leave
                .iter()
                .map(|group| (group, true))
                .chain(route.join.iter().map(|group| (group, false)));
            for (group, was_member) in sides {
                if touched.iter().all(|(other, _)| other.id() != group.id()) {
                    touched.push((group, was_member));
                }
            }
        }
        let current: Vec<_> = touched
            .iter()
            .map(|(group, _)| self.groups_named(group.name()).iter().find(|found| found.id() == group.id()))
            .collect();
        let Some(person) = person else {
            let problem =
                Problem::unfinished("not-undone", "left alone, because ZIdentity does not show this user");
            return self.report(login, problem);
        };
        let mut leave = Vec::new();
        let mut join = Vec::new();
        for ((planned, was_member), group) in touched.into_iter().zip(current) {
            let Some(group) = group.filter(|group| group.why_off_limits().is_none()) else {
                let message =
                    format!("left alone, because the group \"{}\" has changed since", planned.name());
                return self.report(login, Problem::unfinished("not-undone", message));
            };
            match (was_member, group.has(person)) {
                (true, false) => join.insert(0, group.clone()),
                (false, true) => leave.push(group.clone()),
                _ => {}
            }
        }
        if leave.is_empty() && join.is_empty() {
            return;
        }
        let left = last.result.as_ref().and_then(|record| record.account()?.person());
        let is_as_left = last.write.route.is_met_by(person)
            || left.is_some_and(|left| person.has_same_roles(left.roles()));
        if !is_as_left && last.effect != Effect::Unknown {
            return self.report(
                login,
                Problem::warning("left-alone", "left alone, because its role has been changed since"),
            );
        }
        let route = Route {
            person: person.clone(),
            leave,
            join,
            roles: earlier.roles().to_vec(),
            regained: earlier.elsewhere.clone(),
        };
        self.add(GroupChange::new(route, self.tenant));
    }
}
