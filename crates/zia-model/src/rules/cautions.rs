//! Warnings of plans that are allowed, and yet are seldom meant.

use std::collections::HashMap;

use super::for_each_change;
use crate::change::Change;
use crate::plan::Plan;
use crate::plan::standing::Standing;
use crate::problem::Problem;
use crate::records::{Account, AccountField, Aspect};
use crate::{text, words};

/// Fewer than this are never most of a tenant.
const FEW: usize = 3;

pub(super) fn last_password(plan: &Plan) -> Vec<Problem> {
    let has_way_in =
        |account: &Account| account.password_login() != Some(false) && !account.never_had_password();
    let break_glass: Vec<_> = plan
        .tenant()
        .accounts()
        .iter()
        .filter(|account| plan.standing_before(account) == Standing::SuperAdmin && has_way_in(account))
        .collect();
    let keeps_password = |account: &Account| {
        let gets_password = account.key().is_none() || plan.access_after(account).has_password != Some(false);
        plan.standing_after(account) == Standing::SuperAdmin
            && account.password_login() != Some(false)
            && gets_password
    };
    let is_known = |account: &&Account| account.key().is_some() || account.password_login().is_some();
    if plan.changes().is_empty() || plan.accounts_after().filter(is_known).any(keeps_password) {
        return Vec::new();
    }
    let warning = |account: &&Account| {
        Problem::warning(
            "last-password",
            "no super admin could then sign in with a password if single sign-on fails",
        )
        .with_subject(account.login())
        .with_hint("Keep one break-glass account, with a vaulted password.")
    };
    break_glass.iter().map(warning).collect()
}

pub(super) fn mass_loss(plan: &Plan) -> Vec<Problem> {
    if plan.changes().is_empty() {
        return Vec::new();
    }
    let mut enabled = 0;
    let mut removed = 0;
    let mut demoted = 0;
    for account in plan.tenant().accounts().iter().filter(|account| !account.is_disabled()) {
        enabled += 1;
        match plan.effect_on(account) {
            Some(effect) if !effect.less.contains(&Aspect::Flag(AccountField::Disabled)) => {
                demoted += usize::from(effect.less.iter().any(Aspect::is_privilege));
            }
            _ => removed += 1,
        }
    }
    let is_many = |count: usize| count >= FEW && count * 4 > enabled;
    let mut problems = Vec::new();
    if is_many(demoted) {
        let message = format!("the plan takes access from {demoted} of {enabled} enabled accounts");
        problems.push(Problem::warning("many-demotions", message));
    }
    // Beyond a quarter of all accounts it is refused, or was allowed by number.
    if is_many(removed)
        && plan.conditions.max_removals.is_none()
        && removed * 4 <= plan.tenant().accounts().len()
    {
        let message = format!("the plan removes or disables {removed} of the {enabled} enabled accounts");
        problems.push(Problem::warning("many-removals", message));
    }
    problems
}

/// A login cannot change, so editing one in a roster removes an account and creates another.
pub(super) fn likely_renames(plan: &Plan) -> Vec<Problem> {
    let removed: Vec<_> = plan
        .changes()
        .iter()
        .filter(|change| change.is_removal())
        .filter_map(Change::account_before)
        .collect();
    let traits_of = |account: &Account| {
        [account.name(), account.email()].into_iter().flatten().map(text::fold).collect::<Vec<_>>()
    };
    let by_trait: HashMap<_, _> =
        removed.iter().flat_map(|old| traits_of(old).into_iter().map(|it| (it, old.login()))).collect();
    let logins = words::NearMisses::new(removed.iter().map(|old| old.login()));
    for_each_change(plan, |change, found| {
        let (None, Some(new)) = (change.before(), change.account_after()) else { return };
        if let Some(old) =
            traits_of(new).iter().find_map(|it| by_trait.get(it).copied()).or_else(|| logins.of(new.login()))
        {
            let problem = Problem::warning(
                "likely-rename",
                format!("this looks like a new login for {old}, which the plan removes"),
            );
            found.push(problem.with_hint("A login cannot be renamed: the new account has a new id, and none of the old one's password or groups."));
        }
    })
}
