//! A review as JSON, CSV, or text for a terminal.

use std::collections::HashMap;

use serde_json::{Value, json};
use zia_model::Timestamp;
use zia_model::review::{CheckStatus, Difference, Finding, Review};
use zia_model::text::counted;

use super::text::{markdown, plain, printable, wrapped};
use super::views::{of_tenant, scope_cell, status_cell};
use super::{BOLD, Column, Ui, View};
use crate::app::PerTenant;
use crate::args::Format;

pub(crate) struct Reviewed {
    pub(crate) review: Review,
    /// The earlier review's time, and what differs from it.
    pub(crate) since: Option<(Timestamp, Vec<Difference>)>,
}

pub(super) fn sign_in_cell(row: &Value) -> String {
    row["password_login"]
        .as_bool()
        .map_or("unknown", |password| if password { "password" } else { "SSO" })
        .to_owned()
}

/// One row for each account, for a reviewer to decide on.
pub(super) const WORKSHEET: View = View {
    keys: &[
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
        "decision",
        "reviewer",
    ],
    columns: &[
        Column::new("LOGIN", |row| plain(&row["login"])),
        Column::new("KIND", |row| plain(&row["kind"])).spare(5),
        Column::new("ROLE", |row| plain(&row["role"])).wrapping(),
        Column::new("RANK", |row| plain(&row["rank"])).spare(2),
        Column::new("SCOPE", scope_cell).spare(3).wrapping(),
        Column::new(
            "SIGN-IN",
            |row| if row["disabled"] == true { status_cell(row) } else { sign_in_cell(row) },
        ),
        Column::new("PW DAYS", |row| plain(&row["password_age_days"])).spare(4),
        Column::new("ACTIVE", |row| plain(&row["last_activity"])).spare(1),
    ],
};

pub(super) const FINDINGS: View = View {
    keys: &[
        "severity", "check", "login", "role", "detail", "reason", "remedy", "waiver", "decision", "reviewer",
    ],
    columns: &[],
};

const SINCE: View = View {
    keys: &["change", "login", "detail"],
    columns: &[
        Column::new("CHANGE", |row| plain(&row["change"])),
        Column::new("LOGIN", |row| plain(&row["login"])),
        Column::new("DETAIL", |row| plain(&row["detail"])).wrapping(),
    ],
};

pub(super) fn account_rows(review: &Review) -> Vec<Value> {
    let mut checks: HashMap<_, Vec<_>> = HashMap::new();
    review
        .findings()
        .iter()
        .for_each(|finding| checks.entry(finding.login()).or_default().push(finding.check()));
    let row = |holder: &zia_model::review::Holder| {
        let mut row = json!(holder);
        row["findings"] = json!(checks.get(&Some(holder.login())).map_or(&[][..], Vec::as_slice));
        row["complete"] = review.is_complete().into();
        row
    };
    review.accounts().iter().map(row).collect()
}

/// The rows of every tenant that could be reviewed.
pub(super) fn gathered(
    tenants: &[PerTenant<Reviewed>],
    rows_of: impl Fn(&Review) -> Vec<Value>,
) -> Vec<Value> {
    let reviewed =
        tenants.iter().filter_map(|tenant| Some((tenant.label.as_deref(), tenant.result.as_ref().ok()?)));
    reviewed
        .flat_map(|(label, reviewed)| {
            rows_of(&reviewed.review).into_iter().map(move |row| of_tenant(label, row))
        })
        .collect()
}

pub(super) fn as_rows<T: serde::Serialize>(items: &[T]) -> Vec<Value> {
    items.iter().map(|item| json!(item)).collect()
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

pub(super) fn minute(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M UTC").to_string()
}

pub(crate) fn print(ui: &Ui, tenants: &[PerTenant<Reviewed>]) {
    match ui.format {
        Format::Json => ui.print_json(&document(tenants)),
        Format::Csv => {
            let with_other_findings = |review: &Review| {
                let others = review.findings().iter().filter(|finding| finding.login().is_none());
                let row = |finding: &Finding| json!({ "role": finding.role(), "findings": format!("{}: {}", finding.check(), finding.detail()), "complete": review.is_complete() });
                account_rows(review).into_iter().chain(others.map(row)).collect()
            };
            ui.list(&WORKSHEET, gathered(tenants, with_other_findings));
        }
        Format::Table | Format::Markdown => {
            tenants.iter().for_each(|tenant| {
                tenant.result.iter().for_each(|reviewed| Text(ui).review(tenant.label.as_deref(), reviewed))
            });
        }
    }
}

fn document(tenants: &[PerTenant<Reviewed>]) -> Value {
    let of_one = |reviewed: &Reviewed| {
        let mut document = json!(reviewed.review);
        if let Some((time, changes)) = &reviewed.since {
            document["since"] = json!({ "time": time, "changes": changes });
        }
        document
    };
    if let [PerTenant { label: None, result: Ok(reviewed) }] = tenants {
        return of_one(reviewed);
    }
    let part = |tenant: &PerTenant<Reviewed>| {
        let mut part = tenant.result.as_ref().map_or_else(|error| json!({ "error": error.message }), of_one);
        part["profile"] = tenant.label.clone().into();
        part
    };
    let parts: Vec<_> = tenants.iter().map(part).collect();
    json!({
        "complete": parts.iter().all(|part| part["complete"] == true),
        "accounts": gathered(tenants, |review| as_rows(review.accounts())),
        "findings": gathered(tenants, |review| as_rows(review.findings())),
        "tenants": parts,
    })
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
        review.notes().iter().for_each(|note| self.item(note));
        self.heading(&counted(review.accounts().len(), "account"));
        self.0.list(&WORKSHEET, account_rows(review));
        if let Some((time, changes)) = since {
            self.heading(&format!("{} since {}", counted(changes.len(), "change"), minute(*time)));
            (!changes.is_empty()).then(|| self.0.list(&SINCE, as_rows(changes)));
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
            group.iter().for_each(|finding| self.item(&line(finding)));
            self.item(&format!("Why: {}", first.reason()));
            self.item(&format!("Remedy: {}", first.remedy()));
        }
        if !review.waived().is_empty() {
            self.heading("Waived");
            review
                .waived()
                .iter()
                .for_each(|finding| self.item(&format!("{}, {}", finding.check(), line(finding))));
        }
        let lacking: Vec<_> = review.checks().iter().filter(|check| !check.lacking().is_empty()).collect();
        if !lacking.is_empty() {
            self.heading("Not assessed, or only in part");
            lacking
                .iter()
                .for_each(|check| self.item(&format!("{}: {}", check.id(), check.lacking().join("; "))));
        }
        let count = |status| review.checks().iter().filter(|check| check.status() == status).count();
        let (passed, unassessed) =
            (counted(count(CheckStatus::Passed), "check"), count(CheckStatus::NotAssessed));
        self.heading(&format!(
            "{}; {passed} passed, {unassessed} not assessed.",
            counted(review.findings().len(), "finding")
        ));
    }
}
