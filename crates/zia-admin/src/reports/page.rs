//! A review as one self-contained page. The template escapes every value.

use std::collections::{BTreeMap, BTreeSet};

use askama::Template;
use zia_model::internal::minute;
use zia_model::review::{CheckStatus, Finding, Holder, Review, ReviewedRole, Severity};
use zia_model::{AccountKind, Rank, RoleKind};

use super::tables::checks_by_login;
use super::wording::{
    by_check, client_roles, heading, remote_assistance, scope, secret_expiry, sign_in, status, subject_of,
    subject_of_change, tidied,
};
use super::{ReviewReport, Reviewed};

/// As many columns as a printed page holds.
const ROLES_PER_MATRIX: usize = 12;

const HEADINGS: [&str; 11] = [
    "Login",
    "Name",
    "Kind",
    "Role",
    "Rank",
    "Scope",
    "Status",
    "Sign-in",
    "Password age, days",
    "Last active",
    "Findings",
];
const UNKNOWN: &str = "unknown";

#[derive(Template)]
#[template(path = "review.html")]
struct Page<'a> {
    title: String,
    sections: Vec<Section<'a>>,
    failures: Vec<(&'a str, &'a str)>,
}

struct Section<'a> {
    name: String,
    review: &'a Review,
    reviewed: &'a Reviewed<'a>,
    tiles: Vec<(&'static str, usize, &'static str)>,
    groups: Vec<(&'a Finding, &'a [Finding])>,
    bars: Vec<Bar>,
    matrices: Vec<Matrix<'a>>,
    headings: Vec<&'static str>,
    /// The headings of the columns that ZIdentity does not tell for any admin.
    left_out: Vec<&'static str>,
    accounts: Vec<Vec<SortedCell>>,
}

struct Bar {
    role: String,
    rank: String,
    enabled: usize,
    disabled: usize,
    /// Of the longest bar.
    scale: usize,
}

struct Matrix<'a> {
    roles: Vec<&'a ReviewedRole>,
    /// A feature, and each role's level with the class that shades it.
    rows: Vec<(String, Vec<(&'static str, &'a str)>)>,
}

struct SortedCell {
    text: String,
    /// What sorting goes by, where the text would mislead.
    order: String,
}

pub(super) fn render(report: &ReviewReport<'_>) -> askama::Result<String> {
    let tenants = &report.tenants;
    let sections: Vec<_> = report.reviewed().map(|(profile, reviewed)| section(profile, reviewed)).collect();
    let failures = tenants
        .iter()
        .filter_map(|part| Some((part.profile.as_deref()?, part.reviewed.as_ref().err()?.as_str())))
        .collect();
    let title = match &sections[..] {
        [only] if tenants.len() == 1 => only.name.clone(),
        _ => format!("{} tenants", tenants.len()),
    };
    Ok(tidied(&Page { title, sections, failures }.render()?))
}

fn section<'a>(profile: Option<&str>, reviewed: &'a Reviewed<'a>) -> Section<'a> {
    let review = reviewed.review;
    let checks = checks_by_login(review);
    let checks_of = |holder: &Holder| checks.get(holder.login()).map_or(&[][..], Vec::as_slice);
    let of_severity =
        |severity| review.findings().iter().filter(|finding| finding.severity() == severity).count();
    let super_admins = review
        .accounts()
        .iter()
        .filter(|holder| holder.rank() == Some(Rank::HIGHEST) && holder.may_be_enabled())
        .count();
    let mut accounts: Vec<_> =
        review.accounts().iter().map(|holder| cells(holder, checks_of(holder), review)).collect();
    let is_left_out = unknown_columns(review, &accounts);
    for cells in &mut accounts {
        let mut is_left_out = is_left_out.iter();
        cells.retain(|_| is_left_out.next() == Some(&false));
    }
    let headings = |wanted: bool| {
        HEADINGS
            .into_iter()
            .zip(is_left_out)
            .filter(|(_, is)| *is == wanted)
            .map(|(heading, _)| heading)
            .collect()
    };
    Section {
        name: heading(profile, review.tenant()),
        tiles: vec![
            (
                "plain",
                review.accounts().len(),
                if review.is_complete() { "Accounts" } else { "Accounts seen" },
            ),
            ("plain", super_admins, if review.is_complete() { "Super admins" } else { "Super admins seen" }),
            ("high", of_severity(Severity::High), "High findings"),
            ("medium", of_severity(Severity::Medium), "Medium findings"),
            ("low", of_severity(Severity::Low), "Low findings"),
            (
                "plain",
                review.checks().iter().filter(|check| check.status() == CheckStatus::NotAssessed).count(),
                "Checks not assessed",
            ),
        ],
        groups: by_check(review.findings()).collect(),
        bars: bars(review),
        matrices: matrices(review),
        headings: headings(false),
        left_out: headings(true),
        accounts,
        review,
        reviewed,
    }
}

/// For each column of the accounts, whether the tenant is on ZIdentity and it is unknown for every admin.
fn unknown_columns(review: &Review, rows: &[Vec<SortedCell>]) -> [bool; HEADINGS.len()] {
    let admins: Vec<_> = review
        .accounts()
        .iter()
        .zip(rows)
        .filter(|(holder, _)| holder.kind() == Some(AccountKind::Admin))
        .collect();
    let is_on_zidentity = admins.iter().any(|(holder, _)| !holder.is_listed());
    std::array::from_fn(|column| {
        is_on_zidentity && admins.iter().all(|(_, cells)| cells[column].text == UNKNOWN)
    })
}

fn bars(review: &Review) -> Vec<Bar> {
    let mut counts: BTreeMap<_, (usize, usize)> = BTreeMap::new();
    for holder in review.accounts() {
        let count = counts
            .entry((std::cmp::Reverse(holder.rank()), holder.role().unwrap_or("Role unknown")))
            .or_default();
        if holder.may_be_enabled() {
            count.0 += 1;
        } else {
            count.1 += 1;
        }
    }
    let scale = counts.values().map(|(enabled, disabled)| enabled + disabled).max().unwrap_or(1);
    let bar = |((rank, role), (enabled, disabled)): ((std::cmp::Reverse<Option<Rank>>, &str), _)| Bar {
        role: role.to_owned(),
        rank: rank.0.map_or("no rank".to_owned(), |rank| format!("rank {rank}")),
        enabled,
        disabled,
        scale,
    };
    counts.into_iter().map(bar).collect()
}

fn matrices(review: &Review) -> Vec<Matrix<'_>> {
    let roles: Vec<_> = review.roles().iter().filter(|role| role.kind() != RoleKind::Auditor).collect();
    let granted = roles.iter().flat_map(|role| role.permissions()).filter(|(_, level)| *level != "NONE");
    let features: BTreeSet<_> = granted.map(|(feature, _)| feature).collect();
    let matrices = roles.chunks(ROLES_PER_MATRIX).map(|roles| Matrix {
        roles: roles.to_vec(),
        rows: features
            .iter()
            .map(|feature| {
                (feature.replace('_', " "), roles.iter().map(|role| level(role, feature)).collect())
            })
            .collect(),
    });
    matrices.filter(|matrix| !matrix.rows.is_empty()).collect()
}

fn level<'a>(role: &'a ReviewedRole, feature: &str) -> (&'static str, &'a str) {
    match role.permissions().get(feature).map(String::as_str) {
        None if role.rank().is_none() => ("none", "?"),
        None | Some("NONE") => ("none", "–"),
        Some("READ_ONLY") => ("read", "Read"),
        Some("READ_WRITE") => ("full", "Full"),
        Some(other) => ("full", other),
    }
}

fn cells(holder: &Holder, findings: &[&str], review: &Review) -> Vec<SortedCell> {
    let text = |text: &str| SortedCell { text: text.to_owned(), order: String::new() };
    let known = |value: Option<&str>| text(value.unwrap_or(UNKNOWN));
    let number = |value: Option<i64>, does_apply: bool| SortedCell {
        text: value.map_or(if does_apply { UNKNOWN } else { "–" }.to_owned(), |number| number.to_string()),
        order: value.unwrap_or(i64::from(i32::MAX)).to_string(),
    };
    let is_auditor = holder.kind() == Some(AccountKind::Auditor);
    let scope =
        if is_auditor { text("–") } else { known(scope(holder.scope_type(), holder.scope()).as_deref()) };
    let last_activity = match (holder.last_activity(), review.activity_from()) {
        (Some(day), _) => text(&day.to_string()),
        (None, Some(from)) => SortedCell { text: format!("none since {from}"), order: "0".to_owned() },
        (None, None) => known(None),
    };
    vec![
        text(holder.login()),
        known(holder.name()),
        known(holder.kind().map(AccountKind::as_str)),
        known(super::wording::roles(holder).as_deref()),
        number(holder.rank().map(|rank| rank.number().into()), !is_auditor),
        scope,
        text(status(holder.disabled())),
        text(sign_in(holder)),
        number(holder.password_age_days(), holder.password_login() != Some(false)),
        last_activity,
        text(&findings.join("; ")),
    ]
}

fn client_status(client: &zia_model::ApiClient) -> &'static str {
    status(client.enabled().map(|enabled| !enabled))
}
