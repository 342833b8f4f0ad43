//! The keys of an account's entry, and the headers that people use for them.

use std::sync::LazyLock;

use zia_model::Problem;
use zia_model::internal::{AccountField, Advice, EntryKey, Form, ProblemExt, closest};

use super::ReadOptions;
use crate::files::excerpt;
use crate::files::table::header_key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Entry(EntryKey),
    /// The Admin Portal's column, which is `disabled` in other words.
    Status,
}

impl Key {
    pub(super) const LOGIN: Self = Self::Entry(EntryKey::Login);

    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Entry(key) => key.as_str(),
            Self::Status => "status",
        }
    }

    pub(super) fn is_list(self) -> bool {
        matches!(
            self,
            Self::Entry(EntryKey::Groups | EntryKey::OtherRoles | EntryKey::Field(AccountField::Scope))
        )
    }

    pub(super) fn is_cleared_by_blank(self) -> bool {
        matches!(self, Self::Entry(EntryKey::Field(field)) if field.description().form == Form::Notes)
    }

    fn meaning(self) -> EntryKey {
        match self {
            Self::Entry(key) => key,
            Self::Status => EntryKey::Field(AccountField::Disabled),
        }
    }

    fn other_headers(self) -> &'static [&'static str] {
        match self {
            Self::Entry(EntryKey::Field(field)) => field.description().other_headers,
            Self::Entry(EntryKey::Login) => &["loginid", "loginname"],
            Self::Entry(EntryKey::Department) => &["dept"],
            Self::Entry(_) | Self::Status => &[],
        }
    }
}

static KEYS: LazyLock<Vec<Key>> =
    LazyLock::new(|| EntryKey::all().into_iter().map(Key::Entry).chain([Key::Status]).collect());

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

pub(super) fn recognize(header: &str) -> Option<Key> {
    let wanted = header_key(header);
    let is_spelling = |key: &str| key.bytes().filter(|byte| *byte != b'_').eq(wanted.bytes());
    KEYS.iter()
        .copied()
        .find(|key| is_spelling(key.as_str()) || key.other_headers().contains(&wanted.as_str()))
}

/// The key that `header` stands for, or none if it is to be ignored. `taken` are the keys so far.
pub(super) fn resolve(
    header: &str,
    taken: &[Option<Key>],
    options: &ReadOptions,
) -> Result<Option<Key>, Problem> {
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
        unknown(header, EntryKey::all().into_iter().map(EntryKey::as_str), "")
            .with_advice(Advice::IgnoreColumn(header.to_owned()))
    })?;
    if taken.iter().flatten().any(|other| other.meaning() == key.meaning()) {
        return Err(Problem::invalid(
            "duplicate",
            format!("\"{header}\" gives {} a second time", key.meaning().as_str()),
        )
        .with_hint("Keep one of them."));
    }
    Ok(Some(key))
}

pub(super) fn unknown<'a>(key: &str, known: impl IntoIterator<Item = &'a str>, otherwise: &str) -> Problem {
    let problem = Problem::invalid("unknown-key", format!("unknown key \"{}\"", excerpt(key)));
    match closest(key, known) {
        Some(near) => problem.with_hint(format!("Did you mean {near}? {otherwise}").trim_end()),
        None if otherwise.is_empty() => problem,
        None => problem.with_hint(otherwise),
    }
}
