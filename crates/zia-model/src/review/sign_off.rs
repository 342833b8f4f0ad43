//! A review that has been signed off, and the changes that its decisions call for.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Decision, Holder, Review};
use crate::plan::Plan;
use crate::problem::{Location, Problem};
use crate::records::{Rank, ScopeType};
use crate::snapshot::Tenant;
use crate::wanted::roster::at;
use crate::wanted::{AccountSpec, Act, Intent};
use crate::{text, words};

/// Each row was decided by hand, so the limit only stops a decision that was copied down a column.
const REMOVALS_ALWAYS_ALLOWED: usize = 5;

/// One account's row: what the reviewer saw, and what they decided.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Verdict {
    pub login: String,
    pub name: Option<String>,
    pub email: Option<String>,
    pub role: Option<String>,
    pub rank: Option<Rank>,
    pub scope_type: Option<ScopeType>,
    pub scope: String,
    pub disabled: Option<bool>,
    pub password_login: Option<bool>,
    /// None if the cell could not be read, which is told apart.
    pub decision: Option<Decision>,
    pub reviewer: String,
    pub location: Option<Location>,
}

/// One tenant's part of a review as its reviewers returned it.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct ReturnedSheet {
    pub verdicts: Vec<Verdict>,
    /// The tenant that the sheet says it is of.
    pub tenant: Option<String>,
    /// When it says that the tenant was read.
    pub reviewed_at: Option<String>,
    /// The review in full, which newer workbooks carry.
    pub baseline: Option<Review>,
    /// The name and SHA-256 of each file that it came in.
    pub files: Vec<(String, String)>,
    pub problems: Vec<Problem>,
}

/// The decisions on one tenant's accounts.
///
/// It comes from a filled-in sheet, which `zia-admin` reads, or is made here from a review.
#[derive(Clone, Debug)]
pub struct SignOff {
    pub(super) sheet: ReturnedSheet,
    max_removals: Option<usize>,
}

impl SignOff {
    /// A sign-off of `review`, with no decision yet.
    pub fn of(review: &Review) -> Self {
        let reviewed_at = Some(words::minute(review.time()));
        ReturnedSheet { baseline: Some(review.as_baseline()), reviewed_at, ..ReturnedSheet::default() }
            .into_sign_off()
    }

    /// Adds a decision on one of the review's accounts, in the place of any earlier one.
    #[must_use]
    pub fn with_decision(mut self, account: &Holder, decision: Decision, reviewer: &str) -> Self {
        let verdict = Verdict {
            login: account.login().to_owned(),
            name: account.name().map(str::to_owned),
            email: account.email().map(str::to_owned),
            role: account.role().map(str::to_owned),
            rank: account.rank(),
            scope_type: account.scope_type().cloned(),
            scope: text::tidy(&account.scope().unwrap_or_default().join("; ")),
            disabled: account.disabled(),
            password_login: account.password_login(),
            decision: Some(decision),
            reviewer: reviewer.to_owned(),
            location: None,
        };
        self.sheet.verdicts.retain(|earlier| earlier.login != verdict.login);
        self.sheet.verdicts.push(verdict);
        self
    }

    /// Lets it remove or disable up to `count` accounts, in place of half of them.
    #[must_use]
    pub fn with_max_removals(self, count: usize) -> Self {
        Self { max_removals: Some(count), ..self }
    }

    /// The changes that the decisions call for, with everything that is wrong with them.
    pub fn plan(&self, tenant: impl Into<Arc<Tenant>>) -> Plan {
        let mut plan = self.sheet.plan(tenant.into());
        self.sheet.need_details(&mut plan);
        let usual_limit = (plan.tenant().accounts().len() / 2).max(REMOVALS_ALWAYS_ALLOWED);
        plan.with_max_removals(self.max_removals.unwrap_or(usual_limit))
    }
}

impl ReturnedSheet {
    /// What a workbook carries of `review`, for the tenant to be compared with later.
    pub fn baseline_of(review: &Review) -> Review {
        review.as_baseline()
    }

    /// The sheet that `sign_off` holds.
    pub fn of(sign_off: &SignOff) -> &Self {
        &sign_off.sheet
    }

    /// Its decisions, under the usual limit on removals.
    pub fn into_sign_off(self) -> SignOff {
        SignOff { sheet: self, max_removals: None }
    }

    /// Stands for these decisions in every version.
    pub fn fingerprint(&self) -> String {
        if !self.files.is_empty() {
            return self.files.iter().map(|(_, sha256)| sha256.as_str()).collect::<Vec<_>>().join(" ");
        }
        let line = |verdict: &Verdict| {
            format!(
                "{} {}\n",
                verdict.login,
                verdict.decision.as_ref().map(Decision::to_string).unwrap_or_default()
            )
        };
        let lines: String = self.verdicts.iter().map(line).collect();
        words::digest(&format!("{}\n{lines}", self.reviewed_at.as_deref().unwrap_or_default()))
    }

    /// The changes that the decisions call for. It needs no read of an account that stays.
    pub fn plan(&self, tenant: Arc<Tenant>) -> Plan {
        if let Err(problem) = self.ensure_is_of(&tenant) {
            let mut plan = Plan::for_intents(&[], tenant);
            plan.problems.push(problem);
            return plan;
        }
        let mut problems = self.problems.clone();
        let mut intents = Vec::new();
        for verdict in &self.verdicts {
            let spec = AccountSpec::new(&verdict.login);
            let account = tenant.account(&verdict.login);
            problems.extend(verdict.self_review(account).map(|problem| problem.with_subject(&verdict.login)));
            match (&verdict.decision, account) {
                (Some(Decision::Remove(how)), _) => intents.push(Intent(Act::RemoveIfPresent(spec, *how))),
                (Some(Decision::Role(role)), Some(_)) => {
                    intents.push(Intent::update_account(spec.role(role)))
                }
                (Some(Decision::Role(_)), None) => {
                    let problem =
                        Problem::warning("not-seen", "it was not seen, so its role was not changed");
                    problems.push(problem.with_subject(&verdict.login));
                }
                (Some(Decision::Keep) | None, _) => {}
            }
        }

        let rows: HashMap<_, _> =
            self.verdicts.iter().map(|verdict| (text::fold(&verdict.login), verdict)).collect();
        let mut plan = Plan::for_intents_among(&intents, rows.keys().cloned().collect(), tenant);
        problems.extend(gains_in(&plan));
        problems.append(&mut plan.problems);
        for problem in problems {
            let row = problem.subject().and_then(|login| rows.get(&text::fold(login)));
            plan.problems.push(at(problem.location().or_else(|| row?.location), problem));
        }
        plan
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

    /// To compare with what the reviewers saw: whether those who had no password login have it now,
    /// and what the names in the scopes mean.
    fn need_details(&self, plan: &mut Plan) {
        let tenant = plan.tenant();
        let staying = self.verdicts.iter().filter(|row| {
            row.password_login == Some(false) && !matches!(row.decision, Some(Decision::Remove(_)))
        });
        let unread = staying
            .filter_map(|row| tenant.account(&row.login))
            .filter(|account| account.lacks_password_login());
        let ids: Vec<_> = unread.filter_map(|account| account.id()).collect();
        let scopes = tenant.accounts().iter().filter_map(|account| account.scope()?.scope_type().directory());
        let directories: Vec<_> = scopes.filter(|directory| tenant.directory(*directory).is_none()).collect();
        plan.needs.0.whole_accounts.extend(ids);
        plan.needs.0.directories_to_compare.extend(directories);
    }
}

fn gains_in(plan: &Plan) -> Vec<Problem> {
    let whole = plan.with_manual_steps_made();
    let mut problems = Vec::new();
    for change in whole.changes() {
        let gains = whole.gains(change);
        if !gains.is_empty() {
            let message = format!("the decision would gain privilege: {}", gains.join("; "));
            problems.push(
                Problem::forbidden("gains-privilege", message)
                    .with_subject(change.subject())
                    .with_hint("A review only confirms or takes away. Grant it separately."),
            );
        }
    }
    problems
}
