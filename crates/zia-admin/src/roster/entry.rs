//! Reading one account's values, whatever format they came in.

use zia_model::{AccountKind, AccountSpec, Location, Problem, ScopeType, State, text};

use super::keys::excerpt;
use crate::sheet::{dates, header_key};

/// Excel writes booleans in its own language.
const YES: [&str; 10] = ["true", "yes", "y", "1", "1.0", "on", "wahr", "vrai", "verdadero", "waar"];
const NO: [&str; 10] = ["false", "no", "n", "0", "0.0", "off", "falsch", "faux", "falso", "onwaar"];

pub(super) enum Given {
    Text(String),
    Names(Vec<String>),
}

/// The spec for these values, which are already tidied. Those that cannot be read are left out of
/// it and added to `problems`.
pub(super) fn read(
    values: Vec<(&'static str, Given, Location)>,
    start: Location,
    problems: &mut Vec<Problem>,
) -> AccountSpec {
    let login = values.iter().find_map(|value| match value {
        ("login", Given::Text(login), location) => Some((login.clone(), *location)),
        _ => None,
    });
    let (login, location) = login.unwrap_or((String::new(), start));
    let mut spec = AccountSpec::new(&login).located("login", location);
    for (key, given, location) in values {
        let (result, problem) = match set(spec.located(key, location), key, given) {
            Ok(result) => (result, None),
            Err(unread) => (unread.0, Some(unread.1)),
        };
        spec = result;
        problems.extend(
            problem.map(|problem| problem.with_subject(&login).with_field(key).with_location(location)),
        );
    }
    spec
}

/// The spec as it was, and why.
type Unread = Box<(AccountSpec, Problem)>;

fn set(spec: AccountSpec, key: &str, given: Given) -> Result<AccountSpec, Unread> {
    fn with<T>(
        spec: AccountSpec,
        value: Result<T, Problem>,
        setter: fn(AccountSpec, T) -> AccountSpec,
    ) -> Result<AccountSpec, Unread> {
        match value {
            Ok(value) => Ok(setter(spec, value)),
            Err(problem) => Err(Box::new((spec, problem))),
        }
    }
    let value = match (key, given) {
        ("scope", Given::Names(names)) => return Ok(spec.scope(names)),
        ("groups", Given::Names(names)) => return Ok(spec.groups(names)),
        (_, Given::Names(_)) => {
            return Err(Box::new((
                spec,
                Problem::invalid("value", format!("{key} takes one value"))
                    .with_hint("Do not write it as a list."),
            )));
        }
        (_, Given::Text(value)) => value,
    };
    let flag = || choose(key, &value, &[(&YES, true), (&NO, false)]);
    match key {
        "name" => Ok(spec.name(value)),
        "email" => Ok(spec.email(value)),
        "role" => Ok(spec.role(value)),
        "comments" => Ok(spec.comments(value)),
        "password_env" => Ok(spec.password_env(value)),
        "department" => Ok(spec.department(value)),
        "scope" => Ok(spec.scope(split_names(&value))),
        "groups" => Ok(spec.groups(split_names(&value))),
        "scope_type" => Ok(spec.scope_type(ScopeType::parse(&value))),
        "disabled" => with(spec, flag(), AccountSpec::disabled),
        "password_login" => with(spec, flag(), AccountSpec::password_login),
        "exec_app" => with(spec, flag(), AccountSpec::exec_app),
        "status" => with(
            spec,
            choose(key, &value, &[(&["enabled"], false), (&["disabled"], true)]),
            AccountSpec::disabled,
        ),
        "kind" => {
            let kinds: [(&[&str], _); 3] = [
                (&["admin"], AccountKind::Admin),
                (&["auditor"], AccountKind::Auditor),
                (&["partner"], AccountKind::Partner),
            ];
            with(spec, choose(key, &value, &kinds), AccountSpec::kind)
        }
        "state" => {
            let states: [(&[&str], _); 3] =
                [(&["present"], State::Present), (&["user"], State::User), (&["absent"], State::Absent)];
            with(spec, choose(key, &value, &states), AccountSpec::state)
        }
        "expires" => {
            let unreadable = |why| {
                Problem::invalid("date", format!("expires \"{}\" {why}", excerpt(&value)))
                    .with_hint("Write it as YYYY-MM-DD.")
            };
            with(spec, dates::parse(&value).map_err(unreadable), AccountSpec::expires)
        }
        _ => Ok(spec),
    }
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
            let near = text::closest(&header_key(value), words.iter().copied());
            let hint = near.map_or_else(
                || format!("Use one of {}.", words.join(", ")),
                |near| format!("Did you mean {near}?"),
            );
            Problem::invalid("value", format!("{key} cannot be \"{}\"", excerpt(value))).with_hint(hint)
        })
}

/// The names in a cell. `\;` is a semicolon inside a name, and `\\` a backslash.
fn split_names(cell: &str) -> Vec<String> {
    let (mut names, mut name) = (Vec::new(), String::new());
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
