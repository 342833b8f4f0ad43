//! Guards against locking a team out, or removing more than was meant.

use super::for_each_change;
use crate::change::Action;
use crate::plan::Plan;
use crate::plan::order::Standing;
use crate::problem::{Advice, Problem};
use crate::records::{Account, AccountField, Aspect, Comparison, Role};
use crate::text;

pub(super) fn fixed_records(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        let only_toggles_disabled = change.action() == Action::Update
            && change.asked == [AccountField::Disabled.into()]
            && !change.sets_password;
        match change.account_before() {
            Some(account) if account.is_default_admin() && only_toggles_disabled => {}
            Some(account) if account.is_default_admin() => found.push(
                Problem::forbidden(
                    "default-admin",
                    "the default admin cannot be deleted or converted, and accepts no change but `disabled`",
                )
                .with_hint("Disable it instead, or change it in the Admin Portal."),
            ),
            account
                if account.map(Account::is_editable).or(change.role_before().map(Role::is_editable))
                    == Some(false) =>
            {
                found.push(
                    Problem::forbidden("non-editable", "the service marks it as not editable")
                        .with_hint("Leave it as it is."),
                );
            }
            _ => {}
        }
    })
}

/// What the plan takes from an account, whether directly or through its role.
fn loss(plan: &Plan, before: &Account, is_caller: bool) -> Option<&'static str> {
    let Some(after) = plan.account_after(before) else {
        return Some("delete or convert");
    };
    let comparison = Comparison::of_accounts(&plan.tenant().access_of(before), &plan.access_after(after));
    let is_demotion = |aspect: &Aspect| !matches!(aspect, Aspect::Flag(_) | Aspect::Setting(_));
    let password_login = Aspect::Flag(AccountField::PasswordLogin);
    if comparison.less.contains(&Aspect::Flag(AccountField::Disabled)) {
        Some("disable")
    } else if comparison.less.iter().chain(&comparison.perhaps_less).any(is_demotion) {
        Some("demote")
    } else if comparison.less.contains(&password_login)
        || (is_caller && comparison.perhaps_less.contains(&password_login))
    {
        Some("take password login from")
    } else {
        None
    }
}

pub(super) fn caller_and_protected(plan: &Plan) -> Vec<Problem> {
    let tenant = plan.tenant();
    let mut problems = Vec::new();
    let listed_caller = tenant.accounts().iter().find(|account| tenant.caller().is(account));
    if let Some(caller) = listed_caller.or(tenant.caller().account())
        && let Some(loss) = loss(plan, caller, true)
    {
        let problem =
            Problem::forbidden("self-lockout", format!("this is the caller, which may not {loss} itself"));
        problems.push(problem.with_subject(caller.login()).with_hint("Have another admin make this change."));
    }
    for account in plan.protected().iter().filter_map(|login| tenant.account(login)) {
        if let Some(loss) = loss(plan, account, false) {
            let problem = Problem::forbidden("protected", format!("the plan would {loss} a protected login"));
            problems.push(
                problem
                    .with_subject(account.login())
                    .with_hint("If this is meant, first take it out of `protected`."),
            );
        }
    }
    problems
}

pub(super) fn last_super_admin(plan: &Plan) -> Vec<Problem> {
    if plan.changes().is_empty() {
        return Vec::new();
    }
    let before = plan.tenant().accounts().iter().map(|account| plan.standing_before(account)).max();
    let after = plan.accounts_after().map(|account| plan.standing_after(account)).max();
    if after.unwrap_or(Standing::Ordinary) >= before.unwrap_or(Standing::Ordinary) {
        return Vec::new();
    }
    let problem = Problem::forbidden(
        "last-super-admin",
        "the plan would leave no enabled super admin for the whole organization",
    );
    vec![problem.with_hint("Keep one, or add another in the same plan.")]
}

pub(super) fn roles_in_use(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        let Some(role) = change.role_before() else { return };
        let holders = plan.holders(role);
        if change.action() == Action::Delete && holders > 0 {
            let problem = Problem::forbidden(
                "role-in-use",
                format!("the role is still held by {}", text::counted(holders, "account")),
            );
            found.push(problem.with_hint("Give them another role first."));
        } else if !plan.tenant().completeness().is_complete() {
            found.push(Problem::warning(
                "hidden-holders",
                "the role may have holders that were not seen, as the list of accounts is incomplete",
            ));
        }
    })
}

pub(super) fn mass_removal(plan: &Plan) -> Vec<Problem> {
    let removals = plan.changes().iter().filter(|change| change.is_removal()).count();
    let total = plan.tenant().accounts().len();
    let limit = match plan.conditions.max_removals {
        Some(allowed) if removals > allowed => format!("more than the {allowed} allowed"),
        None if plan.conditions.is_bulk && removals * 4 > total => "more than a quarter".to_owned(),
        _ => return Vec::new(),
    };
    let problem = Problem::forbidden(
        "too-many-removals",
        format!("the plan removes or disables {removals} of {total} accounts, which is {limit}"),
    );
    vec![problem.with_advice(Advice::AllowRemovals(removals))]
}
