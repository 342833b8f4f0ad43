//! Rules on changes that are made in ZIdentity.

use super::guards;
use crate::change::Route;
use crate::plan::Plan;
use crate::plan::linked::routes_in;
use crate::problem::Problem;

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

pub(super) fn unreadable_grants(plan: &Plan) -> Vec<Problem> {
    if routes_in(plan.changes()).all(Route::is_status_only) {
        return Vec::new();
    }
    let problem = Problem::warning(
        "group-grants",
        "what a ZIdentity group grants cannot be read beforehand, and may include other products",
    );
    vec![problem.with_hint(
        "zia reads each person's entitlements afterwards, and rolls back a change that granted more.",
    )]
}
