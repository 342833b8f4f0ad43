//! How the values of a role's permissions and settings are ordered.

use serde_json::{Value, json};

use super::role::NO_ACCESS;

/// Whether a later value allows anything more than an earlier one, and anything less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Shift {
    pub(super) is_more: bool,
    pub(super) is_less: bool,
}

const LOGS_LIMIT: &str = "logsLimit";
const REPORT_HOURS: &str = "reportTimeDuration";
const UNRESTRICTED: &str = "UNRESTRICTED";

/// How the value under `key` moved; none if it changed in a way that we cannot order.
pub(super) fn shift(key: &str, before: Option<&Value>, after: Option<&Value>) -> Option<Shift> {
    if before == after {
        return Some(Shift::default());
    }
    let absent = when_absent(key, before.or(after)?)?;
    match (before.unwrap_or(&absent), after.unwrap_or(&absent)) {
        (Value::Array(old), Value::Array(new)) => Some(Shift {
            is_more: new.iter().any(|item| !old.contains(item)),
            is_less: old.iter().any(|item| !new.contains(item)),
        }),
        (Value::Object(old), Value::Object(new)) => {
            let mut whole = Shift::default();
            for name in old.keys().chain(new.keys()) {
                let part = shift(name, old.get(name), new.get(name))?;
                whole =
                    Shift { is_more: whole.is_more || part.is_more, is_less: whole.is_less || part.is_less };
            }
            Some(whole)
        }
        (old, new) => {
            let old = height(key, old)?;
            let new = height(key, new)?;
            Some(Shift { is_more: new > old, is_less: new < old })
        }
    }
}

pub(crate) fn allows_more(key: &str, before: Option<&Value>, after: Option<&Value>) -> bool {
    shift(key, before, after).is_some_and(|shift| shift.is_more)
}

/// The value that says outright what a role means by lacking `key`, which elsewhere holds `like`.
pub(crate) fn when_absent(key: &str, like: &Value) -> Option<Value> {
    match (key, like) {
        (LOGS_LIMIT, _) => Some(UNRESTRICTED.into()),
        (REPORT_HOURS, _) => Some((-1).into()),
        (_, Value::Array(_)) => Some(json!([])),
        (_, Value::Object(levels)) => Some(levels.keys().map(|name| (name.clone(), NO_ACCESS)).collect()),
        _ if is_access_level(like) => Some(NO_ACCESS.into()),
        _ => None,
    }
}

pub(crate) fn is_access_level(value: &Value) -> bool {
    height("", value).is_some()
}

fn height(key: &str, value: &Value) -> Option<i64> {
    if key == REPORT_HOURS {
        return super::wire::integer(Some(value)).map(|hours| if hours < 0 { i64::MAX } else { hours });
    }
    match (key, value.as_str()?) {
        (LOGS_LIMIT, UNRESTRICTED) => Some(i64::MAX),
        (LOGS_LIMIT, limit) => limit.strip_prefix("MONTH_")?.parse().ok(),
        (_, NO_ACCESS) => Some(0),
        (_, "READ_ONLY" | "RESTRICTED") => Some(1),
        (_, "READ_WRITE" | "FULL") => Some(2),
        _ => None,
    }
}
