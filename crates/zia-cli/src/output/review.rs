//! A review as JSON, CSV, or text for a terminal.

use serde::Serialize;
use zia_admin::internal::wording::{
    by_check, remote_assistance, scope, sign_in, status, subject_of, subject_of_change,
};
use zia_admin::reports::ReviewReport;
use zia_model::internal::{counted, minute};
use zia_model::review::{CheckStatus, Difference, Finding, Holder, Review};
use zia_model::{AccountKind, Timestamp};

use super::documents::TenantPart;
use super::text::{markdown, printable, wrapped};
use super::{BOLD, Column, Labelled, Row, Ui, labelled};
use crate::args::Format;
use crate::tenants::{PerTenant, successes};

#[derive(Serialize)]
pub(crate) struct Reviewed<'a> {
    #[serde(flatten)]
    pub(crate) review: Review,
    #[serde(skip_serializing_if = "Option::is_none")]
    since: Option<Since>,
    #[serde(skip)]
    previous: Option<&'a Review>,
}

impl<'a> Reviewed<'a> {
    pub(crate) fn new(previous: Option<&'a Review>, review: Review) -> Self {
        let since = previous.map(|previous| Since { time: previous.time(), changes: review.since(previous) });
        Self { review, since, previous }
    }
}

/// An earlier review's time, and what differs from it.
#[derive(Serialize)]
struct Since {
    time: Timestamp,
    changes: Vec<Difference>,
}

/// Several tenants' reviews.
#[derive(Serialize)]
struct Reviews<'a> {
    complete: bool,
    accounts: Vec<Labelled<&'a Holder>>,
    findings: Vec<Labelled<&'a Finding>>,
    tenants: Vec<TenantPart<&'a Reviewed<'a>>>,
}

impl Row for &Holder {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("LOGIN", |row| row.login().into()),
            Column::new("KIND", |row: &Self| row.kind().map(AccountKind::as_str).into()).spare(5),
            Column::new("ROLE", |row: &Self| zia_admin::internal::wording::roles(row).as_deref().into())
                .wrapping(),
            Column::new("RANK", |row: &Self| row.rank().into()).spare(2),
            Column::new("SCOPE", |row: &Self| scope(row.scope_type(), row.scope()).into())
                .spare(3)
                .wrapping(),
            Column::new("SIGN-IN", |row| {
                if row.may_be_enabled() { sign_in(row) } else { status(row.disabled()) }.into()
            }),
            Column::new("PW DAYS", |row: &Self| row.password_age_days().into()).spare(4),
            Column::new("ACTIVE", |row: &Self| row.last_activity().map(|day| day.to_string()).into())
                .spare(1),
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
}

/// The rows of every tenant that could be reviewed.
fn gathered<'a, Rows: IntoIterator>(
    tenants: &'a [PerTenant<Reviewed>],
    rows_of: impl Fn(&'a Review) -> Rows,
) -> Vec<Labelled<Rows::Item>> {
    successes(tenants).flat_map(|(label, reviewed)| labelled(label, rows_of(&reviewed.review))).collect()
}

pub(crate) fn report_of<'a>(tenants: &'a [PerTenant<Reviewed>]) -> ReviewReport<'a> {
    let mut report = ReviewReport::default();
    for PerTenant { label, result } in tenants {
        match result {
            Ok(reviewed) => report.add(label.as_deref(), &reviewed.review, reviewed.previous),
            Err(error) => report.add_failure(label.as_deref().unwrap_or_default(), &error.message),
        }
    }
    report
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
        (Format::Csv, _) => ui.print_bytes(report_of(tenants).to_csv().as_bytes()),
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

    fn review(&self, label: Option<&str>, Reviewed { review, since, .. }: &Reviewed) {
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
        self.item(&format!("Remote assistance by Zscaler is {}.", remote_assistance(review)));
        for note in review.notes() {
            self.item(note);
        }
        self.heading(&counted(review.accounts().len(), "account"));
        self.0.list(&labelled(None, review.accounts()));
        if let Some(clients) = review.api_clients() {
            self.heading(&counted(clients.len(), "API client"));
            self.0.list(&labelled(None, clients.to_vec()));
        }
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
