//! Guards against locking a team out, or removing more than was meant.

use std::collections::HashSet;

use super::for_each_change;
use crate::change::{Action, Change};
use crate::plan::Plan;
use crate::plan::standing::Standing;
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{Account, AccountField, Aspect, Role, RoleKind};
use crate::snapshot::Lookup;
use crate::{text, words};

pub(super) fn fixed_records(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        let only_toggles_disabled = change.action() == Action::Update
            && change.asked() == [AccountField::Disabled.into()]
            && !change.sets_password();
        match change.account_before() {
            Some(account) if account.is_default_admin() && only_toggles_disabled => {}
            Some(account) if account.is_deprecated_default_admin() && change.action() == Action::Delete => {}
            Some(account) if account.is_deprecated_default_admin() => found.push(
                Problem::forbidden(
                    "default-admin",
                    "the deprecated default admin accepts no change but `disabled`",
                )
                .with_hint("Disable or delete it instead."),
            ),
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
                    Problem::forbidden("non-editable", "ZIA marks this record as not editable")
                        .with_hint("Leave the record unchanged."),
                );
            }
            _ => {}
        }
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Guarded {
    Caller,
    Protected,
}

/// What the plan takes from an account, whether directly or through its role.
fn loss(plan: &Plan, before: &Account, guarded: Guarded) -> Option<&'static str> {
    let is_caller = guarded == Guarded::Caller;
    let Some(effect) = plan.effect_on(before) else {
        return Some("delete or convert");
    };
    let password_login = Aspect::Flag(AccountField::PasswordLogin);
    // Giving up the app locks nobody out.
    let is_demotion =
        |aspect: &Aspect| aspect.is_privilege() && !(is_caller && matches!(aspect, Aspect::Flag(_)));
    if effect.less.contains(&Aspect::Flag(AccountField::Disabled)) {
        Some("disable")
    } else if effect.less.iter().any(is_demotion) || effect.perhaps_less.contains(&Aspect::Role) {
        Some("demote")
    } else if effect.less.contains(&password_login) || effect.perhaps_less.contains(&password_login) {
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
        && let Some(loss) = loss(plan, caller, Guarded::Caller)
    {
        let problem =
            Problem::forbidden("self-lockout", format!("this is the caller, which may not {loss} itself"));
        problems.push(problem.with_subject(caller.login()).with_hint("Have another admin make this change."));
    }
    let narrowed = plan.changes().iter().find(|change| {
        change.role_before().is_some() && (change.after().is_none() || change.own_effect().has_losses())
    });
    for login in plan.protected() {
        if let (Some(change), Lookup::Found(person)) = (narrowed, tenant.look_up_person(login))
            && person.is_unexplained()
        {
            let message = format!(
                "is protected, and may hold the role \"{}\": ZIdentity returned no entitlements for this login",
                change.subject()
            );
            problems.push(
                Problem::forbidden("protected", message)
                    .with_subject(login)
                    .with_hint("Run this again once the entitlements can be read."),
            );
        }
    }
    for account in plan
        .protected()
        .iter()
        .flat_map(|login| [tenant.account(login), tenant.person_beside(login)])
        .flatten()
    {
        if let Some(loss) = loss(plan, account, Guarded::Protected) {
            let problem = Problem::forbidden("protected", format!("the plan would {loss} a protected login"));
            problems.push(
                problem
                    .with_subject(account.login())
                    .with_hint("If this is intended, first remove the login from `protected`."),
            );
        } else if plan
            .effect_on(account)
            .is_some_and(|effect| effect.perhaps_less.iter().any(Aspect::is_privilege))
        {
            let message = "is protected, and may lose access through the change to its role";
            problems.push(Problem::warning("protected", message).with_subject(account.login()));
        }
    }
    problems
}

/// A protected login that is misspelt protects nobody.
pub(super) fn protected_exist(plan: &Plan) -> Vec<Problem> {
    /// Each one searches all the accounts.
    const SUGGESTIONS: usize = 25;
    let tenant = plan.tenant();
    let mut unseen: Vec<_> = plan.protected().iter().filter(|login| !tenant.has_login(login)).collect();
    if unseen.is_empty() || !(plan.conditions.is_roster || plan.conditions.consults_roster) {
        return Vec::new();
    }
    let created: HashSet<_> = plan.accounts_after().map(|account| text::fold(account.login())).collect();
    unseen.retain(|login| !created.contains(&text::fold(login)));
    let removals = plan.changes().iter().filter(|change| change.is_removal()).map(Change::subject);
    let removed: HashSet<_> = removals
        .chain(plan.manual().iter().filter(|step| step.is_removal()).map(|step| step.login()))
        .collect();
    let logins = words::NearMisses::new(tenant.accounts().iter().map(Account::login));
    let problem = |(position, login): (usize, &String)| {
        // A user of ZIdentity who has no role here is no misspelling.
        let is_unknown =
            tenant.look_up(login) == Lookup::Absent && tenant.look_up_person(login) == Lookup::Absent;
        let near = (position < SUGGESTIONS).then(|| logins.of(login)).flatten();
        // An urgent removal is held up only for the account that may have been meant.
        let is_at_risk = if plan.conditions.is_roster {
            is_unknown && !removed.is_empty()
        } else {
            !matches!(tenant.look_up_person(login), Lookup::Found(_))
                && (near.is_some_and(|near| removed.contains(near))
                    || tenant.others_of(login).any(|renamed| removed.contains(renamed.login())))
        };
        let problem = if is_at_risk {
            Problem::forbidden(
                "protected-not-seen",
                "is protected, but there is no such account, and the plan removes others",
            )
        } else {
            Problem::warning("protected-not-seen", "is protected, but is not among the accounts seen")
        };
        let hint = near.map_or("Correct the login, or remove it from `protected`.".to_owned(), |near| {
            format!("Did you mean \"{near}\"?")
        });
        problem.with_subject(login).with_hint(hint)
    };
    unseen.into_iter().enumerate().map(problem).collect()
}

/// An OAuth client has an API role and no account.
pub(super) fn own_api_role(plan: &Plan) -> Vec<Problem> {
    let caller = plan.tenant().caller();
    for_each_change(plan, |change, found| {
        let Some(role) = change.role_before().filter(|role| role.kind() == RoleKind::Api) else { return };
        let stops_managing = change.role_after().is_none_or(|after| {
            let loses = |ability: fn(&Role) -> Option<bool>| {
                ability(role) == Some(true) && ability(after) != Some(true)
            };
            loses(Role::manages_admins) || loses(Role::manages_roles)
        });
        if !stops_managing {
            return;
        }
        match caller.role() {
            Some(own) if own.id() == role.id() => found.push(
                Problem::forbidden(
                    "self-lockout",
                    "this is the caller's own role, which must still be able to manage admins and roles",
                )
                .with_hint("Have another admin make this change."),
            ),
            None if caller.account().and_then(Account::role).is_none() => found.push(
                Problem::warning(
                    "own-role",
                    "this may be the caller's own role, which could then no longer manage admins or roles",
                )
                .with_hint(
                    "Check which API clients have this role. A client cannot restore its own permissions.",
                ),
            ),
            _ => {}
        }
    })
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
                format!("the role is still held by {}", words::counted(holders, "account")),
            );
            found.push(problem.with_hint("Give them another role first."));
        } else if role.kind() == RoleKind::Api {
            let message = match plan.clients_in_words(role) {
                Some(clients) => format!("the role is held by {clients}"),
                None => "the role is for API clients, which ZIA does not list".to_owned(),
            };
            found.push(Problem::warning("hidden-holders", message));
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
