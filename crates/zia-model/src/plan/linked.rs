//! What a change of groups does beyond its own tenant: in ZIdentity itself, and in linked tenants.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::Plan;
use super::planner::Planner;
use crate::change::{Change, GroupChange, Route, Write};
use crate::problem::Problem;
use crate::records::person::holding;
use crate::records::{IdentityGroup, Person, Role};
use crate::snapshot::{Lookup, Tenant, ZIdentity};
use crate::text;

impl Planner<'_> {
    /// Whoever administers ZIdentity can give themselves any role again.
    pub(super) fn warn_if_identity_super_admin(&mut self, leaver: &Person) {
        if leaver.is_identity_super_admin() {
            let problem = Problem::warning(
                "held-elsewhere",
                "they are also a Super Admin of ZIdentity, who can give themselves a role here again",
            );
            self.report(
                leaver.login(),
                problem.with_hint("If they are leaving, check afterwards that they have lost that too."),
            );
        }
    }

    /// What a group grants cannot be read, but a member who has no role in a product shows that it grants none there.
    pub(super) fn may_take_last_identity_super_admin(&self, person: &Person, group: &IdentityGroup) -> bool {
        let ZIdentity::Read(known) = &self.tenant.zidentity else { return false };
        let has_role_there = |person: &Person| person.identity_roles().next().is_some();
        if !person.is_identity_super_admin() || !may_grant(group, self.tenant, has_role_there) {
            return false;
        }
        let is_leaving = |other: &Person| {
            routes_in(&self.changes).any(|route| route.person.id() == other.id() && !route.leave.is_empty())
                || self
                    .conditions
                    .manual
                    .iter()
                    .any(|step| step.is_removal() && step.login() == other.login())
        };
        !known
            .people()
            .any(|other| other.id() != person.id() && other.is_identity_super_admin() && !is_leaving(other))
    }
}

impl Plan {
    /// Whether it changes the groups of someone whom `other` knows, so that the two must not run side by side.
    pub fn affects(&self, other: &Self) -> bool {
        routes_in(&self.changes)
            .any(|route| matches!(other.tenant.look_up_user(route.person.id()), Lookup::Found(_)))
    }

    /// The people who leave or join a group, and are Super Admins of another ZIA tenant.
    pub(crate) fn leaving_super_admins_of_others(&self) -> Vec<String> {
        let super_admin = holding("Super Admin", "ZIA", None) + " (";
        let leaving = routes_in(&self.changes)
            .filter(|route| !route.leave.is_empty() || !route.join.is_empty())
            .map(|route| &route.person);
        leaving
            .filter(|person| person.elsewhere.iter().any(|role| role.starts_with(&super_admin)))
            .map(|person| person.login().to_owned())
            .collect()
    }

    /// Lets it give people what `other` gives them in a linked tenant, through the same group.
    pub(crate) fn allow_roles_of(&mut self, other: &Self) {
        let ZIdentity::Read(theirs) = &other.tenant.zidentity else { return };
        for change in &mut self.changes {
            let Write::Groups(change) = &mut change.write else { continue };
            let route = &mut change.route;
            for planned in
                routes_in(&other.changes).filter(|planned| planned.person.id() == route.person.id())
            {
                route
                    .regained
                    .extend(planned.roles.iter().map(|role| holding(role, "ZIA", Some(theirs.org_id()))));
            }
        }
    }

    /// The logins of those who leave or join a group here that they also do in `other`.
    pub(crate) fn shared_changes(&self, other: &Self) -> Vec<String> {
        let calls = |route: &Route| -> Vec<_> {
            let groups = route.leave.iter().chain(&route.join);
            groups.map(|group| (route.person.id().to_owned(), group.id().to_owned())).collect()
        };
        let theirs: HashSet<_> = routes_in(&other.changes).flat_map(calls).collect();
        let shared =
            routes_in(&self.changes).filter(|route| calls(route).iter().any(|call| theirs.contains(call)));
        shared.map(|route| route.person.login().to_owned()).collect()
    }

    /// A role is narrowed before anyone joins it, and one tenant's run cannot wait for a write in another.
    /// So a join is left to the next run if `other` gives its person a role which it also narrows.
    pub(crate) fn joins_awaiting(&self, other: &Self) -> Vec<(String, Problem)> {
        let narrowing = other.changes.iter().filter(|change| change.own_effect().has_losses());
        let narrowed: Vec<_> = narrowing.filter_map(Change::role_before).collect();
        let mut awaiting = Vec::new();
        for theirs in routes_in(&other.changes).filter(|route| !route.join.is_empty()) {
            let is_given =
                |role: &&&Role| theirs.roles.iter().any(|name| text::fold(name) == text::fold(role.name()));
            let Some(role) = narrowed.iter().find(is_given) else { continue };
            if routes_in(&self.changes)
                .any(|own| own.person.id() == theirs.person.id() && !own.join.is_empty())
            {
                let message = format!(
                    "joins no group until the role \"{}\" has been narrowed in {}",
                    role.name(),
                    other.tenant.name()
                );
                let problem =
                    Problem::unfinished("linked-tenant", message).with_subject(theirs.person.login());
                awaiting.push((
                    theirs.person.id().to_owned(),
                    problem.with_hint("Run this again once that is done."),
                ));
            }
        }
        awaiting
    }

    /// Takes out its change of groups for each of these ids, and says why.
    pub(crate) fn hold_back(&mut self, people: &BTreeMap<String, Problem>) {
        let reason = |change: &Change| match &change.write {
            Write::Zia(_) => None,
            Write::Groups(change) if change.route.join.is_empty() => None,
            Write::Groups(change) => people.get(change.route.person.id()),
        };
        let reasons: Vec<_> = self.changes.iter().filter_map(reason).cloned().collect();
        if !reasons.is_empty() {
            *self = self.rebuilt(|change| reason(change).is_none(), |_| {});
            self.problems.extend(reasons);
        }
    }

    /// What `other`'s tenant may come to through this plan: whoever leaves a group here, or joins one that
    /// outranks theirs, may lose their role there. With `own`, its own removals are made too.
    pub(crate) fn worst_case_for(&self, other: &Self, own: &[Change]) -> Self {
        Self::build(Arc::clone(&other.tenant), |planner| {
            planner.conditions.protected.clone_from(&other.conditions.protected);
            let mut taken = Vec::new();
            for route in routes_in(&self.changes) {
                let Lookup::Found(person) = other.tenant.look_up_user(route.person.id()) else { continue };
                // What the other plan joins too, it knows the role of.
                let is_planned_there = |group: &&IdentityGroup| {
                    let mut theirs = routes_in(own).filter(|theirs| theirs.person.id() == person.id());
                    theirs.any(|theirs| theirs.join.iter().any(|joined| joined.id() == group.id()))
                };
                let mut groups =
                    route.leave.iter().chain(route.join.iter().filter(|group| !is_planned_there(group)));
                let may_lose_role = groups.any(|group| may_grant(group, &other.tenant, Person::is_admin));
                if person.is_admin() && (may_lose_role || route.enabled == Some(false)) {
                    let route = Route::to(person, Vec::new());
                    let change = Change::from(GroupChange::new(route, &other.tenant, &planner.roles));
                    taken.push(change.key());
                    planner.add(change);
                }
            }
            for change in own
                .iter()
                .filter(|change| other.standing_shift(change).is_lt() && !taken.contains(&change.key()))
            {
                planner.add(change.clone());
            }
        })
    }
}

pub(crate) fn routes_in(changes: &[Change]) -> impl Iterator<Item = &Route> {
    changes.iter().filter_map(|change| match &change.write {
        Write::Zia(_) => None,
        Write::Groups(change) => Some(&change.route),
    })
}

fn may_grant(group: &IdentityGroup, tenant: &Tenant, has_role: impl Fn(&Person) -> bool) -> bool {
    group.member_ids().all(|id| match tenant.look_up_user(id) {
        Lookup::Found(member) => has_role(member) || member.silence.is_some(),
        Lookup::Absent | Lookup::Unseen(_) => true,
    })
}
