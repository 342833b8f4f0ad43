//! The changes that a sheet's decisions call for.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::row::Row;
use super::{Decision, ReturnedSheet, Review};
use crate::change::{Change, Route};
use crate::plan::closing::Disabling;
use crate::plan::{Plan, Planner};
use crate::problem::Problem;
use crate::records::{Account, Comparison, Identity};
use crate::snapshot::{Lookup, Tenant};
use crate::text;
use crate::wanted::{AccountSpec, StandingRoster};

impl ReturnedSheet {
    /// The changes that the decisions call for, with everything that is wrong with them.
    pub(super) fn plan(
        &self,
        tenant: Arc<Tenant>,
        roster: Option<&StandingRoster>,
        cut_off_moves: &[Route],
    ) -> Plan {
        if let Err(problem) = self.ensure_is_of(&tenant) {
            let mut plan = Plan::for_intents(&[], tenant);
            plan.problems.push(problem);
            return plan;
        }
        let rows = self.rows(&tenant);
        let mut plan = plan_rows(&rows, &HashSet::new(), &tenant, roster, cut_off_moves);
        let gaining: HashSet<_> =
            gains_in(&plan).iter().filter_map(Problem::subject).map(text::fold).collect();
        let overtaken = rows
            .iter()
            .filter(|row| gaining.contains(&text::fold(row.login())) && self.was_a_lowering(row, &tenant));
        let overtaken: HashSet<_> = overtaken.map(Row::login).collect();
        if !overtaken.is_empty() {
            plan = plan_rows(&rows, &overtaken, &tenant, roster, cut_off_moves);
        }

        let mut problems = self.problems.clone();
        let mut places = HashMap::new();
        for row in &rows {
            let faults = row
                .verdict
                .self_review(row.account())
                .into_iter()
                .chain(row.doubt.clone().or_else(|| row.edit_warning()));
            problems.extend(faults.map(|problem| problem.with_subject(&row.verdict.login)));
            places.entry(text::fold(row.login())).or_insert(row.verdict);
            places.insert(text::fold(&row.verdict.login), row.verdict);
        }
        let is_by_login = |row: &Row<'_>| {
            row.identity.is_none() && row.account().is_some() && row.verdict.decision != Some(Decision::Keep)
        };
        if rows.iter().any(is_by_login) {
            let problem = Problem::warning(
                "no-ids",
                "the sheet lacks accounts' ids, so a decision goes to whoever has that login now",
            );
            problems
                .push(problem.with_hint("Check that no login has passed to someone else since the review."));
        }
        if let Some(doubt) = self.doubt_about_identity_super_admins(&tenant) {
            problems.push(
                Problem::warning("not-compared", doubt).with_hint("A new review's workbook holds that."),
            );
        }
        // Someone between two groups gains nothing beyond what was reviewed.
        let is_between_groups = |change: &&Change| {
            let person = change.account_after().and_then(Account::person);
            change.before().is_none()
                && person
                    .is_some_and(|person| cut_off_moves.iter().any(|route| route.person.id() == person.id()))
        };
        let between: HashSet<_> = plan
            .changes()
            .iter()
            .filter(is_between_groups)
            .map(|change| text::fold(change.subject()))
            .collect();
        let is_between =
            |gain: &Problem| gain.subject().is_some_and(|login| between.contains(&text::fold(login)));
        problems.extend(gains_in(&plan).into_iter().filter(|gain| !is_between(gain)));
        problems.append(&mut plan.problems);
        for problem in problems {
            plan.problems.push(match problem.subject().and_then(|login| places.get(&text::fold(login))) {
                Some(verdict) => verdict.locate(problem),
                None => problem,
            });
        }
        need_details(&rows, &mut plan);
        plan.needs.0.api_clients |= self.has_api_clients() && tenant.api_clients().is_none();
        plan
    }

    /// Whether the decided role allowed no more than the one that the reviewer saw.
    fn was_a_lowering(&self, row: &Row<'_>, tenant: &Tenant) -> bool {
        let Some(Decision::Role(name)) = &row.verdict.decision else { return false };
        let Ok(decided) = tenant.find_role(name) else { return false };
        let reviewed_roles = self.baseline.as_ref().zip(row.then).and_then(|(review, then)| {
            review.role(then.role_id, then.role()).zip(review.role(decided.id(), Some(decided.name())))
        });
        let seen = row.then.map_or(row.verdict.role.as_deref(), |then| then.role());
        match reviewed_roles {
            Some((held, decided)) => {
                !Comparison::of_roles(&held.access(decided), &decided.access(held)).has_gains()
            }
            None => seen.is_some_and(|seen| tenant.is_within(decided.name(), seen)),
        }
    }

    fn ensure_is_of(&self, tenant: &Tenant) -> Result<(), Problem> {
        let Some(named) = self.baseline.as_ref().map(Review::tenant).or(self.tenant.as_deref()) else {
            return Ok(());
        };
        let oldest_roles =
            self.baseline.as_ref().and_then(|review| review.oldest_role).zip(tenant.id().oldest_role);
        if named == tenant.name() && oldest_roles.is_none_or(|(then, now)| then == now) {
            return Ok(());
        }
        Err(Problem::forbidden("other-tenant", format!("this review is of another tenant, {named}"))
            .with_hint("Connect to that tenant, with the kind of sign-in that made the review."))
    }
}

/// The `overtaken` logins now have less than their decision would give them.
fn plan_rows(
    rows: &[Row<'_>],
    overtaken: &HashSet<&str>,
    tenant: &Arc<Tenant>,
    roster: Option<&StandingRoster>,
    cut_off_moves: &[Route],
) -> Plan {
    Plan::build(Arc::clone(tenant), |planner| {
        planner.mentioned = rows.iter().map(|row| text::fold(row.login())).collect();
        if let Some(roster) = roster {
            planner.consult(roster);
        }
        for row in rows {
            planner.keep_protection(&row.verdict.login, row.login());
            match (roster, &row.verdict.decision) {
                (Some(roster), Some(Decision::Remove(how))) => {
                    planner.warn_if_roster_readmits(roster, row.login(), *how)
                }
                (Some(roster), Some(Decision::Role(role))) => {
                    planner.warn_if_roster_moves_back(roster, row.login(), role)
                }
                (None, _) | (_, Some(Decision::Keep) | None) => {}
            }
            match row.account() {
                None => look_for(planner, row, cut_off_moves),
                Some(account) if overtaken.contains(account.login()) => {
                    let message = "the decided role now has permissions that the account lacks, so the account is unchanged";
                    planner.report(account.login(), Problem::warning("left-alone", message));
                }
                Some(account) => {
                    let steps_before = planner.manual_steps();
                    carry_out(planner, row, account);
                    if planner.manual_steps() > steps_before
                        && let Some(person) = account.person()
                    {
                        planner.name_other_means(person, Disabling::NotOffered);
                    }
                }
            }
        }
    })
}

fn carry_out(planner: &mut Planner<'_>, row: &Row<'_>, account: &Account) {
    let spec = AccountSpec::new(account.login());
    match &row.verdict.decision {
        Some(Decision::Keep) | None => {}
        Some(_) if row.may_be_someone_else() => {
            let message = "the account has another name or email than on the sheet, which has no id to confirm that it is the same one, so it is unchanged";
            let problem = Problem::warning("left-alone", message)
                .with_hint("If this is the same person, write their present name on the sheet.");
            planner.report(account.login(), problem);
        }
        Some(Decision::Remove(how)) => planner.remove_account(account, &spec, *how),
        Some(Decision::Role(role)) => planner.update_named_account(account, &spec.role(role)),
    }
}

/// For a row whose account is not among the tenant's: asks for whatever could settle that, and says if nothing has.
fn look_for(planner: &mut Planner<'_>, row: &Row<'_>, cut_off_moves: &[Route]) {
    let login = &row.verdict.login;
    let user_id = row.identity.as_ref().and_then(Identity::zidentity);
    let person = match user_id {
        Some(id) => planner.user(id),
        None => planner.person(login),
    };
    if let (Lookup::Found(person), Some(Decision::Remove(_))) = (&person, &row.verdict.decision) {
        planner.note_leaver(person.login());
    }
    match &row.verdict.decision {
        Some(Decision::Keep) | None => {}
        Some(Decision::Role(role)) => {
            let is_finished = match person {
                Lookup::Found(person) if person.has_no_role() => {
                    let is_still_a_lowering = |route: &&Route| {
                        route.person.id() == person.id()
                            && route.person.roles().iter().any(|held| planner.tenant.is_within(role, held))
                    };
                    cut_off_moves
                        .iter()
                        .find(is_still_a_lowering)
                        .is_some_and(|route| planner.finish_move(route, person))
                }
                Lookup::Found(_) | Lookup::Absent | Lookup::Unseen(_) => false,
            };
            if !is_finished {
                planner.report(
                    login,
                    Problem::warning("not-seen", "the account was not seen, so its role was not changed"),
                );
            }
        }
        Some(Decision::Remove(_)) if user_id.is_none() && !planner.tenant.has_login(login) => {
            if row.identity.is_some() {
                planner.note_not_listed(login)
            } else {
                planner.note_not_found(login)
            }
        }
        Some(Decision::Remove(_)) if row.now != Lookup::Absent => planner.report_unverified(login),
        Some(Decision::Remove(_)) => {}
    }
}

/// To compare with what the reviewers saw: whether those who had no password login have it now,
/// and what the names in the scopes mean.
fn need_details(rows: &[Row<'_>], plan: &mut Plan) {
    let staying = rows.iter().filter(|row| {
        row.verdict.password_login == Some(false)
            && !matches!(row.verdict.decision, Some(Decision::Remove(_)))
    });
    let unread = staying.filter_map(Row::account).filter(|account| account.lacks_password_login());
    plan.needs.0.whole_accounts.extend(unread.filter_map(Account::id));
    let tenant = plan.tenant();
    let scopes = tenant.accounts().iter().filter_map(|account| account.scope()?.scope_type().directory());
    let directories: Vec<_> = scopes.filter(|directory| tenant.directory(*directory).is_none()).collect();
    plan.needs.0.directories_to_compare.extend(directories);
}

fn gains_in(plan: &Plan) -> Vec<Problem> {
    let whole = plan.with_manual_steps_made();
    let refusal = |change: &Change| {
        let gains = whole.gains(change);
        (!gains.is_empty()).then(|| {
            Problem::forbidden(
                "gains-privilege",
                format!("the decision would gain privilege: {}", gains.join("; ")),
            )
            .with_subject(change.subject())
            .with_hint("A review only confirms or removes access. Grant new access separately.")
        })
    };
    whole.changes().iter().filter_map(refusal).collect()
}
