//! How a review's values read, on a page and on a terminal alike.

use zia_model::internal::{ScopeCatalogue, minute};
use zia_model::review::{Difference, Finding, Holder, Review};
use zia_model::text::is_control_code;
use zia_model::{ApiClient, ScopeType};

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
    match (finding.login(), finding.role(), finding.client()) {
        (Some(login), ..) => login.to_owned(),
        (None, Some(role), _) => format!("role {role}"),
        (None, None, Some(client)) => format!("API client {client}"),
        (None, None, None) => "the tenant".to_owned(),
    }
}

/// Whether the vendor's support staff may come in, and until when.
pub fn remote_assistance(review: &Review) -> String {
    let Some(assistance) = review.remote_assistance() else { return "unknown".to_owned() };
    let ways =
        [("full access", assistance.full_access_until()), ("view-only access", assistance.view_only_until())];
    let open: Vec<_> =
        ways.into_iter().filter_map(|(way, until)| Some(format!("{way} until {}", minute(until?)))).collect();
    if open.is_empty() { "closed".to_owned() } else { format!("open, with {}", open.join(" and ")) }
}

/// A client's roles in this tenant; none if it has none.
pub fn client_roles(client: &ApiClient) -> Option<String> {
    let possible = client.possible_roles().iter().map(|role| format!("perhaps {role}"));
    let roles: Vec<_> = client.roles().iter().cloned().chain(possible).collect();
    (!roles.is_empty()).then(|| roles.join(" and "))
}

/// The day on which a client's secret expires, or why there is none.
pub fn secret_expiry(client: &ApiClient) -> String {
    match (client.secret_expires(), ScopeCatalogue::lacks_secrets(client)) {
        (Some(time), _) => time.strftime("%Y-%m-%d").to_string(),
        (None, true) => "unknown".to_owned(),
        (None, false) => "does not expire".to_owned(),
    }
}

/// `SSL_POLICY` as `SSL policy`, and `dashboardAccess` as `dashboard access`.
pub(super) fn feature(key: &str) -> String {
    const ACRONYMS: [&str; 16] = [
        "api", "casb", "dlp", "dns", "ftp", "gre", "ip", "ips", "nss", "pac", "sd", "ssl", "url", "vpn",
        "wan", "zpa",
    ];
    let mut spaced = String::new();
    for (previous, c) in std::iter::once(' ').chain(key.chars()).zip(key.chars()) {
        if previous.is_lowercase() && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if c == '_' { ' ' } else { c });
    }
    let spaced = spaced.to_lowercase().replace("apikey", "api key");
    let word = |word: &str| if ACRONYMS.contains(&word) { word.to_uppercase() } else { word.to_owned() };
    spaced.split(' ').map(word).collect::<Vec<_>>().join(" ")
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
