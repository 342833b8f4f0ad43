//! Ways in which the real service has been seen to misbehave.

use std::str::FromStr;
use std::time::Duration;

use serde_json::{Value, json};
use zia_transport::{Api, ErrorKind, Method, Request, Response, TransportError};

use crate::reply::{error, too_many};
use crate::routes::route_of;

macro_rules! fault_kinds {
    ($($(#[doc = $doc:literal])+ $variant:ident $name:literal on $default:literal,)*) => {
        /// What goes wrong.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum FaultKind { $($(#[doc = $doc])+ $variant,)* }

        impl FaultKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The kind's name in `zia sim serve --fault`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What it does, in a sentence.
            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => concat!($($doc),+).trim(),)* }
            }

            fn default_target(self) -> &'static str {
                match self { $(Self::$variant => $default,)* }
            }
        }
    };
}

fault_kinds! {
    /// 429, with the delay in the header.
    RateLimit "rate-limit" on "any",
    /// 429, with "0 seconds" in the body only.
    RateLimitInBody "rate-limit-in-body" on "any",
    /// 429, with no delay given.
    RateLimitBare "rate-limit-bare" on "any",
    /// 429, asking for half an hour.
    RateLimitHourly "rate-limit-hourly" on "any",
    /// A hang of 30 s, then 409.
    EditLock "edit-lock" on "write",
    /// 412, an unmet precondition.
    Precondition "precondition" on "write",
    /// Every login and token expires.
    Expiry "expiry" on "write",
    /// The request is carried out, and the connection breaks.
    LostReply "lost-reply" on "write",
    /// The request is carried out, and answered with 500.
    SavedThenError "saved-then-error" on "write",
    /// The connection breaks before anything is done.
    Dropped "dropped" on "any",
    /// 500, with nothing done.
    ServerError "server-error" on "any",
    /// 400, a refusal for good.
    Refused "refused" on "write",
    /// 403 in maintenance.
    Maintenance "maintenance" on "write",
    /// 502 with a page of HTML.
    HtmlError "html-error" on "any",
    /// 403 with no body.
    EmptyError "empty-error" on "any",
    /// 200 with plain text saying that OneAPI is needed.
    OneApiOnly "oneapi-only" on "write",
    /// 400 that quotes the request, headers included.
    Echo "echo" on "write",
    /// The write is carried out, and answered with 204.
    NoContent "no-content" on "write",
    /// 404 for a record that exists.
    NotFound "not-found" on "GET /adminUsers/{id}",
    /// The scope in the request is ignored, which grants the organization.
    IgnoredScope "ignored-scope" on "write",
    /// Activation queues behind another admin, and stays PENDING.
    Queued "queued" on "POST /status/activate",
    /// Activation answers INPROGRESS, and is ACTIVE at the next look.
    InProgress "in-progress" on "POST /status/activate",
    /// A login is answered 200 without authType.
    NoAuthType "no-auth-type" on "POST /authenticatedSession",
    /// A login's reply lacks passwordExpiryTime.
    NoExpiryTime "no-expiry-time" on "POST /authenticatedSession",
    /// The second page is short, and its other rows come on the third.
    ShortPage "short-page" on "GET /adminUsers",
    /// The page number is ignored.
    IgnoredPage "ignored-page" on "GET /adminUsers",
    /// Empty lists come as null, and entities in reverse order.
    OddLists "odd-lists" on "read",
    /// A later page repeats the row before it, in the place of its first.
    Overlap "overlap" on "GET /adminUsers",
    /// 401 "Resource Access Blocked", as under load.
    Blocked "blocked" on "any",
    /// 403 for a role's write, as in every recording.
    SuperAdminsOnly "super-admins-only" on "write",
    /// 503, with nothing done.
    Unavailable "unavailable" on "any",
    /// 401 whatever the token, as ZIdentity answers a client that lacks a permission.
    NoPermission "no-permission" on "zidentity",
    /// 200 with no body, and nothing done.
    EmptyBody "empty-body" on "read",
}

impl FaultKind {
    /// Those that random faults are drawn from.
    pub(crate) const RANDOM: [Self; 13] = [
        Self::RateLimit,
        Self::RateLimitInBody,
        Self::RateLimitBare,
        Self::EditLock,
        Self::Precondition,
        Self::Expiry,
        Self::LostReply,
        Self::SavedThenError,
        Self::Dropped,
        Self::ServerError,
        Self::HtmlError,
        Self::NoContent,
        Self::Refused,
    ];

    pub(crate) fn hang(self) -> Duration {
        Duration::from_secs(if self == Self::EditLock { 30 } else { 0 })
    }

    /// The outcome, for a fault that keeps the request from being carried out.
    pub(crate) fn instead(self, request: &Request) -> Option<Result<Response, TransportError>> {
        Some(Ok(match self {
            Self::RateLimit => too_many("2/SECOND", 1),
            Self::RateLimitHourly => too_many("400/HOUR", 1_800),
            Self::RateLimitInBody => Response::new(429).with_json(
                &json!({ "message": "Rate Limit (1/SECOND) exceeded", "Retry-After": "0 seconds" }),
            ),
            Self::RateLimitBare => Response::new(429),
            Self::EditLock => Response::new(409).with_json(&json!({ "code": "EDIT_LOCK_NOT_AVAILABLE" })),
            Self::Precondition => error(412, "UNEXPECTED_ERROR", "Failed during enter Org barrier"),
            Self::Dropped => return Some(Err(broken())),
            Self::ServerError => error(500, "UNEXPECTED_ERROR", "Simulated failure"),
            Self::Refused => error(400, "INVALID_INPUT_ARGUMENT", "Simulated refusal"),
            Self::Maintenance => error(403, "STATE_READONLY", "The API is read-only")
                .with_header("x-zscaler-mode", "read-only"),
            Self::HtmlError => Response::new(502).with_body(
                "<html><head><title>502 Bad Gateway</title></head><body><h1>Bad Gateway</h1></body></html>",
            ),
            Self::Blocked => Response::new(401).with_json(&json!({ "message": "Resource Access Blocked" })),
            Self::SuperAdminsOnly => {
                error(403, "SCOPE_LIMITED", "Only super admins can create, update or delete a role.")
            }
            Self::EmptyError => Response::new(403),
            Self::Unavailable => error(503, "SERVICE_UNAVAILABLE", "Simulated outage"),
            Self::NoPermission => Response::new(401)
                .with_json(&json!({ "title": "unauthorized", "status": 401, "detail": "unauthorized" })),
            Self::EmptyBody => Response::new(200),
            Self::OneApiOnly => crate::reply::one_api_only(),
            Self::Echo => {
                let headers: Vec<_> = request
                    .headers()
                    .filter(|(name, _)| ["cookie", "authorization"].contains(name))
                    .collect();
                error(
                    400,
                    "INVALID_INPUT_ARGUMENT",
                    &format!("Rejected {headers:?} {}", String::from_utf8_lossy(request.body())),
                )
            }
            Self::NotFound => crate::reply::not_found(),
            Self::NoAuthType => Response::new(200).with_json(&json!({ "obfuscateApiKey": false })),
            _ => return None,
        }))
    }

    /// What the client gets of a request that was carried out.
    pub(crate) fn afterwards(
        self,
        request: &Request,
        response: Response,
    ) -> Result<Response, TransportError> {
        let mut json = response.json();
        match self {
            Self::LostReply => return Err(broken()),
            Self::SavedThenError => return Ok(error(500, "UNEXPECTED_ERROR", "Simulated failure")),
            Self::NoContent if response.is_success() && request.is_write() => return Ok(Response::new(204)),
            Self::NoExpiryTime => drop(json.as_object_mut().map(|reply| reply.remove("passwordExpiryTime"))),
            Self::OddLists => {
                for record in json.as_array_mut().into_iter().flatten() {
                    spoil_lists(record);
                }
            }
            _ => return Ok(response),
        }
        Ok(if json.is_null() { response } else { response.with_body(json.to_string()) })
    }
}

fn spoil_lists(record: &mut Value) {
    for field in record.as_object_mut().into_iter().flat_map(|record| record.values_mut()) {
        match field.as_array_mut() {
            Some(items) if items.is_empty() => *field = Value::Null,
            Some(items) => items.reverse(),
            None => {}
        }
    }
}

fn broken() -> TransportError {
    TransportError::new(ErrorKind::Broken, "the simulated connection broke")
}

/// A [`FaultKind`], and the requests that meet it. By default that is the first one that suits it.
///
/// It parses from `KIND[,on=TARGET][,skip=N][,times=N|times=always]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    kind: FaultKind,
    target: String,
    skip: usize,
    times: usize,
}

impl Fault {
    /// A fault that happens once.
    pub fn new(kind: FaultKind) -> Self {
        Self { kind, target: kind.default_target().to_owned(), skip: 0, times: 1 }
    }

    /// Aims it at `any` request but a sign-in, at a `read`, a `write`, the `token` endpoint, or a
    /// route such as `PUT /adminUsers/{id}`. `zia` or `zidentity` in front of one, or alone, keeps it
    /// to that service.
    #[must_use]
    pub fn on(self, target: &str) -> Self {
        Self { target: target.to_owned(), ..self }
    }

    /// Lets this many matching requests pass first.
    #[must_use]
    pub fn skip(self, skip: usize) -> Self {
        Self { skip, ..self }
    }

    /// Makes it happen this many times.
    #[must_use]
    pub fn times(self, times: usize) -> Self {
        Self { times, ..self }
    }

    /// Makes it happen every time.
    #[must_use]
    pub fn always(self) -> Self {
        self.times(usize::MAX)
    }

    /// Counts `request` against it, and says whether it happens now.
    pub(crate) fn strikes(&mut self, request: &Request) -> Option<FaultKind> {
        if !is_target_of(&self.target, request) || self.times == 0 {
            return None;
        }
        if self.skip > 0 {
            self.skip -= 1;
            return None;
        }
        self.times -= 1;
        Some(self.kind)
    }
}

/// The service that a target names, if it names one, and the rest of it.
fn split_service(target: &str) -> (Option<Api>, &str) {
    match target.split_once(' ').unwrap_or((target, "any")) {
        ("zia", rest) => (Some(Api::Zia), rest),
        ("zidentity", rest) => (Some(Api::Identity), rest),
        _ => (None, target),
    }
}

fn is_target_of(target: &str, request: &Request) -> bool {
    let (service, target) = split_service(target);
    if service.is_some_and(|service| service != request.api()) {
        return false;
    }
    match target {
        "any" => !is_sign_in(request),
        "read" => request.method() == Method::Get && !is_sign_in(request),
        "write" => request.is_write(),
        "token" => request.api() == Api::Token,
        route => request.api() != Api::Token && without_id_names(route) == route_of(request),
    }
}

/// The vendor's documents call the ids in a route `{userId}` and the like.
fn without_id_names(route: &str) -> String {
    route
        .split('/')
        .map(|part| if part.starts_with('{') { "{id}" } else { part })
        .collect::<Vec<_>>()
        .join("/")
}

pub(crate) fn is_sign_in(request: &Request) -> bool {
    request.api() == Api::Token || request.path() == "/authenticatedSession"
}

/// Text that does not describe a [`Fault`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{0}\" is not understood; write KIND[,on=TARGET][,skip=N][,times=N|times=always]")]
pub struct ParseFaultError(String);

impl FromStr for Fault {
    type Err = ParseFaultError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut parts = text.split(',').map(str::trim);
        let name = parts.next().unwrap_or_default();
        let kind = FaultKind::ALL
            .iter()
            .find(|kind| kind.name() == name)
            .ok_or_else(|| ParseFaultError(name.to_owned()))?;
        parts.try_fold(Self::new(*kind), |fault, part| {
            let is_target =
                |target: &str| ["any", "read", "write", "token"].contains(&target) || target.contains(" /");
            let refined = match part.split_once('=') {
                Some(("on", target)) if is_target(split_service(target).1) => Some(fault.on(target)),
                Some(("skip", count)) => count.parse().ok().map(|count| fault.skip(count)),
                Some(("times", "always")) => Some(fault.always()),
                Some(("times", count)) => count.parse().ok().map(|count| fault.times(count)),
                _ => None,
            };
            refined.ok_or_else(|| ParseFaultError(part.to_owned()))
        })
    }
}
