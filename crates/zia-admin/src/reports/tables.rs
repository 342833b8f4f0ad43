//! A review as tables, for the workbook and for CSV. Scripts depend on the columns' names and order.

use std::collections::{HashMap, HashSet};

use zia_model::internal::{digest, minute};
use zia_model::review::{Finding, Holder, Review};
use zia_model::{AccountKind, ApiClient, ScopeType};

use super::wording::{client_roles, remote_assistance, secret_expiry, status, subject_of, subject_of_change};
use super::{ReviewReport, roles};
use crate::files::table::delimited::csv_line;

const ACCOUNT_COLUMNS: [&str; 19] = [
    "login",
    "name",
    "email",
    "kind",
    "role",
    "rank",
    "scope_type",
    "scope",
    "disabled",
    "password_login",
    "password_age_days",
    "last_activity",
    "findings",
    "complete",
    "review_id",
    "other_roles",
    "account_id",
    "decision",
    "reviewer",
];

#[derive(Clone, Default)]
pub(super) enum Cell {
    #[default]
    Blank,
    Number(i64),
    Text(String),
}

impl Cell {
    pub(super) fn of(value: impl ToString) -> Self {
        Self::Text(value.to_string())
    }

    fn maybe(value: Option<impl ToString>) -> Self {
        value.map_or(Self::Blank, Self::of)
    }

    pub(super) fn number(value: Option<i64>) -> Self {
        value.map_or(Self::Blank, Self::Number)
    }
}

/// Its first column is the tenant, if any row names one.
pub(super) struct Table {
    pub(super) header: Vec<&'static str>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    fn new<const N: usize>(columns: [&'static str; N], rows: Vec<(Option<&str>, [Cell; N])>) -> Self {
        if rows.iter().all(|(tenant, _)| tenant.is_none()) {
            return Self {
                header: columns.to_vec(),
                rows: rows.into_iter().map(|(_, cells)| cells.into()).collect(),
            };
        }
        let with_tenant = |(tenant, cells)| std::iter::once(Cell::maybe(tenant)).chain(cells).collect();
        Self {
            header: std::iter::once("tenant").chain(columns).collect(),
            rows: rows.into_iter().map(with_tenant).collect(),
        }
    }

    pub(super) fn to_csv(&self) -> String {
        let text = |cell: &Cell| match cell {
            Cell::Blank => String::new(),
            Cell::Number(number) => number.to_string(),
            Cell::Text(text) => text.clone(),
        };
        csv_line(&self.header)
            + &self.rows.iter().map(|row| csv_line(row.iter().map(text))).collect::<String>()
    }
}

/// The checks that found something, by login.
pub(super) fn checks_by_login(review: &Review) -> HashMap<&str, Vec<&str>> {
    let mut checks: HashMap<_, Vec<_>> = HashMap::new();
    for finding in review.findings() {
        if let Some(login) = finding.login() {
            checks.entry(login).or_default().push(finding.check());
        }
    }
    checks
}

/// A row for each account, for a reviewer to decide on.
pub(super) fn accounts(report: &ReviewReport<'_>) -> Table {
    Table::new(ACCOUNT_COLUMNS, rows_of(report, account_rows))
}

/// The same, and a row for each finding that is about no account.
pub(super) fn accounts_and_findings(report: &ReviewReport<'_>) -> Table {
    let rows = |review: &Review| {
        let logins: HashSet<_> = review.accounts().iter().map(Holder::login).collect();
        let others = review
            .findings()
            .iter()
            .filter(|finding| finding.login().is_none_or(|login| !logins.contains(login)));
        account_rows(review)
            .into_iter()
            .chain(others.map(|finding| finding_among_accounts(finding, review)))
            .collect()
    };
    Table::new(ACCOUNT_COLUMNS, rows_of(report, rows))
}

pub(super) fn findings(report: &ReviewReport<'_>) -> Table {
    let row = |finding: &Finding| {
        [
            Cell::of(finding.severity()),
            Cell::of(finding.check()),
            Cell::maybe(finding.login()),
            Cell::maybe(finding.role()),
            Cell::of(if finding.client().is_some() {
                format!("{}: {}", subject_of(finding), finding.detail())
            } else {
                finding.detail().to_owned()
            }),
            Cell::of(finding.reason()),
            Cell::of(finding.remedy()),
            Cell::maybe(finding.waiver()),
            Cell::Blank,
            Cell::Blank,
        ]
    };
    let columns = [
        "severity", "check", "login", "role", "detail", "reason", "remedy", "waiver", "decision", "reviewer",
    ];
    Table::new(
        columns,
        rows_of(report, |review| review.findings().iter().chain(review.waived()).map(row).collect()),
    )
}

pub(super) fn roles(report: &ReviewReport<'_>) -> Table {
    Table::new(roles::COLUMNS, rows_of(report, roles::rows))
}

/// None if no tenant's were read.
pub(super) fn api_clients(report: &ReviewReport<'_>) -> Option<Table> {
    let row = |client: &ApiClient| {
        [
            Cell::of(client.name()),
            Cell::of(status(client.enabled().map(|enabled| !enabled))),
            Cell::maybe(client_roles(client)),
            Cell::maybe(client.identity_role()),
            Cell::of(secret_expiry(client)),
        ]
    };
    report.reviewed().find_map(|(_, reviewed)| reviewed.review.api_clients())?;
    let rows = rows_of(report, |review| review.api_clients().unwrap_or_default().iter().map(row).collect());
    Some(Table::new(["name", "status", "role", "identity_role", "secret_expires"], rows))
}

pub(super) fn checks(report: &ReviewReport<'_>) -> Table {
    let rows = |review: &Review| {
        let checks = review.checks().iter();
        checks
            .map(|check| {
                [
                    Cell::of(check.id()),
                    Cell::of(check.severity()),
                    Cell::of(check.status()),
                    Cell::of(check.lacking().join("; ")),
                ]
            })
            .collect()
    };
    Table::new(["id", "severity", "status", "lacking"], rows_of(report, rows))
}

/// None if no review was compared with an earlier one.
pub(super) fn since(report: &ReviewReport<'_>) -> Option<Table> {
    let compared: Vec<_> = report
        .reviewed()
        .filter_map(|(profile, reviewed)| Some((profile, reviewed.since.as_ref()?)))
        .collect();
    let mut rows = Vec::new();
    for (profile, since) in &compared {
        for change in &since.changes {
            rows.push((
                *profile,
                [Cell::of(change.change()), Cell::of(subject_of_change(change)), Cell::of(change.detail())],
            ));
        }
    }
    (!compared.is_empty()).then(|| Table::new(["change", "login", "detail"], rows))
}

pub(super) fn about(report: &ReviewReport<'_>) -> Table {
    let mut rows = Vec::new();
    for part in &report.tenants {
        let profile = part.profile.as_deref();
        rows.push(match &part.reviewed {
            Ok(reviewed) => {
                let review = reviewed.review;
                let notes = [review.incomplete_because(), review.notes()].concat().join("; ");
                let cells = [
                    Cell::of(minute(review.time())),
                    Cell::maybe(review.caller()),
                    Cell::of(review.is_complete()),
                    Cell::of(notes),
                    Cell::of(remote_assistance(review)),
                ];
                (profile.or(Some(review.tenant())), cells)
            }
            Err(why) => (
                profile,
                [
                    Cell::Blank,
                    Cell::Blank,
                    Cell::of(false),
                    Cell::of(format!("Not reviewed: {why}")),
                    Cell::Blank,
                ],
            ),
        });
    }
    Table::new(["time", "caller", "complete", "notes", "remote_assistance"], rows)
}

fn rows_of<'a, Row>(
    report: &'a ReviewReport<'_>,
    rows: impl Fn(&Review) -> Vec<Row>,
) -> Vec<(Option<&'a str>, Row)> {
    let mut all = Vec::new();
    for (profile, reviewed) in report.reviewed() {
        all.extend(rows(reviewed.review).into_iter().map(|row| (profile, row)));
    }
    all
}

fn account_rows(review: &Review) -> Vec<[Cell; ACCOUNT_COLUMNS.len()]> {
    let checks = checks_by_login(review);
    let review_id = review_id(review);
    let row = |holder: &Holder| {
        [
            Cell::of(holder.login()),
            Cell::maybe(holder.name()),
            Cell::maybe(holder.email()),
            Cell::maybe(holder.kind().map(AccountKind::as_str)),
            Cell::maybe(holder.role()),
            Cell::number(holder.rank().map(|rank| rank.number().into())),
            Cell::maybe(holder.scope_type().map(ScopeType::as_str)),
            Cell::maybe(holder.scope().map(|names| names.join("; "))),
            Cell::maybe(holder.disabled()),
            Cell::maybe(holder.password_login()),
            Cell::number(holder.password_age_days()),
            Cell::maybe(holder.last_activity()),
            Cell::of(checks.get(holder.login()).map(|checks| checks.join("; ")).unwrap_or_default()),
            Cell::of(review.is_complete()),
            Cell::of(&review_id),
            Cell::of(holder.other_roles().collect::<Vec<_>>().join("; ")),
            Cell::maybe(holder.identity()),
            Cell::Blank,
            Cell::Blank,
        ]
    };
    review.accounts().iter().map(row).collect()
}

/// The day, and a digest of what the reviewers are shown. It tells the parts of one review from another's.
fn review_id(review: &Review) -> String {
    let shown = |holder: &Holder| {
        let roles: Vec<_> = holder.role().into_iter().chain(holder.other_roles()).collect();
        let scope = (holder.scope_type().map(ScopeType::as_str), holder.scope());
        let flags = (holder.disabled(), holder.password_login());
        serde_json::json!([
            holder.login(),
            holder.identity().map(|id| id.to_string()),
            roles,
            holder.rank(),
            scope,
            flags
        ])
    };
    let accounts: Vec<_> = review.accounts().iter().map(shown).collect();
    let content = serde_json::json!([review.tenant(), accounts, review.roles()]);
    format!("{}-{}", review.time().strftime("%Y-%m-%d"), &digest(&content.to_string())[..8])
}

fn finding_among_accounts(finding: &Finding, review: &Review) -> [Cell; ACCOUNT_COLUMNS.len()] {
    ACCOUNT_COLUMNS.map(|column| match column {
        "role" => Cell::maybe(finding.role()),
        "findings" if finding.login().or(finding.client()).is_some() => {
            Cell::of(format!("{}: {}: {}", finding.check(), subject_of(finding), finding.detail()))
        }
        "findings" => Cell::of(format!("{}: {}", finding.check(), finding.detail())),
        "complete" => Cell::of(review.is_complete()),
        _ => Cell::Blank,
    })
}
