//! Changes of groups whose results no run has seen in full, and what a later plan does about them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Plan;
use super::journal::Journal;
use super::planner::Planner;
use crate::change::{Change, GroupChange, Route, Write};
use crate::problem::Problem;
use crate::records::{IdentityGroup, Person, Record};
use crate::snapshot::Tenant;

/// A change of groups that a later run has to look at.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UncheckedChange {
    route: Route,
    /// When it was last seen as planned. If it was, only a role that shows late can still be wrong.
    seen_at: Option<Timestamp>,
}

impl UncheckedChange {
    /// For a change that is about to be made, if it is one of groups.
    pub fn before(change: &Change) -> Option<Self> {
        match &change.write {
            Write::Zia(_) => None,
            Write::Groups(change) if change.route.is_status_only() => None,
            Write::Groups(change) => Some(Self { route: change.route.clone(), seen_at: None }),
        }
    }

    /// For one that was made and left `record`. There is none if what it gave was seen and dealt with.
    pub fn after(change: &Change, record: Option<&Record>, now: Timestamp) -> Option<Self> {
        let unchecked = Self::before(change)?;
        let route = &unchecked.route;
        match record.and_then(|record| record.account()?.person()) {
            None => Some(unchecked),
            Some(_) if route.join.is_empty() && !route.may_change_roles_elsewhere_by_leaving() => None,
            // What it has uncovered so far has been named.
            Some(seen) if route.join.is_empty() => {
                let route = Route { regained: &route.regained | &seen.elsewhere, ..route.clone() };
                Some(Self { route, seen_at: Some(now) })
            }
            // It could not be taken back.
            Some(seen) if !route.excess_elsewhere(seen).is_empty() => Some(unchecked),
            Some(seen) if route.is_met_by(seen) => Some(Self { seen_at: Some(now), ..unchecked }),
            // A group that had given nothing by the end of the wait may have given too much since.
            Some(seen) => route.has_left(seen).then_some(unchecked),
        }
    }

    /// Those in the journal of a run that kept no other note of them.
    pub fn all_in(journal: &Journal, now: Timestamp) -> Vec<Self> {
        let latest = journal.net_writes().groups.into_values().filter_map(|mut writes| writes.pop());
        let unchecked =
            latest.filter_map(|recorded| Self::after(&recorded.write.into(), recorded.result.as_ref(), now));
        unchecked.filter(|change| change.seen_at.is_none()).collect()
    }

    getters! {
        /// The person, as they were before it, and the groups.
        ref route: &Route;
        /// When it was last seen as planned.
        copy seen_at: Option<Timestamp>;
    }

    /// The same once it has been seen without fault, as it has been `now` at the latest.
    #[must_use]
    pub fn seen(self, now: Timestamp) -> Self {
        Self { seen_at: self.seen_at.or(Some(now)), ..self }
    }

    /// What the person holds `now` beyond the plan, whatever gave it.
    pub fn excess(&self, now: &Person, tenant: &Tenant) -> Vec<String> {
        let mut excess = self.route.excess_elsewhere(now);
        if self.seen_at.is_none() {
            excess.extend(self.route.excess_here(now, tenant));
        }
        excess
    }

    /// What the person holds `now` beyond the plan, if the change stands in any of its `groups`.
    pub fn finding(&self, now: &Person, groups: &[IdentityGroup], tenant: &Tenant) -> Option<Finding> {
        let is_joined =
            |group: &&IdentityGroup| self.route.join.iter().any(|joined| joined.id() == group.id());
        let joined: Vec<_> =
            groups.iter().filter(is_joined).filter(|group| group.has(now)).cloned().collect();
        let has_left = groups.iter().any(|group| !is_joined(&group) && !group.has(now));
        let excess = self.excess(now, tenant);
        if excess.is_empty() || (joined.is_empty() && !has_left) {
            return None;
        }
        // A role that came after a good read-back may as well be a colleague's doing.
        let to_leave = if self.seen_at.is_none() { joined } else { Vec::new() };
        Some(Finding { person: now.clone(), excess, to_leave })
    }
}

/// Someone who holds more than an earlier run planned for them.
#[derive(Clone, Debug)]
pub struct Finding {
    person: Person,
    excess: Vec<String>,
    /// The groups that they joined unchecked.
    to_leave: Vec<IdentityGroup>,
}

impl Finding {
    /// Whether only leaving a group settles it. Naming it settles any other.
    pub fn needs_repair(&self) -> bool {
        !self.to_leave.is_empty()
    }

    /// The finding as a warning.
    pub fn warning(&self) -> Problem {
        let hint = "Check what their groups grant, and that they should have it.";
        Problem::warning("unplanned-role", self.message()).with_subject(self.person.login()).with_hint(hint)
    }

    /// The plan, with a change that leaves the groups in the place of any other for this person. It
    /// is shown and approved like the rest, and puts nobody back in a group.
    pub fn repaired_in(&self, plan: Plan) -> Plan {
        if !self.needs_repair() || self.to_leave.iter().any(|group| group.why_off_limits().is_some()) {
            return plan;
        }
        let is_theirs = |change: &Change| matches!(&change.write, Write::Groups(change) if change.route.person.id() == self.person.id());
        let leaves_them = |change: &Change| match &change.write {
            Write::Zia(_) => false,
            Write::Groups(change) => self
                .to_leave
                .iter()
                .all(|group| change.route.leave.iter().any(|left| left.id() == group.id())),
        };
        if plan.changes.iter().any(|change| is_theirs(change) && leaves_them(change)) {
            return plan;
        }
        let planner = Planner::new(plan.tenant());
        if self.to_leave.iter().any(|group| planner.may_take_last_identity_super_admin(&self.person, group)) {
            return plan;
        }
        let mut repaired = plan.rebuilt(
            |change| !is_theirs(change),
            |planner| {
                let route = Route { leave: self.to_leave.clone(), ..Route::to(&self.person, Vec::new()) };
                planner.add(GroupChange::new(route, planner.tenant, &planner.roles));
            },
        );
        let problem =
            Problem::unfinished("unplanned-role", self.message() + ", so that change is rolled back");

        repaired.problems.push(problem.with_subject(self.person.login()).with_hint(
            "Check what the group grants, and give them their role in the ZIdentity Admin Console.",
        ));
        repaired
    }

    fn message(&self) -> String {
        format!(
            "since an earlier run changed their groups they hold {}, which is more than was planned",
            self.excess.join(", ")
        )
    }
}
