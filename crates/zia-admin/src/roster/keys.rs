//! The keys of an account's entry, and the headers that people use for them.

use zia_model::{Advice, Problem, text};

use super::ReadOptions;
use crate::sheet::header_key;

/// Each key, with its other spellings. The Admin Portal's `Status` is `disabled` in other words.
const KEYS: [(&str, &[&str]); 17] = [
    ("login", &["loginid", "loginname"]),
    ("name", &["displayname", "fullname", "username"]),
    ("email", &["emailaddress"]),
    ("kind", &[]),
    ("role", &["rolename", "adminrole"]),
    ("scope_type", &[]),
    ("scope", &[]),
    ("disabled", &[]),
    ("password_login", &["passwordbasedlogin"]),
    ("exec_app", &["executiveinsightsapp", "executiveinsightsappaccess"]),
    ("comments", &["comment"]),
    ("password_env", &[]),
    ("state", &[]),
    ("groups", &[]),
    ("department", &["dept"]),
    ("expires", &[]),
    ("status", &[]),
];
const PASSWORD_HEADERS: [&str; 9] = [
    "password",
    "passwords",
    "passwd",
    "pwd",
    "passphrase",
    "initialpassword",
    "newpassword",
    "temppassword",
    "temporarypassword",
];

/// The keys in the order of an exported table.
pub(super) fn in_order() -> impl Iterator<Item = &'static str> {
    KEYS.iter().map(|(key, _)| *key).filter(|key| *key != "status")
}

pub(super) fn recognize(header: &str) -> Option<&'static str> {
    let wanted = header_key(header.get(..header.len().min(200))?);
    let is_spelling = |key: &str| key.bytes().filter(|byte| *byte != b'_').eq(wanted.bytes());
    KEYS.iter()
        .find(|(key, others)| is_spelling(key) || others.contains(&wanted.as_str()))
        .map(|(key, _)| *key)
}

/// The key that `header` stands for, or none if it is to be ignored. `taken` are the keys so far.
pub(super) fn resolve(
    header: &str,
    taken: &[Option<&str>],
    options: &ReadOptions,
) -> Result<Option<&'static str>, Problem> {
    let folded = header_key(header);
    if PASSWORD_HEADERS.contains(&folded.as_str()) {
        let problem =
            Problem::invalid("password-column", format!("\"{header}\" would put a password in the roster"));
        return Err(problem.with_advice(Advice::KeepPasswordsOut));
    }
    if options.ignored.contains(&folded) {
        return Ok(None);
    }
    let key = recognize(header).ok_or_else(|| {
        unknown(header, in_order(), "").with_advice(Advice::IgnoreColumn(header.to_owned()))
    })?;
    let meaning = |key| if key == "status" { "disabled" } else { key };
    if taken.iter().flatten().any(|other| meaning(*other) == meaning(key)) {
        return Err(Problem::invalid(
            "duplicate",
            format!("\"{header}\" gives {} a second time", meaning(key)),
        )
        .with_hint("Keep one of them."));
    }
    Ok(Some(key))
}

pub(super) fn unknown<'a>(key: &str, known: impl IntoIterator<Item = &'a str>, otherwise: &str) -> Problem {
    let problem = Problem::invalid("unknown-key", format!("unknown key \"{}\"", excerpt(key)));
    match text::closest(key, known) {
        Some(near) => problem.with_hint(format!("Did you mean {near}? {otherwise}").trim_end()),
        None if otherwise.is_empty() => problem,
        None => problem.with_hint(otherwise),
    }
}

/// Enough of a value to find it by.
pub(super) fn excerpt(value: &str) -> String {
    value.char_indices().nth(60).map_or_else(|| value.to_owned(), |(cut, _)| format!("{}...", &value[..cut]))
}
