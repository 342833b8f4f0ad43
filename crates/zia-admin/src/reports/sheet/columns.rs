//! The rows under one header of a filled-in review.

use std::collections::HashMap;

use zia_model::internal::Verdict;
use zia_model::review::Decision;
use zia_model::{AccountKind, Identity, Location, Problem, Rank, ScopeType, text};

use crate::files::excerpt;
use crate::files::table::{Headed, Row, header_key};
use crate::roster::entry;

const DECIDING: [&str; 3] = ["login", "decision", "reviewer"];
/// What the review wrote, and certifying reads again.
const SEEN: [&str; 14] = [
    "complete",
    "tenant",
    "review_id",
    "account_id",
    "other_roles",
    "name",
    "email",
    "kind",
    "role",
    "rank",
    "scope_type",
    "scope",
    "disabled",
    "password_login",
];

/// One account's row in one file.
#[derive(Debug)]
pub(super) struct AccountRow {
    pub(super) tenant: Option<String>,
    /// An older sheet has none.
    pub(super) review_id: Option<String>,
    pub(super) verdict: Verdict,
    /// Whether its decision was left to another reviewer.
    pub(super) is_blank: bool,
    /// Whether it says that the review could have missed no account.
    pub(super) is_complete: bool,
    pub(super) problems: Vec<Problem>,
}

pub(super) struct Columns<'a> {
    table: &'a Headed,
    by_name: HashMap<&'static str, usize>,
}

pub(super) fn not_a_review(what: &str) -> Problem {
    Problem::invalid("no-header", format!("there is no {what}"))
        .with_hint("Use the review's workbook or CSV, with its header as it was.")
}

/// An auditor in ZIA and an admin in ZIdentity can share a login, so it alone does not tell rows apart.
pub(super) fn account_key(verdict: &Verdict) -> (String, bool) {
    (text::fold(&verdict.login), matches!(verdict.identity, Some(Identity::ZIdentity(_))))
}

impl<'a> Columns<'a> {
    /// Any other column is the reviewers' own, as is a second of one name.
    pub(super) fn of(table: &'a Headed) -> Result<Self, Problem> {
        let header = table.header();
        let keys: Vec<_> = header.cells.iter().map(|cell| header_key(cell)).collect();
        let mut by_name = HashMap::new();
        for name in DECIDING.into_iter().chain(SEEN) {
            let key = header_key(name);
            let alike: Vec<_> = (0..keys.len()).filter(|&at| keys[at] == key).collect();
            if let [_, second, ..] = alike[..]
                && DECIDING.contains(&name)
            {
                let problem = Problem::invalid("duplicate", format!("there are two {name} columns"));
                return Err(problem
                    .with_hint("Keep one, or rename the other.")
                    .with_location(table.locate(header, second)));
            }
            let as_written = alike.iter().find(|&&at| header.text(at) == name);
            by_name.extend(as_written.or(alike.first()).map(|&at| (name, at)));
        }
        if !by_name.contains_key("reviewer") {
            return Err(not_a_review("reviewer column"));
        }
        // Among headers that are as the review wrote them, a `Tenant` is a reviewer's.
        let is_as_written = |name: &str| by_name.get(name).is_some_and(|&at| header.text(at) == name);
        if is_as_written("review_id") && !is_as_written("tenant") {
            by_name.remove("tenant");
        }
        Ok(Self { table, by_name })
    }

    /// Adds what is wrong beyond any one account's row to `problems`.
    pub(super) fn accounts(&self, problems: &mut Vec<Problem>) -> Result<Vec<AccountRow>, Problem> {
        let mut read: Vec<_> = self.by_name.values().copied().collect();
        read.sort_unstable();
        problems.extend(self.table.problems(&read, self.at("login"))?);

        let mut accounts = Vec::new();
        let mut logins = HashMap::new();
        let mut ids = HashMap::new();
        for row in self.table.rows().iter().filter(|row| !row.is_comment_at(self.at("login"))) {
            let login = match self.login_of(row) {
                Ok(login) => login,
                Err(remark) => {
                    problems.extend(remark);
                    continue;
                }
            };
            let account = self.account(row, login);
            let verdict = &account.verdict;
            problems.extend(self.misplaced_decision(row, verdict));
            let same_login = logins.insert((account.tenant.clone(), account_key(verdict)), row.number);
            let same_id =
                verdict.identity.clone().and_then(|id| ids.insert((account.tenant.clone(), id), row.number));
            match same_login.or(same_id) {
                None => accounts.push(account),
                Some(first) => problems.push(
                    Problem::invalid("duplicate", format!("the account is also in row {first}"))
                        .with_hint("Keep one row for each account, or give each reviewer's file by itself.")
                        .with_subject(&verdict.login)
                        .with_location(self.place(row, "decision")),
                ),
            }
        }
        Ok(accounts)
    }

    fn at(&self, name: &str) -> usize {
        self.by_name.get(name).copied().unwrap_or_default()
    }

    fn text(&self, row: &Row, name: &str) -> Option<String> {
        self.by_name.get(name).map(|column| row.text(*column)).filter(|text| !text.is_empty())
    }

    fn place(&self, row: &Row, name: &str) -> Location {
        self.table.locate(row, self.at(name))
    }

    fn kind(&self, row: &Row) -> Option<AccountKind> {
        let word = text::fold(&self.text(row, "kind")?);
        [AccountKind::Admin, AccountKind::Auditor, AccountKind::Partner]
            .into_iter()
            .find(|kind| kind.as_str() == word)
    }

    /// Or else what is to be said of a row that is about no account, such as a signature under the table.
    fn login_of(&self, row: &Row) -> Result<String, Option<Problem>> {
        let decision = self.text(row, "decision").map(|cell| Decision::parse(&cell));
        let has_id = self.text(row, "account_id").as_deref().and_then(Identity::parse).is_some();
        let is_from_review = has_id || self.kind(row).is_some();
        let is_decided = matches!(decision, Some(Ok(_)));
        let problem = match self.text(row, "login") {
            Some(login) => {
                let login = entry::address(&login);
                if is_from_review || is_decided || (login.contains('@') && !login.contains(' ')) {
                    return Ok(login.to_owned());
                }
                let message = format!("\"{}\" is not an account's row, and is skipped", excerpt(login));
                Problem::warning("not-an-account", message).with_location(self.place(row, "login"))
            }
            None if is_from_review
                || (is_decided && self.text(row, "name").or(self.text(row, "email")).is_some()) =>
            {
                Problem::invalid("required", "the row has no login")
                    .with_hint("Restore the login, as the review had it.")
                    .with_location(self.place(row, "login"))
            }
            // In CSV, a finding about the tenant or a role has a row too.
            None if matches!(decision, None | Some(Ok(Decision::Keep))) => return Err(None),
            None => Problem::warning("decision", "the row names no account, so its decision changes nothing")
                .with_location(self.place(row, "decision")),
        };
        Err(Some(problem))
    }

    /// A removal or a role that stands in another cell of the row than the one that counts.
    fn misplaced_decision(&self, row: &Row, verdict: &Verdict) -> Option<Problem> {
        let is_free = |column: &usize| {
            *column == self.at("reviewer") || self.by_name.values().all(|read| read != column)
        };
        let typed_in = |column: usize| Some((column, Decision::parse(&row.text(column)).ok()?));
        let mut typed = (0..row.cells.len()).filter(is_free).filter_map(typed_in);
        let (column, decision) =
            typed.find(|(_, typed)| *typed != Decision::Keep && Some(typed) != verdict.decision.as_ref())?;
        let message = format!("\"{decision}\" stands outside the column decision, and changes nothing");
        let problem =
            Problem::warning("stray-decision", message).with_hint("Move it to that column, or clear it.");
        Some(problem.with_subject(&verdict.login).with_location(self.table.locate(row, column)))
    }

    fn account(&self, row: &Row, login: String) -> AccountRow {
        let mut problems = Vec::new();
        let mut tell = |problem: Problem, name| {
            problems.push(problem.with_subject(&login).with_location(self.place(row, name)))
        };
        let written = self.text(row, "decision");
        let decision = Decision::parse(written.as_deref().unwrap_or_default())
            .map_err(|problem| tell(problem, "decision"))
            .ok();
        let reviewer = self.text(row, "reviewer").unwrap_or_default();
        if let Err(problem) = Verdict::check_reviewer(&reviewer) {
            tell(problem, "reviewer");
        }
        let id_cell = self.text(row, "account_id");
        let identity = id_cell.as_deref().and_then(Identity::parse);
        if id_cell.is_some() && identity.is_none() {
            tell(
                Problem::warning(
                    "value",
                    "the account_id is not one that a review writes, so it is not used",
                ),
                "account_id",
            );
        }
        let mut flag =
            |name| entry::flag(name, &self.text(row, name)?).map_err(|problem| tell(problem, name)).ok();
        let names_in = |column: &usize| {
            row.text(*column).split(';').map(text::tidy).filter(|name| !name.is_empty()).collect()
        };
        let verdict = Verdict {
            name: self.text(row, "name"),
            email: self.text(row, "email"),
            role: self.text(row, "role"),
            rank: self
                .text(row, "rank")
                .and_then(|rank| Rank::new(rank.split(['.', ',']).next()?.parse().ok()?)),
            scope_type: self.text(row, "scope_type").map(|word| ScopeType::parse(&word)),
            scope: self.text(row, "scope").unwrap_or_default(),
            disabled: flag("disabled"),
            password_login: flag("password_login"),
            decision,
            reviewer,
            identity,
            kind: self.kind(row),
            other_roles: self.by_name.get("other_roles").map(names_in),
            file: None,
            location: Some(self.place(row, "decision")),
            login,
        };
        AccountRow {
            tenant: self.text(row, "tenant"),
            review_id: self.text(row, "review_id").map(|id| text::fold(&id)),
            verdict,
            is_blank: written.is_none(),
            is_complete: self
                .text(row, "complete")
                .is_some_and(|cell| entry::flag("complete", &cell) == Ok(true)),
            problems,
        }
    }
}
