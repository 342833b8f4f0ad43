//! Holding an approved plan to the tenant as it is later on.

use std::collections::HashSet;
use std::sync::Arc;

use super::Plan;
use crate::change::Change;
use crate::change::exchange::stale;
use crate::problem::Problem;
use crate::records::{Access, Account, Comparison};
use crate::snapshot::Tenant;
use crate::text;

impl Plan {
    /// The same changes against a later snapshot. It keeps other people's edits, and the rules
    /// refuse it if it would now give anyone more than this plan showed.
    #[doc(hidden)]
    pub fn rebased(&self, tenant: impl Into<Arc<Tenant>>) -> Self {
        let mut later = Self::build(tenant.into(), |planner| {
            planner.conditions = self.conditions.clone();
            for change in self.whole_changes() {
                let current = planner.current(change.record());
                let rebased = match (change.before(), current) {
                    (None, None) => Ok(change),
                    (None, Some(_)) => Err(stale(change.subject(), "it was created")),
                    (Some(before), Some(current)) if before.id() == current.id() => change.refreshed(current),
                    (Some(_), _) => Err(stale(change.subject(), "it disappeared")),
                };
                match rebased {
                    Ok(change) => planner.add(change),
                    Err(problem) => planner.problems.push(problem),
                }
            }
        });
        later.problems.extend(self.excess_in(&later, false));
        later
    }

    /// One of its changes alone, against the tenant as it is just before the write.
    pub(crate) fn step(&self, change: &Change, tenant: Tenant) -> Self {
        let mut step = Self::build(Arc::new(tenant), |planner| {
            planner.conditions.protected.clone_from(&self.conditions.protected);
            planner.add(change.clone());
        });
        step.problems.extend(self.excess_in(&step, true));
        step
    }

    /// Whatever `later` would give that this plan did not show.
    fn excess_in(&self, later: &Self, is_step: bool) -> Vec<Problem> {
        let mut problems = Vec::new();
        let mut widened_roles = HashSet::new();
        for change in &later.changes {
            if let (Some(role), true) = (change.role_after(), change.own_effect().has_gains()) {
                widened_roles.insert(role.id());
                let shown = self.roles_after.iter().find(|shown| shown.id() == role.id());
                if shown
                    .is_some_and(|shown| !Comparison::of_roles(shown.access(), role.access()).more.is_empty())
                {
                    problems.push(stale(role.name(), "it was widened"));
                }
            }
            if let (None, Some(account)) = (change.before(), change.account_after()) {
                problems.extend(self.excess_of(later, account, is_step));
            }
        }
        for account in later.tenant.accounts() {
            let is_touched = account.id().is_some_and(|id| later.change_of(id).is_some())
                || account.role().is_some_and(|held| widened_roles.contains(&held.id()));
            if is_touched
                && later.effect_on(account).is_some_and(|effect| effect.has_gains())
                && let Some(after) = later.account_after(account)
            {
                problems.extend(self.excess_of(later, after, is_step));
            }
        }
        problems
    }

    fn excess_of(&self, later: &Self, account: &Account, is_step: bool) -> Option<Problem> {
        let access = later.access_after(account);
        let earlier = self.tenant.account(account.login());
        let shown = match earlier {
            Some(earlier) => self.account_after(earlier),
            None => self
                .changes
                .iter()
                .filter_map(Change::account_after)
                .find(|new| text::fold(new.login()) == text::fold(account.login())),
        };
        let mut allowed = Vec::from_iter(earlier.map(|earlier| self.tenant.access_of(earlier)));
        if let Some(shown) = shown {
            let mut shown_access = self.access_after(shown);
            // A role that this run has written was held to the plan then, and has the service's defaults now.
            let role_name =
                |plan: &Self, account| plan.role_after(account).map(|role| role.name().to_owned());
            let was_written = self
                .changes
                .iter()
                .filter_map(Change::role_after)
                .any(|role| Some(role.name()) == role_name(later, account).as_deref());
            if is_step && was_written && role_name(self, shown) == role_name(later, account) {
                (shown_access.role, shown_access.rank) = (access.role.clone(), access.rank);
            }
            allowed.push(shown_access);
        }
        let is_within = |allowed: &Access| Comparison::of_accounts(allowed, &access).more.is_empty();
        if allowed.iter().any(is_within) {
            return None;
        }
        Some(stale(
            account.login(),
            "it would get more access than the plan showed, as it or its role changed",
        ))
    }
}
