//! Logins that have passed to someone else since an earlier run of a job.

use std::collections::HashMap;

use super::planner::Planner;
use super::{Intents, Plan, SavedPlan};
use crate::change::Change;
use crate::problem::Problem;
use crate::records::Account;
use crate::snapshot::{Lookup, Tenant};
use crate::text;

impl Intents<'_> {
    /// The `plan` of a roster or a sheet, where an `earlier` run of it was cut off. A leaver's login may since have
    /// passed to someone else, or been changed.
    pub fn held_to_earlier_leavers(plan: Plan, earlier: &SavedPlan) -> Plan {
        let removals =
            earlier.changes.iter().filter(|change| change.is_removal()).filter_map(Change::account_before);
        let leavers: HashMap<_, _> =
            removals.filter_map(|account| Some((text::fold(account.login()), account.identity()?))).collect();
        let hits_newcomer = |change: &Change| {
            let ids = leavers
                .get(&text::fold(change.subject()))
                .zip(change.account_before().and_then(Account::identity));
            change.is_removal()
                && ids.is_some_and(|(then, now)| {
                    then.is_comparable_with(&now) && then.ids().all(|id| now.ids().all(|own| own != id))
                })
        };
        let mut problems: Vec<_> = plan
            .changes
            .iter()
            .filter(|change| hits_newcomer(change))
            .map(|change| login_reused(change.subject()))
            .collect();
        let mut plan =
            if problems.is_empty() { plan } else { plan.rebuilt(|change| !hits_newcomer(change), |_| {}) };

        let by_id = plan.tenant.accounts_by_id();
        for (login, identity) in &leavers {
            let Some(account) = identity.ids().find_map(|id| by_id.get(&id)) else { continue };
            let stays = plan.account_after(account).is_some_and(|after| !after.is_disabled());
            let has_step = plan.manual().iter().any(|step| step.login() == account.login());
            if stays && !has_step && text::fold(account.login()) != *login {
                let message = format!(
                    "an earlier run of this job was to remove them, and they are now {}, who stays",
                    account.login()
                );
                problems.push(
                    Problem::unfinished("left-undone", message)
                        .with_subject(login)
                        .with_hint("Correct their login in the file."),
                );
            }
        }
        problems.sort_by(|a, b| a.subject().cmp(&b.subject()));
        plan.problems.extend(problems);
        plan
    }
}

/// Whether `change` removes an account whose login has passed to another.
pub(super) fn is_replaced(change: &Change, tenant: &Tenant) -> bool {
    let Some(then) = change.account_before() else { return false };
    if !change.is_removal() {
        return false;
    }
    match (then.person(), tenant.look_up_person(change.subject())) {
        (Some(then), Lookup::Found(now)) => then.id() != now.id(),
        _ => {
            let now = tenant.account(change.subject()).and_then(Account::id);
            then.id().zip(now).is_some_and(|(then, now)| then != now)
        }
    }
}

/// By folded login, why nothing is done about a leaver of the `earlier` plan whose login another ZIdentity user now has.
pub(super) fn steps_whose_login_passed_on(
    planner: &mut Planner<'_>,
    earlier: &SavedPlan,
) -> HashMap<String, Problem> {
    let steps = earlier.conditions.manual.iter().filter(|step| step.is_removal());
    let by_hand = steps.filter_map(|step| Some((step.login(), step.person.as_deref()?)));
    let removals = earlier.changes.iter().filter(|change| change.is_removal());
    let changed =
        removals.filter_map(|change| Some((change.subject(), change.account_before()?.person()?.id())));
    let mut problems = HashMap::new();
    for (login, id) in by_hand.chain(changed) {
        if !matches!(planner.person(login), Lookup::Found(holder) if holder.id() != id) {
            continue;
        }
        let mut problem = login_reused(login);
        if let Lookup::Found(leaver) = planner.user(id)
            && leaver.is_admin()
            && leaver.enabled != Some(false)
        {
            problem = problem.with_hint(format!(
                "That person is now {}, and still has access. If the new account is to go too, run this once more.",
                leaver.login()
            ));
        }
        problems.insert(text::fold(login), problem);
    }
    problems
}

/// An intent names a login, which may have passed to another account since the `earlier` plan.
pub(super) fn warn_of_new_holders(planner: &mut Planner<'_>, earlier: &SavedPlan) {
    // An auditor in ZIA and an admin in ZIdentity can share a login.
    let key = |account: &Account| (text::fold(account.login()), account.is_in_zidentity());
    let then: HashMap<_, _> = earlier
        .changes
        .iter()
        .filter_map(Change::account_before)
        .map(|account| (key(account), account.identity()))
        .collect();
    let now = planner.changes.iter().filter_map(Change::account_before);
    let reused: Vec<_> = now
        .filter(|account| then.get(&key(account)).is_some_and(|identity| *identity != account.identity()))
        .map(|account| account.login().to_owned())
        .collect();
    for login in reused {
        let problem = Problem::warning(
            "login-reused",
            "an earlier run of this job was about another account with this login",
        );
        planner.report(&login, problem.with_hint("Check that this change is meant for the new account."));
    }
}

pub(super) fn login_reused(login: &str) -> Problem {
    let message = "an earlier run of this job was to remove another account with this login, so the new one is left as it is";
    Problem::unfinished("login-reused", message)
        .with_subject(login)
        .with_hint("If the new account is to go too, run this once more.")
}
