//! Tolerant readers for the service's JSON: a missing or oddly typed field is simply unknown.

use serde_json::Value;

use super::entity::QUALIFIED;
use super::{Entity, Id};

pub(crate) type Object = serde_json::Map<String, Value>;

pub(crate) fn text(value: Option<&Value>) -> Option<String> {
    match value? {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

pub(crate) fn integer(value: Option<&Value>) -> Option<i64> {
    match value? {
        Value::String(text) => text.trim().parse().ok(),
        other => other.as_i64(),
    }
}

pub(crate) fn flag(value: Option<&Value>) -> Option<bool> {
    match value? {
        Value::String(text) => text.to_ascii_lowercase().parse().ok(),
        other => other.as_bool(),
    }
}

/// The service leaves out flags that are false.
pub(crate) fn is_set(object: &Object, key: &str) -> bool {
    flag(object.get(key)) == Some(true)
}

pub(crate) fn id(value: Option<&Value>) -> Option<Id> {
    integer(value).map(Id::new)
}

pub(crate) fn entity(value: &Value) -> Option<Entity> {
    let name = text(value.get("name")).unwrap_or_default();
    let mut entity = Entity::new(id(value.get("id"))?, name);
    entity.parent = id(value.get("parentId")).filter(|parent| parent.get() != 0);
    entity.qualified = text(value.get(QUALIFIED));
    Some(entity)
}

pub(crate) fn entities(value: Option<&Value>) -> Vec<Entity> {
    let items = value.and_then(Value::as_array).into_iter().flatten();
    items.filter_map(entity).collect()
}

pub(crate) fn put(object: &mut Object, key: &str, value: impl Into<Value>) {
    object.insert(key.to_owned(), value.into());
}

/// A record as it arrived. Compact text takes a fraction of a parsed tree's memory, which
/// matters at 10,000 accounts.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Original(std::sync::Arc<str>);

impl Original {
    pub(crate) fn new(object: Object) -> Self {
        Self(Value::Object(object).to_string().into())
    }

    pub(crate) fn parse(&self) -> Object {
        serde_json::from_str(&self.0).unwrap_or_default()
    }
}

// Fields that we do not know may hold anything, secrets included.
impl std::fmt::Debug for Original {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}

/// A value that is no time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NotATime;

/// A Unix time, in seconds or milliseconds by its size. Zero and nothing are no time at all.
pub(crate) fn time(value: &Value) -> Result<Option<jiff::Timestamp>, NotATime> {
    /// In seconds this is the year 5138, and in milliseconds 1973.
    const FIRST_IN_MILLISECONDS: i64 = 100_000_000_000;
    let number = match value {
        Value::Null => 0,
        Value::String(text) if text.trim().is_empty() => 0,
        Value::String(text) => match text.trim().parse() {
            Ok(number) => number,
            Err(_) => return text.parse().map(Some).map_err(|_| NotATime),
        },
        other => other.as_i64().or(other.as_f64().map(|number| number as i64)).ok_or(NotATime)?,
    };
    match number {
        ..0 => Err(NotATime),
        0 => Ok(None),
        1..FIRST_IN_MILLISECONDS => jiff::Timestamp::from_second(number).map(Some).map_err(|_| NotATime),
        _ => Ok(Some(jiff::Timestamp::from_millisecond(number).unwrap_or(jiff::Timestamp::MAX))),
    }
}
