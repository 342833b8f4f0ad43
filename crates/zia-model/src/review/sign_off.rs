//! A review that has been signed off.

use jiff::civil::Date;
use std::sync::Arc;

use super::{Decision, Holder, Review};
use crate::change::Route;
use crate::plan::Plan;
use crate::plan::SavedPlan;
use crate::problem::{Location, Problem, ProblemExt};
use crate::records::{AccountKind, Identity, Rank, ScopeType};
use crate::snapshot::Tenant;
use crate::wanted::roster::at;
use crate::wanted::{Roster, StandingRoster};
use crate::{text, words};

/// Each row was decided by hand, so the limit only stops a decision that was copied down a column.
const REMOVALS_ALWAYS_ALLOWED: usize = 5;

/// A little less than a workbook's writer leaves of a cell.
const LONGEST_UNCUT_CELL: usize = 31_000;

/// One account's row: what the reviewer saw, and what they decided.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Verdict {
    pub login: String,
    /// An older sheet has none.
    pub identity: Option<Identity>,
    pub name: Option<String>,
    pub email: Option<String>,
    pub kind: Option<AccountKind>,
    pub role: Option<String>,
    /// None if the sheet has no such column.
    pub other_roles: Option<Vec<String>>,
    pub rank: Option<Rank>,
    pub scope_type: Option<ScopeType>,
    pub scope: String,
    pub disabled: Option<bool>,
    pub password_login: Option<bool>,
    /// None if the cell could not be read, which is told apart.
    pub decision: Option<Decision>,
    pub reviewer: String,
    /// The name of its file, where a review came back in several.
    pub file: Option<String>,
    pub location: Option<Location>,
}

impl Verdict {
    /// Points a problem at this row, unless it has a place.
    pub(super) fn locate(&self, problem: Problem) -> Problem {
        if problem.location().is_some() || problem.file().is_some() {
            return problem;
        }
        let problem = at(self.location, problem);
        match &self.file {
            Some(file) => problem.with_file(file),
            None => problem,
        }
    }

    /// Whether its scope cell shows these names, if only as far as a workbook's cell holds them.
    pub(super) fn shows_scope(&self, names: &[String]) -> bool {
        let whole = text::tidy(&names.join("; "));
        whole == self.scope
            || (self.scope.chars().count() > LONGEST_UNCUT_CELL && whole.starts_with(&self.scope))
    }

    /// What is wrong with a row that `reviewer` signs.
    pub fn check_reviewer(reviewer: &str) -> Result<(), Problem> {
        if reviewer.contains(char::is_alphanumeric) && !words::is_spreadsheet_error(reviewer) {
            return Ok(());
        }
        Err(Problem::invalid("required", "there is no reviewer").with_hint("Write who decided."))
    }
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
    /// Whether the review could have missed no account.
    pub is_complete: bool,
    /// The name and SHA-256 of each file that it came in.
    pub files: Vec<(String, String)>,
    pub problems: Vec<Problem>,
}

/// The decisions on one tenant's accounts.
///
/// It comes from a filled-in sheet, which `zia-admin` reads, or is made here from a review.
///
/// ```
/// use zia_model::review::{Checks, Decision, Evidence, SignOff};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let review = Checks::standard().review(&Evidence::new(tenant.clone(), "2027-01-15T09:00:00Z".parse()?));
/// let jo = &review.accounts()[0];
///
/// let sign_off = SignOff::of(&review).with_decision(jo, Decision::parse("disable")?, "Sample Reviewer");
/// assert_eq!(sign_off.plan(tenant).changes()[0].subject(), "jo@example.com");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SignOff {
    pub(super) sheet: ReturnedSheet,
    max_removals: Option<usize>,
    roster: Option<StandingRoster>,
    /// The moves between groups that an earlier run of its job left half made.
    cut_off_moves: Vec<Route>,
}

impl SignOff {
    /// A sign-off of `review`, with no decision yet.
    pub fn of(review: &Review) -> Self {
        let reviewed_at = Some(words::minute(review.time()));
        ReturnedSheet {
            baseline: Some(review.as_baseline()),
            reviewed_at,
            is_complete: review.is_complete(),
            ..ReturnedSheet::default()
        }
        .into_sign_off()
    }

    /// Adds a decision on one of the review's accounts, in the place of any earlier one.
    #[must_use]
    pub fn with_decision(mut self, account: &Holder, decision: Decision, reviewer: &str) -> Self {
        let verdict = Verdict {
            login: account.login().to_owned(),
            identity: account.identity(),
            kind: account.kind(),
            other_roles: Some(account.other_roles().map(str::to_owned).collect()),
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
            file: None,
            location: None,
        };
        self.sheet
            .verdicts
            .retain(|earlier| (&earlier.login, &earlier.identity) != (&verdict.login, &verdict.identity));
        self.sheet.verdicts.push(verdict);
        self
    }

    /// Lets it remove or disable up to `count` accounts, in place of half of them.
    #[must_use]
    pub fn with_max_removals(self, count: usize) -> Self {
        Self { max_removals: Some(count), ..self }
    }

    /// Changes admins in ZIdentity through the groups that `roster` names, and honours its protected logins. It
    /// is a warning if the roster, as of `today`, would take a decision back.
    #[must_use]
    pub fn with_roster(self, roster: Roster, today: Date) -> Self {
        Self { roster: Some(StandingRoster::new(roster, today)), ..self }
    }

    /// The changes that the decisions call for, with everything that is wrong with them.
    pub fn plan(&self, tenant: impl Into<Arc<Tenant>>) -> Plan {
        let mut plan = self.sheet.plan(tenant.into(), self.roster.as_ref(), &self.cut_off_moves);
        // A sheet's reader has told the same of its rows, with their cells.
        for verdict in self.sheet.verdicts.iter().filter(|verdict| verdict.location.is_none()) {
            plan.problems.extend(
                Verdict::check_reviewer(&verdict.reviewer)
                    .err()
                    .map(|problem| problem.with_subject(&verdict.login)),
            );
        }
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
        SignOff { sheet: self, max_removals: None, roster: None, cut_off_moves: Vec::new() }
    }

    /// `sign_off`, for a run that follows one of this `earlier` plan.
    pub fn resuming(sign_off: &SignOff, earlier: &SavedPlan) -> SignOff {
        SignOff { cut_off_moves: earlier.cut_off_moves(), ..sign_off.clone() }
    }

    /// Stands for these decisions in every version.
    pub fn fingerprint(&self) -> String {
        if !self.files.is_empty() {
            let mut digests: Vec<_> = self.files.iter().map(|(_, sha256)| sha256.as_str()).collect();
            digests.sort_unstable();
            return digests.join(" ");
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
}
