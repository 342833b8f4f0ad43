//! Reading one account's values, whatever format they came in.

use zia_model::internal::{AccountField, EntryKey, Form, Plain, closest};
use zia_model::{AccountKind, AccountSpec, Location, Problem, ScopeType, State, text};

use super::keys::Key;
use crate::files::dates::Order;
use crate::files::limits::{MAX_ROWS, too_large};
use crate::files::table::header_key;
use crate::files::{dates, excerpt};

/// Spreadsheets write booleans in their own language.
const YES: &[&str] = &[
    "true",
    "yes",
    "y",
    "1",
    "1.0",
    "1,0",
    "on",
    "wahr",
    "vrai",
    "verdadero",
    "waar",
    "vero",
    "verdadeiro",
    "prawda",
    "pravda",
    "sant",
    "sand",
    "sann",
    "tosi",
    "igaz",
    "истина",
    "істина",
    "doğru",
    "adevărat",
    "αληθες",
    "αληθης",
    "cert",
    "ja",
    "oui",
    "sí",
    "sì",
    "sim",
    "tak",
];
const NO: &[&str] = &[
    "false",
    "no",
    "n",
    "0",
    "0.0",
    "0,0",
    "off",
    "falsch",
    "faux",
    "falso",
    "onwaar",
    "fałsz",
    "nepravda",
    "falskt",
    "falsk",
    "usann",
    "epätosi",
    "hamis",
    "ложь",
    "хибність",
    "yanliş",
    "yanlış",
    "fals",
    "ψευδες",
    "ψευδης",
    "nein",
    "non",
    "não",
    "nee",
    "nej",
    "nei",
    "nie",
];

pub(super) enum Given {
    Text(String),
    Names(Vec<String>),
}

impl Given {
    fn one(self, key: &str) -> Result<String, Problem> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Names(_) => Err(Problem::invalid("value", format!("{key} takes one value"))
                .with_hint("Do not write it as a list.")),
        }
    }

    pub(super) fn names(self) -> Result<Vec<String>, Problem> {
        match self {
            Self::Text(cell) if most_names(&cell) > MAX_ROWS => {
                Err(too_large("has more than 100,000 names in one list"))
            }
            Self::Text(cell) => Ok(split_names(&cell)),
            Self::Names(names) => Ok(names),
        }
    }
}

/// The spec for these values, which are already tidied. Those that cannot be read are left out of
/// it and added to `problems`.
pub(super) fn read(
    values: Vec<(Key, Given, Location)>,
    start: Location,
    order: Order,
    problems: &mut Vec<Problem>,
) -> AccountSpec {
    let login = values.iter().find_map(|value| match value {
        (Key::LOGIN, Given::Text(login), location) => Some((address(login).to_owned(), *location)),
        _ => None,
    });
    let (login, location) = login.unwrap_or((String::new(), start));
    let mut spec = AccountSpec::new(&login).located("login", location);
    for (key, given, location) in values {
        spec = spec.located(key.as_str(), location);
        if let Err(problem) = set(&mut spec, key, given, order) {
            problems.push(problem.with_subject(&login).with_field(key.as_str()).with_location(location));
        }
    }
    spec
}

/// Sets one key. On an error the spec stays as it was.
fn set(spec: &mut AccountSpec, key: Key, given: Given, order: Order) -> Result<(), Problem> {
    const KINDS: [(&[&str], AccountKind); 3] = [
        (&["admin"], AccountKind::Admin),
        (&["auditor"], AccountKind::Auditor),
        (&["partner"], AccountKind::Partner),
    ];
    const STATES: [(&[&str], State); 3] =
        [(&["present"], State::Present), (&["user"], State::User), (&["absent"], State::Absent)];
    const STATUSES: [(&[&str], bool); 2] = [(&["enabled"], false), (&["disabled"], true)];

    let name = key.as_str();
    let Key::Entry(key) = key else {
        return edit(spec, AccountSpec::disabled, choose(name, &given.one(name)?, &STATUSES)?);
    };
    match key {
        EntryKey::Login => given.one(name).map(drop),
        EntryKey::Field(field) => set_field(spec, field, given),
        EntryKey::Kind => edit(spec, AccountSpec::kind, choose(name, &given.one(name)?, &KINDS)?),
        EntryKey::ScopeType => edit(spec, AccountSpec::scope_type, ScopeType::parse(&given.one(name)?)),
        EntryKey::PasswordEnv => edit(spec, AccountSpec::password_env, given.one(name)?),
        EntryKey::State => edit(spec, AccountSpec::state, choose(name, &given.one(name)?, &STATES)?),
        EntryKey::OtherRoles => edit(spec, AccountSpec::other_roles, given.names()?),
        EntryKey::Groups => edit(spec, AccountSpec::groups, given.names()?),
        EntryKey::Department => edit(spec, AccountSpec::department, given.one(name)?),
        EntryKey::AssociateExisting => {
            edit(spec, AccountSpec::associate_existing, flag(name, &given.one(name)?)?)
        }
        EntryKey::Expires => {
            let value = given.one(name)?;
            let day = order.parse(&value).map_err(|why| dates::problem(name, &value, why))?;
            edit(spec, AccountSpec::expires, day)
        }
    }
}

fn set_field(spec: &mut AccountSpec, field: AccountField, given: Given) -> Result<(), Problem> {
    let key = field.key();
    let value = match field.description().form {
        Form::Role => return edit(spec, AccountSpec::role, given.one(key)?),
        Form::Scope => return edit(spec, AccountSpec::scope, given.names()?),
        Form::Address => Plain::Text(address(&given.one(key)?).to_owned()),
        Form::Name | Form::Notes => Plain::Text(given.one(key)?),
        Form::Flag { .. } => Plain::Flag(flag(key, &given.one(key)?)?),
    };
    edit(spec, |spec, value| field.set_in(spec, value), value)
}

fn edit<T>(
    spec: &mut AccountSpec,
    setter: impl FnOnce(AccountSpec, T) -> AccountSpec,
    value: T,
) -> Result<(), Problem> {
    *spec = setter(std::mem::take(spec), value);
    Ok(())
}

pub(crate) fn flag(key: &str, value: &str) -> Result<bool, Problem> {
    choose(key, value, &[(YES, true), (NO, false)])
}

/// The choice that `value` spells. The first spelling of each is the one to suggest.
pub(super) fn choose<T: Copy>(key: &str, value: &str, choices: &[(&[&str], T)]) -> Result<T, Problem> {
    let folded = value.to_lowercase();
    choices
        .iter()
        .find(|(spellings, _)| spellings.contains(&folded.as_str()))
        .map(|(_, choice)| *choice)
        .ok_or_else(|| {
            let words: Vec<_> =
                choices.iter().filter_map(|(spellings, _)| spellings.first().copied()).collect();
            let near = closest(&header_key(value), words.iter().copied());
            let hint = near.map_or_else(
                || format!("Use one of {}.", words.join(", ")),
                |near| format!("Did you mean {near}?"),
            );
            Problem::invalid("value", format!("{key} cannot be \"{}\"", excerpt(value))).with_hint(hint)
        })
}

/// An address without what a pasted link puts before it.
pub(crate) fn address(text: &str) -> &str {
    match text.split_at_checked("mailto:".len()) {
        Some((scheme, address)) if scheme.eq_ignore_ascii_case("mailto:") => address.trim(),
        _ => text,
    }
}

pub(super) fn most_names(cell: &str) -> usize {
    1 + cell.bytes().filter(|byte| matches!(byte, b';' | b'\n' | b'\r')).count()
}

/// The names in a cell. `\;` is a semicolon inside a name, and `\\` a backslash.
fn split_names(cell: &str) -> Vec<String> {
    let mut names = Vec::new();
    let mut name = String::new();
    let mut chars = cell.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            ';' => names.push(std::mem::take(&mut name)),
            '\\' => name.push(chars.next_if(|next| matches!(next, ';' | '\\')).unwrap_or(c)),
            _ => name.push(c),
        }
    }
    names.into_iter().chain([name]).map(|name| text::tidy(&name)).filter(|name| !name.is_empty()).collect()
}

pub(super) fn join_names<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.map(|name| name.replace('\\', "\\\\").replace(';', "\\;")).collect::<Vec<_>>().join("; ")
}
