//! Rules on changes that are made in ZIdentity.

use std::collections::BTreeSet;

use super::guards;
use crate::change::Change;
use crate::plan::Plan;
use crate::plan::linked::routes_in;
use crate::problem::Problem;
use crate::snapshot::ZIdentity;
use crate::text;

/// zia does not ask a person to do what it would refuse to do itself.
pub(super) fn manual_steps(plan: &Plan) -> Vec<Problem> {
    if plan.manual().is_empty() {
        return Vec::new();
    }
    let judge = |plan: &Plan| [guards::caller_and_protected(plan), guards::last_super_admin(plan)].concat();
    let told = judge(plan);
    let mut problems = judge(&plan.with_manual_steps_made());
    problems.retain(|problem| {
        !told.iter().any(|other| (other.id(), other.subject()) == (problem.id(), problem.subject()))
    });
    problems
}

/// Disabling a user reaches ZIdentity itself and every linked tenant.
pub(super) fn last_super_admin_elsewhere(plan: &Plan) -> Vec<Problem> {
    let mut problems = Vec::new();
    for route in routes_in(plan.changes()).filter(|route| route.enabled == Some(false)) {
        for role in plan.tenant().zidentity.sole_super_admin_roles(&route.person) {
            let problem = Problem::forbidden("last-super-admin", format!("no other enabled user is {role}"));
            problems.push(
                problem.with_subject(route.person.login()).with_hint("Give that role to someone else first."),
            );
        }
    }
    problems
}

pub(super) fn shared_logins(plan: &Plan) -> Vec<Problem> {
    let changed = plan.changes().iter().map(Change::subject);
    let named = changed.chain(plan.conditions.leavers.iter().map(String::as_str));
    let shared: BTreeSet<_> =
        named.filter(|login| plan.tenant().zidentity.is_shared(login)).map(text::fold).collect();
    let problems = shared.iter().map(|login| ZIdentity::shared_login(login));
    problems.filter(|problem| !plan.problems.contains(problem)).collect()
}

pub(super) fn unreadable_grants(plan: &Plan) -> Vec<Problem> {
    if routes_in(plan.changes()).all(|route| route.join.is_empty()) {
        return Vec::new();
    }
    let message =
        "what a ZIdentity group grants cannot be read beforehand, so zia checks each joiner afterwards";
    let hint = "zia rolls back a join that it sees granting more than the plan shows.";
    vec![Problem::warning("group-grants", message).with_hint(hint)]
}
