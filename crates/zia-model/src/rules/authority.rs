//! Rules on what the caller may hand out, and on what an account may hold.

use super::for_each_change;
use crate::change::{Change, Target, Write};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::records::{Account, AccountField, AccountKind, Rank, Role, RoleField, RoleKind, RoleRef};

pub(super) fn permission(plan: &Plan) -> Vec<Problem> {
    let Some(role) = plan.tenant().caller().role() else {
        return Vec::new();
    };
    let changes = |target| {
        plan.changes().iter().any(|change| match &change.write {
            Write::Zia(_) => change.target() == target,
            // The client's role in ZIdentity decides, and that cannot be read.
            Write::Groups(_) => false,
        })
    };
    let refusal = |what| {
        let message = format!("the caller's role \"{}\" has no permission to manage {what}", role.name());
        Problem::forbidden("no-permission", message)
            .with_hint("Sign in with a role that has full Administrators Access.")
    };
    let mut problems = Vec::new();
    if changes(Target::Account) && role.manages_admins() == Some(false) {
        problems.push(refusal("admins"));
    }
    if changes(Target::Role) && role.manages_roles() == Some(false) {
        problems.push(refusal("roles"));
    }
    problems
}

/// The ranks that a change touches: what it is now and what it becomes.
fn ranks_touched(plan: &Plan, change: &Change) -> Vec<(&'static str, Option<Rank>)> {
    let is_ranked = |account: &&Account| account.kind() == AccountKind::Admin;
    let role_is_ranked = |role: &&Role| role.kind() == RoleKind::Admin;
    let mut touched = Vec::new();
    if let Some(account) = change.account_before().filter(is_ranked) {
        touched.push(("has", plan.tenant().rank_of(account)));
    }
    if change.writes(AccountField::Role)
        && let Some(account) = change.account_after().filter(is_ranked)
    {
        touched.push(("would have", plan.rank_after(account)));
    }
    if let Some(role) = change.role_before().filter(role_is_ranked) {
        touched.push(("has", role.rank()));
    }
    if change.writes(RoleField::Rank)
        && let Some(role) = change.role_after().filter(role_is_ranked)
    {
        touched.push(("would have", role.rank()));
    }
    touched
}

pub(super) fn rank(plan: &Plan) -> Vec<Problem> {
    let Some(own) = plan.tenant().caller().rank() else {
        let matters = plan.changes().iter().any(|change| !ranks_touched(plan, change).is_empty());
        let warning = Problem::warning(
            "rank-unknown",
            "the caller's rank could not be read, so the service will decide what it may manage",
        );
        return if matters { vec![warning] } else { Vec::new() };
    };
    for_each_change(plan, |change, found| {
        let field = if change.target() == Target::Role { "rank" } else { "role" };
        for (verb, rank) in ranks_touched(plan, change) {
            match rank {
                Some(rank) if !own.may_manage(rank) => found.push(
                    Problem::forbidden(
                        "rank",
                        format!(
                            "this record {verb} rank {rank}, which is higher than the caller's rank {own}"
                        ),
                    )
                    .with_field(field)
                    .with_hint("Rank 0 is the highest. Ask an admin of that rank or above."),
                ),
                Some(rank) if rank == own && own != Rank::HIGHEST => found.push(
                    Problem::warning(
                        "equal-rank",
                        format!(
                            "this record {verb} rank {rank}, the caller's own rank, so the service may refuse"
                        ),
                    )
                    .with_field(field)
                    .with_hint("If it does, ask an admin of a higher rank."),
                ),
                None if own != Rank::HIGHEST
                    && change.record().account().is_none_or(|account| account.role().is_some()) =>
                {
                    found.push(Problem::warning(
                        "rank-unknown",
                        format!("the rank that this record {verb} is unknown, so the service will decide"),
                    ));
                }
                _ => {}
            }
        }
        if own != Rank::HIGHEST
            && change.record().account().is_some_and(|account| account.kind() == AccountKind::Auditor)
        {
            found.push(Problem::warning(
                "auditor-rights",
                "the service may let only a super admin manage auditors",
            ));
        }
    })
}

pub(super) fn scope(plan: &Plan) -> Vec<Problem> {
    let Some(own) = plan.tenant().caller().scope().filter(|scope| !scope.is_organization()) else {
        return Vec::new();
    };
    for_each_change(plan, |change, found| {
        let is_auditor =
            change.record().account().is_some_and(|account| account.kind() == AccountKind::Auditor);
        let granted = change
            .account_after()
            .filter(|account| change.writes(AccountField::Scope) && account.kind() == AccountKind::Admin)
            .and_then(Account::scope);
        // Across types the service has no subset rule: a location admin may hand out any department.
        let exceeds = granted.filter(|scope| {
            scope.is_organization() || (scope.scope_type() == own.scope_type() && !own.covers(scope))
        });
        let message = match exceeds {
            Some(scope) => format!("the scope \"{scope}\" is wider than the caller's own, \"{own}\""),
            None if is_auditor || change.target() == Target::Role => {
                "changing roles and auditors needs organization scope".to_owned()
            }
            None => return,
        };
        found.push(
            Problem::forbidden("caller-scope", message)
                .with_field("scope")
                .with_hint("Stay within the caller's scope, or ask an organization-wide admin."),
        );
    })
}

pub(super) fn role_fit(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        let Some(account) = change.account_after() else { return };
        let role_type = account.role().and_then(RoleRef::role_type);
        if change.writes(AccountField::Role) && RoleKind::of_type(role_type) == RoleKind::Api {
            found.push(crate::wanted::forms::api_role_for_admin());
        }
        if ![AccountField::Role, AccountField::Scope, AccountField::ExecApp]
            .into_iter()
            .any(|field| change.writes(field))
        {
            return;
        }
        let uses_app = account.has_exec_app() || role_type == Some("EXEC_INSIGHT");
        if uses_app && account.scope().is_some_and(|scope| !scope.is_organization()) {
            let problem =
                Problem::forbidden("exec-app-scope", "Executive Insights access needs organization scope");
            found.push(
                problem
                    .with_field("exec_app")
                    .with_hint("Give organization scope, or take Executive Insights access away."),
            );
        }
        if account.has_exec_app() && role_type.is_some_and(|role_type| !role_type.starts_with("EXEC_INSIGHT"))
        {
            let problem = Problem::warning(
                "exec-app-role",
                "the role does not include Executive Insights, so the service may refuse",
            );
            found.push(problem.with_field("exec_app"));
        }
    })
}
