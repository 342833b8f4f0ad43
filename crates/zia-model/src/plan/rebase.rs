//! Holding an approved plan to the tenant as it is later on.

use std::collections::HashSet;
use std::sync::Arc;

use super::Plan;
use super::planner::Planner;
use super::progress::Progress;
use crate::change::{Change, Write, ZiaWrite, stale};
use crate::problem::Problem;
use crate::records::AccountKind;
use crate::records::{Account, Comparison, RoleRef};
use crate::snapshot::Tenant;
use crate::text;

impl Plan {
    /// The same changes against a later snapshot. It keeps other people's edits, and the rules
    /// refuse it if it would now give anyone more than this plan showed.
    pub fn rebased(&self, tenant: impl Into<Arc<Tenant>>) -> Self {
        let mut later = Self::build(tenant.into(), |planner| {
            planner.conditions = self.conditions.clone();
            for change in self.whole_changes() {
                match change.write {
                    Write::Zia(write) => planner.rebase(*write),
                    Write::Groups(change) => planner.revive_group_change(&change.route, Progress::NotBegun),
                }
            }
        });
        later.problems.extend(self.excess_in(&later));
        later
    }

    /// One of its changes alone, against the tenant as it is just before the write.
    pub(crate) fn step(&self, change: &Change, tenant: Tenant) -> Self {
        let mut step = Self::build(Arc::new(tenant), |planner| {
            planner.conditions.protected.clone_from(&self.conditions.protected);
            planner.add(change.clone());
        });
        step.problems.extend(self.excess_in(&step));
        step
    }

    /// Whatever `later` would give that this plan did not show.
    fn excess_in(&self, later: &Self) -> Vec<Problem> {
        let mut problems = Vec::new();
        let mut widened_roles = HashSet::new();
        for change in &later.changes {
            if let (Some(role), true) = (change.role_after(), change.own_effect().has_gains()) {
                widened_roles.insert(role.id());
                let shown = self.roles_after.held_as(&RoleRef::of(role));
                if shown
                    .is_some_and(|shown| !Comparison::of_roles(shown.access(), role.access()).more.is_empty())
                {
                    problems.push(stale(role.name(), "the role gained permissions"));
                }
            }
            if let (None, Some(account)) = (change.before(), change.account_after())
                && self.exceeds(later, account)
            {
                problems.push(excess(account));
            }
        }
        for account in later.tenant.accounts() {
            let is_holder = account.role().is_some_and(|held| widened_roles.contains(&held.id()));
            let is_changed = later.change_of(account).is_some();
            if !(is_holder || is_changed)
                || !later.effect_on(account).is_some_and(|effect| effect.has_gains())
            {
                continue;
            }
            let Some(after) = later.account_after(account) else { continue };
            let role_name =
                |plan: &Self, account| plan.role_after(account).map(|role| role.name().to_owned());
            let has_joined = is_holder
                && self.shown(after).is_some_and(|shown| role_name(self, shown) != role_name(later, after));
            if has_joined || self.exceeds(later, after) {
                problems.push(excess(after));
            }
        }
        problems
    }

    /// The account with the same login, as this plan leaves it.
    fn shown(&self, account: &Account) -> Option<&Account> {
        let login = account.login();
        // An auditor in ZIA and an admin in ZIdentity can share a login.
        let is_same_record =
            |other: &&Account| other.kind() == AccountKind::Admin || !account.is_in_zidentity();
        let candidates = [self.tenant.account(login), self.tenant.person_beside(login)];
        match candidates.into_iter().flatten().find(is_same_record) {
            Some(earlier) => self.account_after(earlier),
            None => self
                .changes
                .iter()
                .filter_map(Change::account_after)
                .filter(is_same_record)
                .find(|new| text::fold(new.login()) == text::fold(login)),
        }
    }

    fn exceeds(&self, later: &Self, account: &Account) -> bool {
        let Some(shown) = self.shown(account) else { return true };
        let mut allowed = self.access_after(shown);
        let access = later.access_after(account);
        if let (Some(planned), Some(saved)) = (self.role_after(shown), later.role_after(account))
            && planned.id().is_none()
            && planned.name() == saved.name()
        {
            // The service completes a new role with its defaults, which no plan can show.
            allowed.role = Some(Arc::new(planned.access().completed_by(saved.access())));
            allowed.rank = allowed.rank.or(access.rank);
        }
        !Comparison::of_accounts(&allowed, &access).more.is_empty()
    }
}

impl Planner<'_> {
    fn rebase(&mut self, write: ZiaWrite) {
        let subject = write.edit.subject();
        let rebased = match (write.edit.before(), self.current(write.edit.record())) {
            (None, None) => Ok(write),
            (None, Some(_)) => Err(stale(subject, "this record was created")),
            (Some(before), Some(current)) if before.id() == current.id() => write.refreshed(current),
            (Some(_), _) => Err(stale(subject, "this record disappeared")),
        };
        match rebased {
            Ok(write) => self.add(write),
            Err(problem) => self.problems.push(problem),
        }
    }
}

fn excess(account: &Account) -> Problem {
    stale(
        account.login(),
        "this account would get more access than the plan showed, as the account or its role changed",
    )
}
