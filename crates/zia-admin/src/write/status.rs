//! Disabling or enabling a ZIdentity user, and believing only the record that is read back.

use std::time::Duration;

use serde_json::Value;
use zia_model::internal::Person;
use zia_model::journal::Effect;
use zia_transport::{Api, Method, Request};

use crate::client::Client;
use crate::error::{Error, ServiceErrorKind};

const MAX_SENDS: usize = 3;
/// The pauses between looks at the user: 10 s in all.
const PAUSES_MS: [u64; 6] = [500, 500, 1_000, 2_000, 3_000, 3_000];
/// What a PUT could lose.
const KEPT: [&str; 8] = [
    "loginName",
    "displayName",
    "firstName",
    "lastName",
    "primaryEmail",
    "secondaryEmail",
    "department",
    "customAttrsInfo",
];

/// What came of setting a user's status.
pub(super) struct StatusSet {
    pub(super) effect: Effect,
    /// The user as last read, if that is how they are now.
    pub(super) user: Option<Person>,
    pub(super) result: Result<(), Failure>,
}

pub(super) enum Failure {
    Error(Error),
    /// The record shows another status, or none.
    NotShown,
    /// The status is set, and these fields changed with it.
    Lost(Vec<&'static str>),
}

pub(super) fn request_for(person: &Person) -> Request {
    Request::new(Method::Put, format!("/users/{}", person.id())).with_api(Api::Identity)
}

/// A PUT takes the whole user, so the record goes back as it came but for its status.
pub(super) async fn set(client: &Client, person: &Person, enabled: bool) -> StatusSet {
    let reader = client.reader().identity();
    let (user, before) = match reader.user_with_record(person.id()).await {
        Ok(read) => read,
        Err(error) => {
            return StatusSet { effect: Effect::Unchanged, user: None, result: Err(Failure::Error(error)) };
        }
    };
    if user.enabled() == Some(enabled) {
        return StatusSet { effect: Effect::Unchanged, user: Some(user), result: Ok(()) };
    }
    let mut body = before.clone();
    body["status"] = enabled.into();
    let request = request_for(person).with_json(&body);

    let mut sends = 0;
    loop {
        sends += 1;
        let sent = match client.send(request.clone()).await {
            Err(error) if error.is(ServiceErrorKind::Unauthorized) || !error.leaves_doubt() => {
                return StatusSet {
                    effect: Effect::Unchanged,
                    user: Some(user),
                    result: Err(Failure::Error(error)),
                };
            }
            sent => sent,
        };
        let (now, after) = match read_back(client, person, enabled).await {
            Ok(read) => read,
            Err(error) => {
                let error = Error::Unconfirmed(Box::new(error));
                return StatusSet { effect: Effect::Unknown, user: None, result: Err(Failure::Error(error)) };
            }
        };
        if now.enabled() == Some(enabled) {
            let lost: Vec<_> =
                KEPT.into_iter().filter(|key| !is_blank(&before[key]) && before[key] != after[key]).collect();
            let result = if lost.is_empty() { Ok(()) } else { Err(Failure::Lost(lost)) };
            return StatusSet { effect: Effect::Changed, user: Some(now), result };
        }
        match sent {
            Err(_) if sends < MAX_SENDS => {}
            Err(error) => {
                return StatusSet { effect: Effect::Unknown, user: None, result: Err(Failure::Error(error)) };
            }
            // It was accepted, and may yet show.
            Ok(_) => {
                return StatusSet { effect: Effect::Unknown, user: None, result: Err(Failure::NotShown) };
            }
        }
    }
}

async fn read_back(client: &Client, person: &Person, enabled: bool) -> Result<(Person, Value), Error> {
    let mut pauses = PAUSES_MS.into_iter();
    loop {
        let (now, record) = client.reader().identity().user_with_record(person.id()).await?;
        match pauses.next() {
            Some(pause) if now.enabled() != Some(enabled) => {
                tokio::time::sleep(Duration::from_millis(pause)).await
            }
            Some(_) | None => return Ok((now, record)),
        }
    }
}

fn is_blank(value: &Value) -> bool {
    value.is_null() || value == "" || value.as_object().is_some_and(serde_json::Map::is_empty)
}
