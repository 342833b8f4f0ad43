//! Checks on what a request sends.

use serde_json::Value;
use zia_transport::Response;

use crate::reply::{ensure, error, invalid};
use crate::state::{Fields, Object, State, find};

pub(super) fn required(body: &Object, key: &str, max: usize) -> Result<(), Response> {
    let length = body.text(key).chars().count();
    ensure((1..=max).contains(&length), || invalid(&format!("{key} must have from 1 to {max} characters")))
}

pub(super) fn on_own_domain(state: &State, address: &str) -> Result<(), Response> {
    let (local, domain) = address.split_once('@').unwrap_or_default();
    ensure(!local.is_empty(), || error(400, "MALFORMED_EMAIL_ADDRESS", "Not an email address"))?;
    ensure(state.domains.iter().any(|own| own.eq_ignore_ascii_case(domain)), || {
        error(
            400,
            "DOMAIN_NOT_FOUND",
            &format!("The organization's domains are {}", state.domains.join(", ")),
        )
    })
}

/// Takes the password out of `body`, and says whether there was one.
pub(super) fn take_password(body: &mut Object) -> Result<bool, Response> {
    let Some(Value::String(password)) = body.remove("password") else {
        return Ok(false);
    };
    let classes: [fn(&u8) -> bool; 3] =
        [u8::is_ascii_digit, u8::is_ascii_uppercase, u8::is_ascii_punctuation];
    let is_strong = (8..=100).contains(&password.len())
        && password.is_ascii()
        && classes.iter().all(|class| password.as_bytes().iter().any(class));
    ensure(is_strong, || error(400, "PASSWORD_NOT_STRONG", "The password is too weak")).map(|()| true)
}

/// `{id, name}` for a reference that must be to one of `known`.
pub(super) fn reference(known: &[Object], sent: &Value) -> Result<Value, Response> {
    let found = sent["id"].as_i64().and_then(|id| find(known, id));
    found
        .map(|entity| entity.only(&["id", "name"]).into())
        .ok_or_else(|| invalid(&format!("Unknown id {}", sent["id"])))
}

/// The same for a list, which may not be empty.
pub(super) fn references(known: &[Object], body: &Object, key: &str) -> Result<Vec<Value>, Response> {
    let sent = body.get(key).and_then(Value::as_array).filter(|sent| !sent.is_empty());
    sent.ok_or_else(|| invalid(&format!("{key} must not be empty")))?
        .iter()
        .map(|sent| reference(known, sent))
        .collect()
}
