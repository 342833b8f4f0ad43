//! What a successful sign-in yields, and how to read a sign-in's reply.

use std::sync::Mutex;
use std::time::Duration;

use secrecy::{ExposeSecret, SecretString};
use tokio::time::Instant;

use crate::secrets::cookies_set_by;
use crate::{Api, ErrorKind, Failure, Request, Response, Secrets, TransportError};

const MAX_TOKEN_LIFETIME_SECONDS: u64 = 86_400;
const EXPIRY_SIGNS: [&str; 3] =
    ["SESSION_NOT_VALID", "Session already invalidated", "Resource Access Blocked"];

/// A cookie or a bearer token.
#[derive(Debug)]
pub(super) struct Ticket {
    header: &'static str,
    value: SecretString,
    renew_at: Option<Instant>,
    standing: Mutex<Standing>,
}

/// What ZIdentity last made of a ticket. It answers 401 both to a revoked token and to a good one
/// that lacks its permission.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Standing {
    #[default]
    Untried,
    Accepted,
    /// It is known to be good, so another would fare no better.
    LacksPermission,
}

impl Ticket {
    pub(super) fn bearer(token: &str, lifetime: Option<Duration>) -> Self {
        // A token may last as little as a minute, so the margin scales with it.
        let renew_at =
            lifetime.map(|lifetime| Instant::now() + lifetime - (lifetime / 5).min(Duration::from_secs(60)));
        Self {
            header: "authorization",
            value: format!("Bearer {token}").into(),
            renew_at,
            standing: Mutex::default(),
        }
    }

    /// `passwordExpiryTime` is about the password and not the login, so it is not read.
    pub(super) fn from_reply(
        api: Api,
        response: &Response,
        secrets: &Secrets,
    ) -> Result<Self, TransportError> {
        secrets.learn_response(response);
        let body = response.json();
        let cookies: Vec<_> = cookies_set_by(response).collect();
        if api == Api::Token
            && let Some(token) = body["access_token"].as_str().filter(|token| !token.is_empty())
        {
            let seconds = body["expires_in"].as_u64().or_else(|| body["expires_in"].as_str()?.parse().ok());
            let lifetime = seconds
                .filter(|seconds| *seconds > 0)
                .map(|seconds| Duration::from_secs(seconds.min(MAX_TOKEN_LIFETIME_SECONDS)));
            return Ok(Self::bearer(token, lifetime));
        }
        if api == Api::Zia && body["authType"].is_string() && !cookies.is_empty() {
            return Ok(Self {
                header: "cookie",
                value: cookies.join("; ").into(),
                renew_at: None,
                standing: Mutex::default(),
            });
        }
        let failure = Failure::of(&secrets.scrub_response(response));
        let (kind, what) = match failure.status() {
            _ if failure.is_maintenance() => {
                (ErrorKind::SignInFailed, "cannot sign in while the service is in maintenance")
            }
            _ if failure.is_locked() => (ErrorKind::SignInFailed, "the service was too busy for the sign-in"),
            200..300 => (ErrorKind::SignInRefused, "the sign-in was refused: the reply grants no login"),
            400 | 401 | 403 => (ErrorKind::SignInRefused, "the sign-in was refused"),
            300..400 => (
                ErrorKind::SignInFailed,
                "the sign-in was redirected, and credentials never follow a redirect",
            ),
            _ => (ErrorKind::SignInFailed, "the sign-in failed"),
        };
        let error = TransportError::new(kind, format!("{what}: {failure}"));
        Err(match response.clock_trouble() {
            Some(trouble) if kind == ErrorKind::SignInRefused => error.blaming_clock(&trouble),
            _ => error,
        })
    }

    pub(super) fn is_cookie(&self) -> bool {
        self.header == "cookie"
    }

    pub(super) fn is_due(&self) -> bool {
        self.renew_at.is_some_and(|time| time <= Instant::now())
    }

    pub(super) fn attach(&self, request: Request) -> Request {
        request.with_header(self.header, self.value.expose_secret())
    }

    /// Takes in the answer to a request that will not be sent again.
    pub(super) fn learn(&self, request: &Request, response: &Response) {
        let standing = match (request.api(), response.status()) {
            (Api::Identity, 401) => Standing::LacksPermission,
            (Api::Identity, 200..300) => Standing::Accepted,
            _ => return,
        };
        *self.standing.lock().unwrap_or_else(std::sync::PoisonError::into_inner) = standing;
    }

    pub(super) fn standing(&self) -> Standing {
        *self.standing.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    pub(super) fn was_rejected(&self, request: &Request, response: &Response) -> bool {
        match response.status() {
            401 => request.api() == Api::Zia || self.is_due() || self.standing() == Standing::Accepted,
            400 | 403 if self.is_cookie() => EXPIRY_SIGNS.iter().any(|sign| response.text().contains(sign)),
            _ => false,
        }
    }
}
