//! Reading a review's workbook or CSV as its reviewers return it.

use std::collections::HashMap;

use sha2::{Digest, Sha256};
use zia_model::internal::{ReturnedSheet, Verdict};
use zia_model::review::{Decision, Review, SignOff};
use zia_model::{AccountKind, Identity, Problem, Rank, ScopeType, text};

use crate::files::table::{Headed, Layout, Row, Table, header_key, rows_of_sheet};
use crate::files::{self, Encoding};
use crate::roster::entry;

/// The hidden sheet in which a workbook carries its review, in pieces of JSON between bars.
pub(super) const BASELINE_SHEET: &str = "as reviewed";
const DECIDING: [&str; 3] = ["login", "decision", "reviewer"];
const SEEN: [&str; 11] = [
    "tenant",
    "accountid",
    "otherroles",
    "name",
    "email",
    "role",
    "rank",
    "scopetype",
    "scope",
    "disabled",
    "passwordlogin",
];

/// A filled-in review of one tenant or several.
#[derive(Debug)]
pub struct Sheet {
    /// The file's name and SHA-256.
    file: (String, String),
    /// Each with the profile that it is of, in a review of several.
    rows: Vec<(Option<String>, Verdict)>,
    problems: Vec<Problem>,
    /// Each tenant's name or profile, and when it was read.
    about: Vec<(String, String)>,
    baselines: Vec<Review>,
}

struct Columns<'a> {
    table: &'a Headed,
    by_key: HashMap<String, usize>,
}

/// The sheet of findings has these columns too, and is for notes.
fn header_score(cells: &[String]) -> usize {
    let has = |key: &str| cells.iter().any(|cell| header_key(cell) == key);
    if has("login") && has("decision") && !(has("severity") && has("check")) {
        Layout::HEADER + cells.len()
    } else {
        0
    }
}

pub(crate) const LAYOUT: Layout<'static> = Layout { score: &header_score, sheet: "accounts" };

fn not_a_review(what: &str) -> Problem {
    Problem::invalid("no-header", format!("there is no {what}"))
        .with_hint("Use the review's workbook or CSV, with its header as it was.")
}

fn about_row(verdict: &Verdict, problem: Problem) -> Problem {
    let problem = problem.with_subject(&verdict.login);
    match verdict.location {
        Some(location) => problem.with_location(location),
        None => problem,
    }
}

impl Sheet {
    /// Reads a review's workbook or CSV. The record of its certification gives its `name` and its SHA-256.
    ///
    /// # Errors
    ///
    /// If the file is no review. What is wrong with single rows comes out when its sign-off is planned.
    pub fn parse(name: &str, bytes: &[u8], encoding: Option<Encoding>) -> Result<Self, Problem> {
        files::ensure_size(bytes.len() as u64)?;
        let table = Table::read(bytes, LAYOUT, encoding)?
            .headed(LAYOUT)
            .map_err(|_| not_a_review("header with login and decision"))?;
        let columns = Columns::of(&table)?;
        let read: Vec<_> =
            DECIDING.iter().chain(&SEEN).filter_map(|key| columns.by_key.get(*key).copied()).collect();
        let mut problems = table.problems(&read, columns.at("login"))?;
        let mut rows = Vec::new();
        let mut decided = HashMap::new();
        let mut ids = HashMap::new();
        for row in table.rows().iter().filter(|row| !row.is_comment_at(columns.at("login"))) {
            let Some(verdict) = columns.verdict(row, &mut problems) else { continue };
            let tenant = columns.text(row, "tenant");
            // An auditor in ZIA and an admin in ZIdentity can share a login.
            let is_in_zia = !matches!(verdict.identity, Some(Identity::ZIdentity(_)));
            let same_login =
                decided.insert((tenant.clone(), text::fold(&verdict.login), is_in_zia), row.number);
            let same_id = verdict
                .identity
                .clone()
                .and_then(|identity| ids.insert((tenant.clone(), identity), row.number));
            match same_login.or(same_id) {
                None => rows.push((tenant, verdict)),
                Some(first) => {
                    let problem = Problem::invalid("duplicate", format!("it is also in row {first}"))
                        .with_hint("Keep one row for each account.");
                    problems.push(about_row(&verdict, problem));
                }
            }
        }
        if rows.is_empty() && problems.is_empty() {
            return Err(not_a_review("account on the sheet"));
        }
        let about =
            rows_of_sheet(bytes, "about")?.iter().skip(1).map(|row| (row.text(0), row.text(1))).collect();
        let sha256 = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { file: (name.to_owned(), sha256), rows, problems, about, baselines: baselines(bytes)? })
    }

    /// The profiles that its rows name; none in a review of one tenant.
    pub fn profiles(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.rows.iter().filter_map(|(tenant, _)| tenant.as_deref()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// When the tenant was read for the review, if the sheet says.
    fn time_of(&self, profile: Option<&str>) -> Option<&str> {
        let own = self.about.iter().find(|(name, _)| self.about.len() == 1 || Some(name.as_str()) == profile);
        own.map(|(_, time)| time.as_str()).filter(|time| !time.is_empty())
    }

    /// Its decisions on the tenant that `profile` names. A sheet of one tenant needs none.
    ///
    /// # Errors
    ///
    /// If it is of several tenants, and `profile` is none of them.
    pub fn sign_off(&self, profile: Option<&str>) -> Result<SignOff, Problem> {
        let profiles = self.profiles();
        let mut problems = self.problems.clone();
        let wanted = if profiles.is_empty() { None } else { profile };
        if !profiles.is_empty() && !wanted.is_some_and(|wanted| profiles.contains(&wanted)) {
            let problem = Problem::invalid(
                "other-tenant",
                format!("the sheet is of the profiles {}", profiles.join(", ")),
            );
            return Err(problem.with_hint("Connect through those profiles."));
        }
        for (_, verdict) in self.rows.iter().filter(|(tenant, _)| wanted.is_some() && tenant.is_none()) {
            let problem = Problem::invalid("required", "the row names no tenant")
                .with_hint("Fill it in as the review had it.");
            problems.push(about_row(verdict, problem));
        }
        let verdicts = self
            .rows
            .iter()
            .filter(|(tenant, _)| tenant.as_deref() == wanted)
            .map(|(_, verdict)| verdict.clone())
            .collect();
        let baseline =
            self.baselines.iter().find(|review| wanted.is_none() || review.profile() == wanted).cloned();
        let tenant = match wanted {
            Some(_) => None,
            None => self.about.first().map(|(name, _)| name.clone()),
        };
        if baseline.is_none() {
            let problem = Problem::warning(
                "no-baseline",
                "the sheet does not hold the roles' permissions, so a role that has been widened since goes unseen",
            );
            problems.push(problem.with_hint("A new review's workbook holds them."));
        }
        let reviewed_at = self.time_of(profile).map(str::to_owned);
        let files = vec![self.file.clone()];
        Ok(ReturnedSheet { verdicts, tenant, reviewed_at, baseline, files, problems }.into_sign_off())
    }
}

impl<'a> Columns<'a> {
    /// Any other column is the reviewers' own.
    fn of(table: &'a Headed) -> Result<Self, Problem> {
        let mut by_key = HashMap::new();
        for (column, key) in table.header().cells.iter().map(|cell| header_key(cell)).enumerate() {
            if *by_key.entry(key.clone()).or_insert(column) != column && DECIDING.contains(&key.as_str()) {
                let problem = Problem::invalid("duplicate", format!("there are two {key} columns"))
                    .with_hint("Keep one, or rename the other.");
                return Err(problem.with_location(table.locate(table.header(), column)));
            }
        }
        if by_key.contains_key("reviewer") {
            Ok(Self { table, by_key })
        } else {
            Err(not_a_review("reviewer column"))
        }
    }

    fn at(&self, key: &str) -> usize {
        self.by_key.get(key).copied().unwrap_or_default()
    }

    fn text(&self, row: &Row, key: &str) -> Option<String> {
        self.by_key.get(key).map(|column| row.text(*column)).filter(|text| !text.is_empty())
    }

    fn verdict(&self, row: &Row, problems: &mut Vec<Problem>) -> Option<Verdict> {
        let place = |key| self.table.locate(row, self.at(key));
        let Some(login) = self.text(row, "login").map(|login| entry::address(&login).to_owned()) else {
            // In CSV, a finding about the tenant or a role has a row too.
            if self.text(row, "name").or(self.text(row, "email")).is_some() {
                problems.push(
                    Problem::invalid("required", "the row has lost its login")
                        .with_hint("Put it back.")
                        .with_location(place("login")),
                );
            } else if self
                .text(row, "decision")
                .is_some_and(|cell| Decision::parse(&cell) != Ok(Decision::Keep))
            {
                problems.push(
                    Problem::warning(
                        "decision",
                        "the row is about no account, so its decision changes nothing",
                    )
                    .with_location(place("decision")),
                );
            }
            return None;
        };
        let mut tell =
            |problem: Problem, key| problems.push(problem.with_subject(&login).with_location(place(key)));
        let decision = Decision::parse(&self.text(row, "decision").unwrap_or_default())
            .map_err(|problem| tell(problem, "decision"))
            .ok();
        let reviewer = self.text(row, "reviewer").unwrap_or_default();
        if let Err(problem) = Verdict::check_reviewer(&reviewer) {
            tell(problem, "reviewer");
        }
        let id_cell = self.text(row, "accountid");
        let identity = id_cell.as_deref().and_then(Identity::parse);
        if id_cell.is_some() && identity.is_none() {
            tell(
                Problem::warning(
                    "value",
                    "its account_id is not one that a review writes, so it is not used",
                ),
                "accountid",
            );
        }
        let other_roles = self.by_key.get("otherroles").map(|column| {
            row.text(*column).split(';').map(text::tidy).filter(|name| !name.is_empty()).collect()
        });
        let mut flag =
            |key| entry::flag(key, &self.text(row, key)?).map_err(|problem| tell(problem, key)).ok();
        let rank =
            self.text(row, "rank").and_then(|rank| Rank::new(rank.split(['.', ',']).next()?.parse().ok()?));
        Some(Verdict {
            name: self.text(row, "name"),
            email: self.text(row, "email"),
            role: self.text(row, "role"),
            rank,
            scope_type: self.text(row, "scopetype").map(|word| ScopeType::parse(&word)),
            scope: self.text(row, "scope").unwrap_or_default(),
            disabled: flag("disabled"),
            password_login: flag("passwordlogin"),
            decision,
            reviewer,
            identity,
            kind: self.text(row, "kind").and_then(|word| {
                [AccountKind::Admin, AccountKind::Auditor, AccountKind::Partner]
                    .into_iter()
                    .find(|kind| kind.as_str() == text::fold(&word))
            }),
            other_roles,
            location: Some(place("decision")),
            login,
        })
    }
}

fn baselines(bytes: &[u8]) -> Result<Vec<Review>, Problem> {
    let rows = rows_of_sheet(bytes, BASELINE_SHEET)?;
    let pieces = rows.iter().filter_map(|row| row.cells.first()?.strip_prefix('|')?.strip_suffix('|'));
    let json: String = pieces.collect();
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    Review::parse(&files::input::stored_text(json.as_bytes())?).map_err(|_| {
        Problem::invalid("damaged-file", format!("the hidden sheet \"{BASELINE_SHEET}\" is damaged"))
            .with_hint("Delete that sheet, or make the review again.")
    })
}
