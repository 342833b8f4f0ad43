//! Changes of groups from a saved plan or a journal, against the person as they are now.

use super::SavedPlan;
use super::journal::{Effect, RecordedWrite};
use super::planner::Planner;
use super::progress::Progress;
use crate::change::{GroupChange, Route, Write, stale};
use crate::problem::Problem;
use crate::records::{IdentityGroup, Person};
use crate::snapshot::Lookup;
use crate::text;

impl SavedPlan {
    /// Its moves between groups that an earlier run began and did not end.
    pub(crate) fn cut_off_moves(&self) -> Vec<Route> {
        let Some(runs) = &self.earlier_runs else { return Vec::new() };
        let cut_off = self.changes.iter().filter(|change| runs.progress_of(change) == Progress::CutOff);
        let routes = cut_off.filter_map(|change| match &change.write {
            Write::Groups(change) => Some(&change.route),
            Write::Zia(_) => None,
        });
        routes.filter(|route| !route.leave.is_empty() && !route.join.is_empty()).cloned().collect()
    }
}

impl Planner<'_> {
    /// Goes on with one of [`SavedPlan::cut_off_moves`], whatever login its `person` has now. Says whether it could.
    pub(crate) fn finish_move(&mut self, route: &Route, person: &Person) -> bool {
        let may_go_on = !was_disabled_since(&route.person, person)
            && !route.leave.iter().any(|group| self.may_take_last_identity_super_admin(person, group));
        if may_go_on {
            self.add(GroupChange::new(
                Route { person: person.clone(), ..route.clone() },
                self.tenant,
                &self.roles,
            ));
        }
        may_go_on
    }
    pub(super) fn revive_group_change(&mut self, saved: &Route, progress: Progress) {
        let login = saved.person.login();
        let Lookup::Found(person) = self.user(saved.person.id()) else {
            return self.problems.push(stale(
                login,
                "the user disappeared from ZIdentity, or the caller lost access to ZIdentity,",
            ));
        };
        if text::fold(person.login()) != text::fold(login) {
            return self.problems.push(stale(login, &format!("the login changed to {}", person.login())));
        }
        let is_as_planned = person.has_same_roles(saved.person.roles());
        let is_between_groups = !person.is_admin() && !saved.join.is_empty();
        let may_go_on = match progress {
            Progress::NotBegun => is_as_planned,
            _ if saved.is_met_by(person) && saved.is_status_only() => return,
            _ if saved.is_met_by(person) && (!is_as_planned || progress == Progress::Made) => return,
            Progress::CutOff => is_as_planned || is_between_groups,
            // Someone has since taken it back, and may have had a reason.
            Progress::Made | Progress::Overtaken => false,
        };
        if !may_go_on {
            return self.problems.push(stale(login, "the role changed"));
        }
        if !saved.join.is_empty() && was_disabled_since(&saved.person, person) {
            return self.problems.push(stale(login, "the user was disabled"));
        }
        if saved.leave.iter().any(|group| self.may_take_last_identity_super_admin(person, group)) {
            return self
                .problems
                .push(stale(login, "this admin may have become ZIdentity's last Super Admin"));
        }
        if let Err(problem) = saved.ensure_may_set_status(person) {
            return self.problems.push(problem);
        }
        self.add(GroupChange::new(
            Route { person: person.clone(), ..saved.clone() },
            self.tenant,
            &self.roles,
        ));
    }

    /// Takes back one person's changes of groups, which `writes` has in order. `progress` is that of
    /// an earlier run of this undo.
    pub(super) fn reverse_group_changes(
        &mut self,
        writes: &[RecordedWrite<GroupChange>],
        progress: Progress,
    ) {
        let Some((first, last)) = writes.first().zip(writes.last()) else { return };
        let earlier = &first.write.route.person;
        let person = self.user(earlier.id());
        let touched = groups_touched(writes);
        let current: Vec<_> = touched
            .iter()
            .map(|(group, _)| self.groups_named(group.name()).iter().find(|found| found.id() == group.id()))
            .collect();
        let Lookup::Found(person) = person else {
            let problem =
                Problem::unfinished("not-undone", "left alone, because ZIdentity does not show this user");
            return self.report(earlier.login(), problem);
        };
        let login = person.login();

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
        let enabled = status_to_restore(writes, person);
        if person.enabled.is_none() && writes.iter().any(|recorded| recorded.write.route.enabled.is_some()) {
            let message =
                "their status is left alone, because ZIdentity does not show whether the user is enabled";
            self.report(
                login,
                Problem::unfinished("not-undone", message)
                    .with_hint("Check it in the ZIdentity Admin Console."),
            );
        }
        if leave.is_empty() && join.is_empty() && enabled.is_none() {
            return;
        }
        if !join.is_empty() && enabled.is_none() && was_disabled_since(earlier, person) {
            let message = "left alone, because the user has been disabled since";
            return self.report(login, Problem::warning("left-alone", message));
        }
        let left = last.result.as_ref().and_then(|record| record.account()?.person());
        // If the run last saw its old roles, the change was late or was taken back and made again by
        // someone else. In that doubt it is undone only where that gives nothing.
        let saw_no_effect = left.is_some_and(|left| left.has_same_roles(earlier.roles()));
        let is_as_planned = last.write.route.is_met_by(person)
            && (!saw_no_effect || join.is_empty() || last.write.route.join.is_empty());
        let is_as_left = is_as_planned || left.is_some_and(|left| person.has_same_roles(left.roles()));
        let is_between_groups = progress == Progress::CutOff && !person.is_admin();
        if !is_as_left && !is_between_groups && last.effect != Effect::Unknown {
            return self.report(
                login,
                Problem::warning("left-alone", "left alone, because the role has been changed since"),
            );
        }
        if let Some(group) = leave.iter().find(|group| self.may_take_last_identity_super_admin(person, group))
        {
            let message = format!(
                "left alone, because the group \"{}\" may be what makes them ZIdentity's last Super Admin",
                group.name()
            );
            return self.report(login, Problem::unfinished("not-undone", message));
        }
        let has_gained = person.roles().iter().any(|role| !earlier.holds(role))
            || !person.elsewhere.is_subset(&earlier.elsewhere);
        if enabled.is_some() && (has_gained || person.is_silent() || !person.is_hosted()) {
            let message =
                "left alone, because the user's roles or owner have changed since, or could not be read";
            return self.report(login, Problem::unfinished("not-undone", message));
        }
        let regained = earlier.elsewhere.clone();
        let route = Route { leave, join, regained, enabled, ..Route::to(person, earlier.roles().to_vec()) };
        self.add(GroupChange::new(route, self.tenant, &self.roles));
    }
}

fn was_disabled_since(then: &Person, now: &Person) -> bool {
    then.enabled != Some(false) && now.enabled == Some(false)
}

/// The opposite of the status that `writes` gave the user, if they still have that.
fn status_to_restore(writes: &[RecordedWrite<GroupChange>], now: &Person) -> Option<bool> {
    let given = writes.iter().rev().find_map(|recorded| {
        let route = &recorded.write.route;
        let left = recorded.result.as_ref().and_then(|record| record.account()?.person());
        // If the run saw that the status was not set, it is someone else's doing.
        route.enabled.filter(|&enabled| {
            route.person.enabled != Some(enabled) && left.is_none_or(|left| left.enabled != Some(!enabled))
        })
    })?;
    (now.enabled == Some(given)).then_some(!given)
}

/// Each group, and whether the person was in it before, which the first thing done with it shows.
fn groups_touched(writes: &[RecordedWrite<GroupChange>]) -> Vec<(&IdentityGroup, bool)> {
    let mut touched: Vec<(&IdentityGroup, bool)> = Vec::new();
    for route in writes.iter().map(|recorded| &recorded.write.route) {
        for (groups, was_member) in [(&route.leave, true), (&route.join, false)] {
            for group in groups {
                if touched.iter().all(|(other, _)| other.id() != group.id()) {
                    touched.push((group, was_member));
                }
            }
        }
    }
    touched
}
