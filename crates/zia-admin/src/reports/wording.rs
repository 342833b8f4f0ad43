//! How a review's values read, on a page and on a terminal alike.

use zia_model::ScopeType;
use zia_model::review::{Difference, Finding, Holder};
use zia_model::text::is_control_code;

/// `text` on one line, with control codes spelt out so that they can neither act nor hide.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.replace("\r\n", "\n").chars() {
        match c {
            '\n' | '\r' | '\t' | '\u{2028}' | '\u{2029}' => shown.push(' '),
            c if is_control_code(c) => shown.extend(c.escape_unicode()),
            c => shown.push(c),
        }
    }
    shown
}

/// A scope with its names; none if it is unknown.
pub fn scope(scope_type: Option<&ScopeType>, names: Option<&[String]>) -> Option<String> {
    Some(match names {
        Some(names) if !names.is_empty() => format!("{}: {}", scope_type?, names.join("; ")),
        _ => scope_type?.to_string(),
    })
}

/// `enabled`, `disabled` or `unknown`.
pub fn status(disabled: Option<bool>) -> &'static str {
    match disabled {
        Some(true) => "disabled",
        Some(false) => "enabled",
        None => "unknown",
    }
}

/// How someone signs in.
pub fn sign_in(holder: &Holder) -> &'static str {
    match holder.password_login() {
        Some(true) => "password",
        Some(false) => "SSO",
        None => "unknown",
    }
}

/// Findings of one check stand together, so its reason and remedy need be given only once.
pub fn by_check(findings: &[Finding]) -> impl Iterator<Item = (&Finding, &[Finding])> {
    findings.chunk_by(|a, b| a.check() == b.check()).filter_map(|group| Some((group.first()?, group)))
}

/// Whom or what a finding is about.
pub fn subject_of(finding: &Finding) -> String {
    match (finding.login(), finding.role()) {
        (Some(login), _) => login.to_owned(),
        (None, Some(role)) => format!("role {role}"),
        (None, None) => "the tenant".to_owned(),
    }
}

/// The same for a difference between two reviews.
pub fn subject_of_change(change: &Difference) -> String {
    change.role().map_or_else(|| change.login().to_owned(), |role| format!("role {role}"))
}

/// A tenant's name, after its profile if it is one of several.
pub(super) fn heading(profile: Option<&str>, tenant: &str) -> String {
    match profile {
        Some(profile) if profile != tenant => format!("{profile} ({tenant})"),
        _ => tenant.to_owned(),
    }
}

/// A page without its template's indentation, or any control code of the tenant's.
pub(super) fn tidied(page: &str) -> String {
    page.lines().map(|line| printable(line.trim()) + "\n").filter(|line| line != "\n").collect()
}

/// Every role that it holds, the highest first.
pub fn roles(holder: &Holder) -> Option<String> {
    let roles: Vec<_> = holder.role().into_iter().chain(holder.other_roles()).collect();
    (!roles.is_empty()).then(|| roles.join(" and "))
}
