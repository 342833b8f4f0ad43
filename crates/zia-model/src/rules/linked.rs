//! Holding plans for tenants that share one ZIdentity to each other's guards.

use super::{Rules, guards};
use crate::plan::Plan;
use crate::problem::{Level, Problem};
use std::collections::BTreeMap;

impl Rules {
    /// For a plan in a run of which another tenant could not be read, and so cannot be [linked](Self::link).
    /// The plan is refused if it could cost that tenant a super admin.
    pub fn link_to_unread(&self, plan: &mut Plan) {
        for login in plan.leaving_super_admins_of_others() {
            let message = "a group that they leave or join may decide whether they are Super Admin of a tenant of this run that could not be read";
            let problem = Problem::forbidden("linked-tenant", message).with_subject(&login);
            plan.problems.push(problem.with_hint("Run this again when every tenant can be read."));
        }
    }

    /// Makes the plans of one run aware of each other, before they are approved.
    ///
    /// Tenants can share a ZIdentity, and then one group may grant a role in several. A plan may now
    /// give what another of them shows, and is refused if it could break a guard of another's tenant.
    /// Run plans that [affect](Plan::affects) each other one after the other.
    pub fn link(&self, plans: &mut [&mut Plan]) {
        let pairs = (0..plans.len()).flat_map(|own| (0..plans.len()).map(move |other| (own, other)));
        let pairs: Vec<_> =
            pairs.filter(|&(own, other)| own != other && plans[own].affects(plans[other])).collect();
        if pairs.is_empty() {
            return;
        }
        let awaiting: BTreeMap<_, _> =
            pairs.iter().flat_map(|&(own, other)| plans[own].joins_awaiting(plans[other])).collect();
        for plan in plans.iter_mut() {
            plan.hold_back(&awaiting);
        }
        let problems: Vec<_> = plans.iter().map(|plan| self.preview(plan)).collect();
        let will_run: Vec<_> =
            problems.iter().map(|problems| !problems.iter().any(Problem::is_error)).collect();
        for (own, other) in pairs {
            let Ok([plan, linked]) = plans.get_disjoint_mut([own, other]) else { continue };
            if will_run[other] {
                plan.allow_roles_of(linked);
            }
            if let Some(refusal) = problems[other].iter().find(|problem| problem.level() == Level::Forbidden)
            {
                for login in plan.shared_changes(linked) {
                    let message = format!(
                        "the same change of groups is refused in {}, where {refusal}",
                        linked.tenant().name()
                    );
                    let problem = Problem::forbidden("linked-tenant", message).with_subject(login);
                    plan.problems.push(problem.with_hint("Resolve that tenant's error first."));
                }
            }
            let worst = plan.worst_case_for(linked, if will_run[other] { linked.changes() } else { &[] });
            let broken = [guards::caller_and_protected(&worst), guards::last_super_admin(&worst)].concat();
            for problem in broken.iter().filter(|problem| problem.is_error()) {
                let message = format!(
                    "a group that they leave or join may also grant a role in {}, where {problem}",
                    linked.tenant().name()
                );
                let hint = "Give that tenant's admin the role in another way first, or make this change in the ZIdentity Admin Console.";
                plan.problems.push(Problem::forbidden("linked-tenant", message).with_hint(hint));
            }
        }
    }
}
