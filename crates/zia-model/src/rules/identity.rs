//! Rules on changes that are made in ZIdentity.

use super::guards;
use crate::change::Write;
use crate::plan::Plan;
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

pub(super) fn unreadable_grants(plan: &Plan) -> Vec<Problem> {
    if !plan.changes().iter().any(|change| matches!(change.write, Write::Groups(_))) {
        return Vec::new();
    }
    let problem = Problem::warning(
        "group-grants",
        "what a ZIdentity group grants cannot be read beforehand, and may include other products",
    );
    vec![problem.with_hint(
        "zia reads each person's entitlements afterwards, and takes back a change that gave more.",
    )]
}
