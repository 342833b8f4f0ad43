//! Logins and tokens.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::time::Instant;
use zia_transport::{Request, Response};

use crate::reply::{Reply, ensure, error, ok};
use crate::state::{Fields, State};

/// The sample credentials that every simulated tenant accepts.
pub mod credentials {
    /// A super admin of the demo company. Any other enabled admin's login works too.
    pub const USERNAME: &str = "demo.admin@example.com";
    /// Every admin's password.
    pub const PASSWORD: &str = "Sample-Passw0rd!";
    /// The organization's API key.
    pub const API_KEY: &str = "sAmPlEkEy012";
    /// The OAuth client.
    pub const CLIENT_ID: &str = "sample-client";
    /// The OAuth client's secret. In its place, any JWT passes: signatures are not checked.
    pub const CLIENT_SECRET: &str = "sample-client-s3cret";
}

const IDLE_LIMIT: Duration = Duration::from_secs(300);
const LOCKING_FAILURES: usize = 5;
const LOCK_TIME: Duration = Duration::from_secs(300);

/// Which door a request came in by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "serve"), allow(dead_code))]
pub(crate) enum Entrance {
    InProcess,
    Legacy,
    OneApi,
}

#[derive(Clone, Debug)]
pub(crate) enum Identity {
    Admin(String),
    Client,
}

#[derive(Debug, Default)]
pub(crate) struct Logins {
    sessions: HashMap<String, (String, Instant)>,
    tokens: HashMap<String, Instant>,
    failures: Vec<Instant>,
    locked_until: Option<Instant>,
}

fn random_hex() -> String {
    format!("{:032X}", fastrand::u128(..))
}

fn session_id(request: &Request) -> Option<&str> {
    request.header("cookie")?.split(';').find_map(|cookie| cookie.trim().strip_prefix("JSESSIONID="))
}

fn is_obfuscation_of_key(sent: &str, timestamp: i64) -> bool {
    let key = credentials::API_KEY.as_bytes();
    let low = timestamp.rem_euclid(1_000_000);
    let digit = |number: i64, place: u32| (number / 10_i64.pow(place) % 10) as usize;
    let first = (0..6).rev().map(|place| key[digit(low, place)]);
    let second = (0..6).rev().map(|place| key[digit(low >> 1, place) + 2]);
    first.chain(second).eq(sent.bytes())
}

impl Logins {
    pub(crate) fn log_in(&mut self, state: &mut State, request: &Request) -> Reply {
        let now = Instant::now();
        ensure(self.locked_until.is_none_or(|until| until <= now), || {
            error(403, "USER_ACCOUNT_LOCKED", "Too many failed logins")
        })?;
        let body: Value = serde_json::from_slice(request.body()).unwrap_or_default();
        let timestamp = body["timestamp"]
            .as_i64()
            .or_else(|| body["timestamp"].as_str()?.parse().ok())
            .unwrap_or_default();
        let is_timely = timestamp.abs_diff(jiff::Timestamp::now().as_millisecond()) <= 2 * 3_600_000;
        ensure(
            is_timely && is_obfuscation_of_key(body["apiKey"].as_str().unwrap_or_default(), timestamp),
            || error(401, "INVALID_API_KEY", "Invalid API key"),
        )?;
        let account = state.account_by_login(body["username"].as_str().unwrap_or_default());
        let Some(account) = account.filter(|account| {
            !account.flag("disabled")
                && !account.flag("isAuditor")
                && body["password"] == credentials::PASSWORD
        }) else {
            self.failures.retain(|failure| now - *failure < Duration::from_secs(60));
            self.failures.push(now);
            self.locked_until = (self.failures.len() >= LOCKING_FAILURES).then(|| now + LOCK_TIME);
            return Err(error(400, "INVALID_USERNAME_OR_PASSWORD", "Invalid email or password"));
        };
        let id = random_hex();
        let login = account.text("loginName").to_owned();
        state.log(&login, "Sign In", "");
        self.sessions.insert(id.clone(), (login, now));
        Ok(logged_in()?.with_header("set-cookie", format!("JSESSIONID={id}; Path=/; Secure; HttpOnly")))
    }

    pub(crate) fn issue_token(&mut self, request: &Request, lifetime: Duration) -> Reply {
        let form: HashMap<_, _> = form_urlencoded::parse(request.body()).collect();
        let field = |name: &str| form.get(name).map_or("", |value| value.as_ref());
        let is_proven = field("client_secret") == credentials::CLIENT_SECRET
            || field("client_assertion").split('.').count() == 3;
        let is_aimed = field("audience") == "https://api.zscaler.com" || field("scope").contains("::");
        ensure(
            field("grant_type") == "client_credentials"
                && field("client_id") == credentials::CLIENT_ID
                && is_proven
                && is_aimed,
            || {
                Response::new(400).with_json(&json!({ "error": "invalid_client", "error_description": "Client authentication failed" }))
            },
        )?;
        let token = format!("sim.{}", random_hex());
        self.tokens.insert(token.clone(), Instant::now() + lifetime.min(Duration::from_secs(86_400)));
        ok(json!({ "access_token": token, "token_type": "Bearer", "expires_in": lifetime.as_secs() }))
    }

    /// Who sent `request`; none if it carries no credentials at all.
    pub(crate) fn identify(
        &mut self,
        request: &Request,
        entrance: Entrance,
    ) -> Result<Option<Identity>, Response> {
        let now = Instant::now();
        if let Some(token) = request.header("authorization").and_then(|value| value.strip_prefix("Bearer ")) {
            return self
                .tokens
                .get(token)
                .filter(|expiry| now < **expiry)
                .map(|_| Some(Identity::Client))
                .ok_or_else(unauthorized);
        }
        let session = match entrance {
            Entrance::OneApi => None,
            _ => session_id(request).map(|id| self.sessions.get_mut(id)),
        };
        match (session, entrance) {
            (Some(Some((login, last_used))), _) => {
                *last_used = now;
                Ok(Some(Identity::Admin(login.clone())))
            }
            (None, Entrance::InProcess) => Ok(None),
            (_, Entrance::OneApi) => Err(unauthorized()),
            _ => Err(error(401, "SESSION_NOT_VALID", "Session is not valid")),
        }
    }

    pub(crate) fn log_out(&mut self, request: &Request) {
        session_id(request).and_then(|id| self.sessions.remove(id));
    }

    /// Returns whether any login timed out.
    pub(crate) fn drop_idle(&mut self) -> bool {
        let before = self.sessions.len();
        self.sessions.retain(|_, (_, last_used)| last_used.elapsed() < IDLE_LIMIT);
        self.sessions.len() < before
    }

    pub(crate) fn expire_all(&mut self) {
        self.sessions.clear();
        self.tokens.clear();
    }

    pub(crate) fn open(&self) -> usize {
        self.sessions.len()
    }
}

pub(crate) fn logged_in() -> Reply {
    ok(
        json!({ "authType": "ADMIN_LOGIN", "obfuscateApiKey": false, "passwordExpiryTime": 0, "passwordExpiryDays": 0 }),
    )
}

fn unauthorized() -> Response {
    Response::new(401).with_json(&json!({ "detail": "unauthorized", "type": "", "title": "", "status": "" }))
}
