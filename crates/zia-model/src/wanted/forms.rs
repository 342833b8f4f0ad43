//! The form of single values, judged without a tenant.

use super::{AccountSpec, State, damage};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{AccountField, AccountKind, Form, Plain, ScopeType};
use crate::{text, words};

pub(crate) const MAX_LOGIN: usize = 128;
const MAX_EMAIL: usize = 254;
const MAX_NAME: usize = 256;
pub(crate) const MAX_USER_TEXT: usize = 127;
const MAX_ROLE_NAME: usize = 128;
const MAX_NOTES: usize = 10_240;

/// Variables that hold the tool's own secrets. A roster that could name one could give an
/// account the caller's password.
const CREDENTIAL_VARIABLES: [&str; 12] = [
    "ZIA_ACCESS_TOKEN",
    "ZIA_API_KEY",
    "ZIA_CLIENT_PROXY_PASSWORD",
    "ZIA_OAUTH_CLIENT_ID",
    "ZIA_OAUTH_CLIENT_SECRET",
    "ZIA_PASSWORD",
    "ZIA_SANDBOX_TOKEN",
    "ZIA_USERNAME",
    "ZSCALER_CLIENT_ID",
    "ZSCALER_CLIENT_PROXY_PASSWORD",
    "ZSCALER_CLIENT_SECRET",
    "ZSCALER_PRIVATE_KEY",
];

pub(crate) fn required(field: &str) -> Problem {
    Problem::invalid("required", format!("{field} is required"))
        .with_field(field)
        .with_hint(format!("Give a {field}."))
}

pub(crate) fn api_role_for_admin() -> Problem {
    Problem::forbidden("api-role", "an API role is for OAuth clients, and is never given to an admin")
        .with_field("role")
        .with_advice(Advice::SeeAdminRoles)
}

pub(crate) fn groups_required() -> Problem {
    Problem::invalid("required", "a user needs at least one group")
        .with_field("groups")
        .with_advice(Advice::GiveGroup)
}

pub(crate) fn too_long(field: &str, value: &str, max: usize) -> Option<Problem> {
    let length = value.chars().count();
    (length > max).then(|| {
        Problem::invalid("too-long", format!("{field} has {length} characters, and the service takes {max}"))
            .with_field(field)
            .with_hint("Shorten it.")
    })
}

pub(crate) fn name(field: &str, value: &str, max: usize) -> Option<Problem> {
    if value.trim().is_empty() { Some(required(field)) } else { too_long(field, value, max) }
}

pub(crate) fn role_name(value: &str) -> Option<Problem> {
    name("name", value, MAX_ROLE_NAME)
}

pub(crate) fn address(field: &str, value: &str, max: usize) -> Option<Problem> {
    let is_label =
        |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_');
    let is_atom = |atom: &str| {
        !atom.is_empty() && atom.chars().all(|c| c.is_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c))
    };
    let well_formed = value.split_once('@').is_some_and(|(local, domain)| {
        local.split('.').all(is_atom) && domain.contains('.') && domain.split('.').all(is_label)
    });
    name(field, value, max).or_else(|| {
        (!well_formed).then(|| {
            Problem::invalid("address-form", format!("{field} \"{value}\" is not an email address"))
                .with_field(field)
                .with_hint(match address_after_name(value) {
                    Some(address) => format!("Write the address alone: {address}"),
                    None => "Write it as name@example.com.".to_owned(),
                })
        })
    })
}

/// The address in `Name <address>`, as mail programs copy it.
pub(crate) fn address_after_name(value: &str) -> Option<&str> {
    let (_, address) = value.trim_end_matches(';').strip_suffix('>')?.rsplit_once('<')?;
    address.contains('@').then_some(address)
}

/// A letter of another alphabet can look just like a Latin one, and makes another login.
pub(crate) fn look_alike(login: &str) -> Option<Problem> {
    let leading_sign = login.chars().next().filter(|c| !c.is_alphanumeric() && *c != '_');
    let odd = leading_sign.or(login.chars().find(|c| !c.is_ascii()))?;
    let message =
        format!("the login holds \"{odd}\" (U+{:04X}), which is not a plain Latin letter", u32::from(odd));
    Some(
        Problem::warning("look-alike", message)
            .with_field("login")
            .with_hint("If it was pasted, type it again."),
    )
}

/// The vendor gives the limit in characters on one page and in bytes on another.
pub(crate) fn notes(field: &str, value: &str) -> Option<Problem> {
    if value.len() <= MAX_NOTES {
        return None;
    }
    let message = format!("{field} take {} bytes, and the service may allow only {MAX_NOTES}", value.len());
    too_long(field, value, MAX_NOTES).or(Some(Problem::warning("too-long", message).with_field(field)))
}

/// What is wrong with the value of a plain field.
pub(crate) fn of_value(field: AccountField, value: &Plain) -> Option<Problem> {
    let Plain::Text(text) = value else { return None };
    match field.description().form {
        Form::Name => name(field.key(), text, MAX_NAME),
        Form::Address => address(field.key(), text, MAX_EMAIL),
        Form::Notes => notes(field.key(), text),
        Form::Flag { .. } | Form::Role | Form::Scope => None,
    }
}

pub(crate) fn password(value: &str) -> Option<Problem> {
    let has = |class: fn(&char) -> bool| value.chars().any(|c| class(&c));
    let length = value.chars().count();
    let demands = [
        (length >= 8, "at least 8 characters"),
        (length <= 100, "at most 100 characters"),
        (has(char::is_ascii_digit), "a digit"),
        (has(char::is_ascii_uppercase), "an upper-case letter"),
        (has(char::is_ascii_punctuation), "a special character"),
        (value.chars().all(|c| c == ' ' || c.is_ascii_graphic()), "only printable ASCII"),
    ];
    let unmet: Vec<_> = demands.iter().filter(|(met, _)| !met).map(|(_, demand)| *demand).collect();
    let problem = if !unmet.is_empty() {
        Problem::invalid("weak-password", format!("the password needs {}", unmet.join(", ")))
    } else if length < 10 {
        Problem::warning("short-password", "some tenants refuse a password of fewer than 10 characters")
    } else {
        return None;
    };
    Some(
        problem
            .with_field("password")
            .with_hint("Choose 10 to 100 characters with a digit, a capital and a special character."),
    )
}

pub(crate) fn scope_needs_entities(scope_type: &ScopeType) -> Problem {
    Problem::invalid("scope-needs-entities", format!("a {scope_type} scope needs at least one {scope_type}"))
        .with_field("scope")
        .with_advice(Advice::GiveScope)
        .about_missing_value()
}

pub(crate) fn unknown_scope_type(scope_type: &ScopeType) -> Problem {
    let known = ["organization", "department", "location", "location-group"];
    let hint = words::closest(scope_type.as_str(), known)
        .map_or(format!("Use one of {}.", known.join(", ")), |near| format!("Did you mean {near}?"));
    Problem::invalid("scope-type", format!("\"{scope_type}\" is not a scope type"))
        .with_field("scope_type")
        .with_hint(hint)
}

/// What an auditor cannot have. Its built-in role and the whole organization are let pass.
pub(crate) fn auditor_extras(spec: &AccountSpec) -> Vec<Problem> {
    let extras = [
        ("role", spec.role.as_deref().is_some_and(|role| text::fold(role) != "auditor")),
        (
            "scope_type",
            spec.scope_type.as_ref().is_some_and(|scope_type| *scope_type != ScopeType::Organization),
        ),
        ("exec_app", spec.plain.flag(AccountField::ExecApp) == Some(true)),
    ];
    let problem = |field: &str| {
        Problem::invalid("auditor-field", format!("an auditor has no {field}"))
            .with_field(field)
            .with_hint("Leave it out, or make the account an admin.")
    };
    extras.iter().filter(|(_, given)| *given).map(|(field, _)| problem(field)).collect()
}

/// What is wrong with a spec whatever the tenant holds.
pub(crate) fn contradictions(spec: &AccountSpec) -> Vec<Problem> {
    let mut problems = Vec::new();
    if spec.login.trim().is_empty() {
        problems.push(required("login"));
    }
    match (&spec.scope_type, spec.scope.is_empty()) {
        (None, false) => problems.push(
            Problem::invalid("scope-without-type", "scope is given without a scope type")
                .with_field("scope")
                .with_advice(Advice::GiveScopeType)
                .about_missing_value(),
        ),
        (Some(ScopeType::Organization), false) => problems.push(
            Problem::invalid(
                "scope-without-type",
                "an organization scope covers everything, so it takes no names",
            )
            .with_field("scope")
            .with_hint("Choose a narrower scope type, or leave the names out."),
        ),
        _ => {}
    }
    if spec.kind == Some(AccountKind::Auditor) {
        problems.extend(auditor_extras(spec));
    }
    problems.extend(spec.password_env.as_deref().and_then(password_variable));
    problems
}

/// The value is not repeated, in case it is a password in the wrong column.
pub(crate) fn password_variable(variable: &str) -> Option<Problem> {
    let is_name = variable.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !variable.starts_with(|c: char| c.is_ascii_digit());
    let problem = if variable.is_empty() || !is_name {
        Problem::invalid("password-env", "password_env is not the name of an environment variable")
    } else if CREDENTIAL_VARIABLES.contains(&variable.to_ascii_uppercase().as_str()) {
        Problem::invalid(
            "password-env",
            format!("password_env names {variable}, which holds zia's own credentials"),
        )
    } else {
        return None;
    };
    Some(
        problem
            .with_field("password_env")
            .with_hint("Name a variable that holds only this account's first password."),
    )
}

/// What a program left in those of an entry's names and notes that `counts`.
pub(crate) fn damaged_texts(spec: &AccountSpec, counts: impl Fn(AccountField) -> bool) -> Vec<Problem> {
    let texts = spec.plain.iter().filter_map(|(field, value)| match (field.description().form, value) {
        (Form::Name | Form::Notes, Plain::Text(text)) if counts(field) => damage::in_text(field.key(), text),
        _ => None,
    });
    texts.collect()
}

/// The form of every value in a roster entry.
pub(crate) fn of_entry(spec: &AccountSpec) -> Vec<Problem> {
    let mut problems = Vec::new();
    if !spec.login.is_empty() {
        problems.extend(address("login", &spec.login, MAX_LOGIN).or_else(|| look_alike(&spec.login)));
    }
    problems.extend(spec.plain.iter().filter_map(|(field, value)| of_value(field, value)));
    problems.extend(damaged_texts(spec, |_| true));
    match &spec.scope_type {
        None | Some(ScopeType::Organization) => {}
        Some(unknown @ ScopeType::Other(_)) => problems.push(unknown_scope_type(unknown)),
        Some(narrow) if spec.scope.is_empty() => problems.push(scope_needs_entities(narrow)),
        Some(_) => {}
    }
    if spec.state == State::Present && spec.groups.is_empty() != spec.department.is_none() {
        let message = "a user is provisioned only when both groups and department are given";
        problems.push(Problem::warning("half-membership", message).with_field("groups"));
    }
    problems
}
