//! Rules on changes that are made in ZIdentity.

use std::collections::BTreeSet;

use super::guards;
use crate::change::{Change, Route};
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

/// Logins are compared without case, so zia cannot tell which of two such users is meant.
pub(super) fn shared_logins(plan: &Plan) -> Vec<Problem> {
    let ZIdentity::Read(known) = &plan.tenant().zidentity else { return Vec::new() };
    let changed = plan.changes().iter().map(Change::subject);
    let named: BTreeSet<_> =
        changed.chain(plan.conditions.leavers.iter().map(String::as_str)).map(text::fold).collect();
    let refusal = |login: &String| {
        Problem::invalid("ambiguous-name", "more than one ZIdentity user has this login, ignoring case")
            .with_subject(login)
            .with_hint("Rename one of them in the ZIdentity Admin Console.")
    };
    named.iter().filter(|login| known.shared_logins.contains(*login)).map(refusal).collect()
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
