//! Giving and taking roles through the ZIdentity groups that a roster names.

use super::manual::{Goal, ManualStep, Place};
use super::people::is_narrow;
use super::planner::Planner;
use crate::change::{Action, GroupChange, Route};
use crate::problem::Problem;
use crate::records::{IdentityGroup, Person, Rank, Role};
use crate::snapshot::ZIdentity;
use crate::text;
use crate::wanted::RoleSpec;

/// A role's name, and the group that the roster says grants it.
pub(super) type Binding<'t> = (String, &'t IdentityGroup);

/// The role that a person is to have.
pub(super) struct Wanted<'a> {
    pub(super) role: &'a str,
    /// The other roles that they have and may keep.
    pub(super) kept: Vec<String>,
    pub(super) is_narrow: bool,
    /// Whether the same plan creates the role.
    pub(super) is_new: bool,
}

impl Wanted<'_> {
    fn roles(&self) -> Vec<String> {
        std::iter::once(self.role.to_owned()).chain(self.kept.clone()).collect()
    }
}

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

impl super::Plan {
    /// Why nothing can be said of its roster's admins, if that roster names groups of a ZIdentity that
    /// was not read. The rules refuse such a plan.
    pub fn zidentity_obstacle(&self) -> Option<&Problem> {
        let obstacle = ZIdentity::obstacle_in(self.tenant())?;
        self.problems.iter().find(|problem| **problem == obstacle)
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
            ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => {
                return self.problems.extend(ZIdentity::obstacle_in(self.tenant));
            }
            ZIdentity::NotUsed => {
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

    pub(super) fn groups_named(&mut self, name: &str) -> &'t [IdentityGroup] {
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
    fn groups_to_leave(&self, person: &Person, kept: &[String]) -> Result<Vec<IdentityGroup>, Obstacle<'t>> {
        let is_kept = |role: &str| kept.iter().any(|kept| text::fold(kept) == text::fold(role));
        let mut leaving: Vec<_> =
            self.bindings.iter().filter(|(role, group)| group.has(person) && !is_kept(role)).collect();
        leaving.sort_by_key(|(role, _)| person.holds(role));
        for (_, group) in &leaving {
            self.ensure_may_leave(person, group)?;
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

    fn ensure_may_leave(&self, person: &Person, group: &'t IdentityGroup) -> Result<(), Obstacle<'t>> {
        Obstacle::in_group(group)?;
        if self.may_take_last_identity_super_admin(person, group) {
            return Err(Obstacle::plain(format!(
                "The group \"{}\" may be what makes them ZIdentity's last Super Admin.",
                group.name()
            )));
        }
        Ok(())
    }

    /// Their entitlements may only be late, and the group may be about to make them the one super admin.
    fn ensure_spares_a_super_admin(&self, person: &Person, role: &str) -> Result<(), Obstacle<'t>> {
        let is_super_admin_role = self.tenant.role_named(role).and_then(Role::rank) == Some(Rank::HIGHEST);
        if is_super_admin_role && person.enabled != Some(false) && !self.tenant.has_super_admin() {
            return Err(Obstacle::plain("No other super admin can be seen."));
        }
        Ok(())
    }

    pub(super) fn is_protected(&self, login: &str) -> bool {
        self.conditions.protected.iter().any(|protected| text::fold(protected) == text::fold(login))
    }

    /// Takes someone who has no access now out of the named groups, which would give it back as soon
    /// as their user is enabled or their entitlements catch up.
    pub(super) fn leave_named_groups(&mut self, person: &Person) {
        let own: Vec<_> = self.bindings.iter().filter(|(_, group)| group.has(person)).cloned().collect();
        // No guard can judge what someone loses whose entitlements were not given.
        if own.is_empty() || person.is_silent() {
            return;
        }
        if self.is_protected(person.login()) && !person.is_admin() {
            let problem =
                Problem::forbidden("protected", "the plan would take a protected login out of its groups");
            return self.report(
                person.login(),
                problem.with_hint("If this is intended, first remove the login from `protected`."),
            );
        }
        let mut leave = Vec::new();
        let mut roles = person.roles().to_vec();
        for (role, group) in own {
            if let Err(obstacle) = self
                .ensure_may_leave(person, group)
                .and_then(|()| self.ensure_spares_a_super_admin(person, &role))
            {
                let message = format!(
                    "has no access now, but stays in the group \"{}\", which could restore it",
                    group.name()
                );
                self.report(
                    person.login(),
                    Problem::warning("still-in-group", message).with_hint(obstacle.why),
                );
                continue;
            }
            roles.retain(|held| text::fold(held) != text::fold(&role));
            leave.push(group.clone());
        }
        if !leave.is_empty() {
            self.regroup(person, leave, Vec::new(), roles);
        }
    }

    /// The named groups that give all of their roles, if zia may take them out of those.
    pub(super) fn groups_that_give_roles(&self, person: &Person) -> Vec<IdentityGroup> {
        self.groups_to_leave(person, &[]).unwrap_or_default()
    }

    pub(super) fn take_roles(&mut self, person: &Person, by_hand: ManualStep) {
        self.warn_if_identity_super_admin(person);
        match self.groups_to_leave(person, &[]) {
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

    pub(super) fn give_role(&mut self, person: &Person, wanted: &Wanted<'_>, giving: &str) {
        let (place, step) = match self.groups_for_move(person, wanted) {
            Ok((leave, join)) => return self.regroup(person, leave, join, wanted.roles()),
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
        let goal = if person.roles().len() > 1 {
            Goal::Roles(wanted.roles())
        } else {
            Goal::Role(wanted.role.to_owned())
        };
        self.ask(person.login(), action, place, goal, step);
    }

    fn groups_for_move(
        &self,
        person: &Person,
        wanted: &Wanted<'_>,
    ) -> Result<(Vec<IdentityGroup>, Vec<IdentityGroup>), Obstacle<'t>> {
        if person.holds(wanted.role) {
            let leave = self.groups_to_leave(person, &wanted.roles())?;
            // Unless they are in its own group, the role may come from one that they leave.
            if leave.is_empty() || self.group_for(wanted.role).is_none_or(|group| group.has(person)) {
                return Ok((leave, Vec::new()));
            }
        }
        let group = self.group_for(wanted.role).ok_or(Obstacle::plain(""))?;
        let is_protected = self.is_protected(person.login());
        // ZIdentity does not expose a scope, so only the roster knows it.
        let entry = self.standing.as_ref().and_then(|standing| standing.entry_of(person.login()));
        if wanted.is_narrow || entry.is_some_and(is_narrow) {
            return Err(Obstacle::plain("A group would grant the whole organization."));
        } else if wanted.is_new {
            return Err(Obstacle::plain("The role is new, so no group grants it yet."));
        } else if person.is_admin()
            && (is_protected || self.tenant.caller().is(&self.tenant.account_of(person)))
        {
            return Err(Obstacle::plain("They would have no role while moving between groups."));
        }
        let leave = self.groups_to_leave(person, &wanted.roles())?;
        if !group.has(person) {
            Obstacle::in_group(group)?;
            Ok((leave, vec![group.clone()]))
        } else if leave.is_empty() {
            Err(Obstacle::plain(format!(
                "They are in the group \"{}\", but do not have its role.",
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
        let route = Route { leave, join, ..Route::to(person, roles) };
        self.add(GroupChange::new(route, self.tenant, &self.roles));
    }
}
