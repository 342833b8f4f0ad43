//! A review as JSON, CSV, or text for a terminal.

use std::collections::HashMap;

use serde::Serialize;
use zia_model::internal::counted;
use zia_model::review::{CheckStatus, Difference, Finding, Holder, Review};
use zia_model::{AccountKind, ScopeType, Timestamp};

use super::documents::TenantPart;
use super::records::{scope_cell, status};
use super::text::{markdown, printable, wrapped};
use super::{BOLD, Cell, Column, Labelled, Row, Ui, labelled};
use crate::args::Format;
use crate::tenants::{PerTenant, successes};

#[derive(Serialize)]
pub(crate) struct Reviewed {
    #[serde(flatten)]
    pub(crate) review: Review,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) since: Option<Since>,
}

/// An earlier review's time, and what differs from it.
#[derive(Serialize)]
pub(crate) struct Since {
    pub(crate) time: Timestamp,
    pub(crate) changes: Vec<Difference>,
}

/// Several tenants' reviews.
#[derive(Serialize)]
struct Reviews<'a> {
    complete: bool,
    accounts: Vec<Labelled<&'a Holder>>,
    findings: Vec<Labelled<&'a Finding>>,
    tenants: Vec<TenantPart<&'a Reviewed>>,
}

/// A line for a reviewer to decide on: an account, or in CSV a finding that is about none.
#[derive(Serialize)]
pub(super) struct Line<'a> {
    pub(super) holder: Option<&'a Holder>,
    role: Option<&'a str>,
    pub(super) findings: Vec<String>,
    complete: bool,
}

impl Line<'_> {
    fn of_holder(&self, cell: fn(&Holder) -> Cell) -> Cell {
        self.holder.map_or(Cell::Unknown, cell)
    }
}

impl Row for Line<'_> {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("LOGIN", |row| row.of_holder(|holder| holder.login().into())),
            Column::new("KIND", |row: &Self| {
                row.of_holder(|holder| holder.kind().map(AccountKind::as_str).into())
            })
            .spare(5),
            Column::new("ROLE", |row: &Self| row.role.into()).wrapping(),
            Column::new("RANK", |row: &Self| row.of_holder(|holder| holder.rank().into())).spare(2),
            Column::new("SCOPE", |row: &Self| {
                row.of_holder(|holder| scope_cell(holder.scope_type(), holder.scope()))
            })
            .spare(3)
            .wrapping(),
            Column::new("SIGN-IN", |row| {
                row.of_holder(|holder| {
                    if holder.may_be_enabled() { sign_in(holder) } else { status(holder.disabled()) }.into()
                })
            }),
            Column::new("PW DAYS", |row: &Self| row.of_holder(|holder| holder.password_age_days().into()))
                .spare(4),
            Column::new("ACTIVE", |row: &Self| row.of_holder(last_activity)).spare(1),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("login", |row| row.of_holder(|holder| holder.login().into())),
            Column::new("name", |row| row.of_holder(|holder| holder.name().into())),
            Column::new("email", |row| row.of_holder(|holder| holder.email().into())),
            Column::new("kind", |row| row.of_holder(|holder| holder.kind().map(AccountKind::as_str).into())),
            Column::new("role", |row| row.role.into()),
            Column::new("rank", |row| row.of_holder(|holder| holder.rank().into())),
            Column::new("scope_type", |row| {
                row.of_holder(|holder| holder.scope_type().map(ScopeType::as_str).into())
            }),
            Column::new("scope", |row| row.of_holder(|holder| holder.scope().map(Cell::list).into())),
            Column::new("disabled", |row| row.of_holder(|holder| holder.disabled().into())),
            Column::new("password_login", |row| row.of_holder(|holder| holder.password_login().into())),
            Column::new("password_age_days", |row| row.of_holder(|holder| holder.password_age_days().into())),
            Column::new("last_activity", |row| row.of_holder(last_activity)),
            Column::new("findings", |row| Cell::list(&row.findings)),
            Column::new("complete", |row| row.complete.into()),
            Column::new("decision", |_| Cell::Unknown),
            Column::new("reviewer", |_| Cell::Unknown),
        ]
    }
}

impl Row for &Difference {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("CHANGE", |row| row.change().as_str().into()),
            Column::new("LOGIN", |row| subject_of_change(row).into()),
            Column::new("DETAIL", |row: &Self| row.detail().into()).wrapping(),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("change", |row| row.change().as_str().into()),
            Column::new("login", |row| subject_of_change(row).into()),
            Column::new("detail", |row| row.detail().into()),
        ]
    }
}

fn last_activity(holder: &Holder) -> Cell {
    holder.last_activity().map(|day| day.to_string()).into()
}

pub(super) fn sign_in(holder: &Holder) -> &'static str {
    match holder.password_login() {
        Some(true) => "password",
        Some(false) => "SSO",
        None => "unknown",
    }
}

pub(super) fn account_lines(review: &Review) -> Vec<Line<'_>> {
    let mut checks: HashMap<_, Vec<_>> = HashMap::new();
    for finding in review.findings() {
        checks.entry(finding.login()).or_default().push(finding.check().to_owned());
    }
    let lines = review.accounts().iter().map(|holder| Line {
        holder: Some(holder),
        role: holder.role(),
        findings: checks.get(&Some(holder.login())).cloned().unwrap_or_default(),
        complete: review.is_complete(),
    });
    lines.collect()
}

fn all_lines(review: &Review) -> Vec<Line<'_>> {
    let others = review.findings().iter().filter(|finding| finding.login().is_none()).map(|finding| Line {
        holder: None,
        role: finding.role(),
        findings: vec![format!("{}: {}", finding.check(), finding.detail())],
        complete: review.is_complete(),
    });
    account_lines(review).into_iter().chain(others).collect()
}

/// The rows of every tenant that could be reviewed.
pub(super) fn gathered<'a, Rows: IntoIterator>(
    tenants: &'a [PerTenant<Reviewed>],
    rows_of: impl Fn(&'a Review) -> Rows,
) -> Vec<Labelled<Rows::Item>> {
    successes(tenants).flat_map(|(label, reviewed)| labelled(label, rows_of(&reviewed.review))).collect()
}

/// Findings of one check stand together, so its reason and remedy need be given only once.
pub(super) fn by_check(findings: &[Finding]) -> impl Iterator<Item = (&Finding, &[Finding])> {
    findings.chunk_by(|a, b| a.check() == b.check()).filter_map(|group| Some((group.first()?, group)))
}

pub(super) fn subject_of(finding: &Finding) -> String {
    finding
        .login()
        .map(str::to_owned)
        .or(finding.role().map(|role| format!("role {role}")))
        .unwrap_or("the tenant".to_owned())
}

pub(super) fn subject_of_change(change: &Difference) -> String {
    change.role().map_or_else(|| change.login().to_owned(), |role| format!("role {role}"))
}

pub(super) fn minute(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M UTC").to_string()
}

pub(crate) fn print(ui: &Ui, tenants: &[PerTenant<Reviewed>]) {
    match (ui.format, tenants) {
        (Format::Json, [PerTenant { label: None, result: Ok(reviewed) }]) => ui.print_json(reviewed),
        (Format::Json, _) => ui.print_json(&Reviews {
            complete: tenants
                .iter()
                .all(|tenant| tenant.result.as_ref().is_ok_and(|it| it.review.is_complete())),
            accounts: gathered(tenants, Review::accounts),
            findings: gathered(tenants, Review::findings),
            tenants: tenants.iter().map(|tenant| TenantPart::of(tenant, |reviewed| reviewed)).collect(),
        }),
        (Format::Csv, _) => ui.list(&gathered(tenants, all_lines)),
        (Format::Table | Format::Markdown, _) => {
            for (label, reviewed) in successes(tenants) {
                Text(ui).review(label, reviewed);
            }
        }
    }
}

/// Prose for a terminal or for Markdown.
struct Text<'a>(&'a Ui);

impl Text<'_> {
    fn heading(&self, text: &str) {
        match self.0.format {
            Format::Markdown => self.0.print(&format!("\n### {}\n\n", markdown(text))),
            _ => self.0.print(&format!("\n{BOLD}{}{BOLD:#}\n", wrapped(&printable(text), self.0.width(), 2))),
        }
    }

    fn item(&self, text: &str) {
        match self.0.format {
            Format::Markdown => self.0.print(&format!("- {}\n", markdown(text))),
            _ => {
                self.0.print(&format!("{}\n", wrapped(&format!("  {}", printable(text)), self.0.width(), 4)))
            }
        }
    }

    fn review(&self, label: Option<&str>, Reviewed { review, since }: &Reviewed) {
        let name = label
            .map_or_else(|| review.tenant().to_owned(), |label| format!("{label} ({})", review.tenant()));
        self.heading(&format!("Access review of {name}"));
        self.item(&format!(
            "Read on {} by {}.",
            minute(review.time()),
            review.caller().unwrap_or("an OAuth client")
        ));
        self.item(&match review.is_complete() {
            true => "The list of accounts is complete.".to_owned(),
            false => {
                format!("The list of accounts is INCOMPLETE: {}.", review.incomplete_because().join("; "))
            }
        });
        for note in review.notes() {
            self.item(note);
        }
        self.heading(&counted(review.accounts().len(), "account"));
        self.0.list(&labelled(None, account_lines(review)));
        if let Some(Since { time, changes }) = since {
            self.heading(&format!("{} since {}", counted(changes.len(), "change"), minute(*time)));
            if !changes.is_empty() {
                self.0.list(&labelled(None, changes));
            }
        }
        self.findings(review);
    }

    fn findings(&self, review: &Review) {
        let line = |finding: &Finding| {
            format!(
                "{}: {}{}",
                subject_of(finding),
                finding.detail(),
                finding.waiver().map(|waiver| format!("; waiver: {waiver}")).unwrap_or_default()
            )
        };
        for (first, group) in by_check(review.findings()) {
            self.heading(&format!("{}: {}", first.severity().as_str().to_uppercase(), first.check()));
            for finding in group {
                self.item(&line(finding));
            }
            self.item(&format!("Why: {}", first.reason()));
            self.item(&format!("Remedy: {}", first.remedy()));
        }
        if !review.waived().is_empty() {
            self.heading("Waived");
            for finding in review.waived() {
                self.item(&format!("{}, {}", finding.check(), line(finding)));
            }
        }
        let lacking: Vec<_> = review.checks().iter().filter(|check| !check.lacking().is_empty()).collect();
        if !lacking.is_empty() {
            self.heading("Not assessed, or only in part");
            for check in lacking {
                self.item(&format!("{}: {}", check.id(), check.lacking().join("; ")));
            }
        }
        let count = |status| review.checks().iter().filter(|check| check.status() == status).count();
        let none_found: Vec<_> = review
            .checks()
            .iter()
            .filter(|check| check.status() == CheckStatus::NoneFound)
            .map(|check| check.id())
            .collect();
        if !none_found.is_empty() {
            self.heading("No finding among the admins found");
            self.item(&none_found.join(", "));
        }
        let passed = counted(count(CheckStatus::Passed), "check");
        let unassessed = count(CheckStatus::NotAssessed);
        self.heading(&format!(
            "{}; {passed} passed, {unassessed} not assessed.",
            counted(review.findings().len(), "finding")
        ));
    }
}
