//! Keeping secrets out of anything that is shown or stored.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use serde_json::Value;

use crate::message::percent_encode;
use crate::{Api, Request, Response, lock};

pub(crate) const REDACTED: &str = "[redacted]";
const SECRET_KEYS: [&str; 8] = [
    "password",
    "apiKey",
    "token",
    "access_token",
    "refresh_token",
    "id_token",
    "client_secret",
    "client_assertion",
];
/// Removing anything shorter would shred ordinary text.
const MIN_SECRET_BYTES: usize = 4;
const MIN_COOKIE_BYTES: usize = 12;

/// The secrets seen so far, in each spelling that a service might echo. Clones share them.
#[derive(Clone, Default)]
pub struct Secrets(Arc<Mutex<BTreeSet<String>>>);

impl Secrets {
    /// Remembers a secret.
    pub fn add(&self, secret: &str) {
        if secret.len() < MIN_SECRET_BYTES || secret == REDACTED {
            return;
        }
        let in_json = |text: &str| {
            let quoted = Value::from(text).to_string();
            quoted[1..quoted.len() - 1].to_owned()
        };
        let in_html =
            secret.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
        lock(&self.0).extend([
            secret.to_owned(),
            in_json(secret),
            in_json(&in_json(secret)),
            percent_encode(secret),
            form_urlencoded::byte_serialize(secret.as_bytes()).collect(),
            in_html.replace('\'', "&#39;"),
            in_html.replace('\'', "&#x27;"),
            in_html,
        ]);
    }

    /// `text` with every remembered secret replaced.
    pub fn scrub(&self, text: &str) -> String {
        let secrets = lock(&self.0);
        let mut present: Vec<_> = secrets.iter().filter(|secret| text.contains(secret.as_str())).collect();
        // Longest first, so that a secret inside another leaves nothing of the longer one behind.
        present.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        let mut scrubbed = text.to_owned();
        for secret in present {
            scrubbed = scrubbed.replace(secret, REDACTED);
        }
        scrubbed
    }

    /// A request's body as it may be shown.
    pub fn request_body(&self, request: &Request) -> String {
        self.learn_request(request);
        self.shown(request_json(request), request.body())
    }

    /// A response's body as it may be shown.
    pub fn response_body(&self, response: &Response) -> String {
        self.learn_response(response);
        self.shown(response.json(), response.body())
    }

    fn shown(&self, mut json: Value, bytes: &[u8]) -> String {
        if json.is_null() {
            return self.scrub(&String::from_utf8_lossy(bytes));
        }
        self.scrub_json(&mut json);
        json.to_string()
    }

    pub(crate) fn learn_request(&self, request: &Request) {
        self.learn_json(&request_json(request));
        if let Some(authorization) = request.header("authorization") {
            self.add(authorization.rsplit(' ').next().unwrap_or(authorization));
        }
        for cookie in request.header("cookie").unwrap_or_default().split(';') {
            self.learn_cookie(cookie);
        }
    }

    pub(crate) fn learn_response(&self, response: &Response) {
        self.learn_json(&response.json());
        for cookie in cookies_set_by(response) {
            self.learn_cookie(cookie);
        }
    }

    /// Keys and numbers are left alone, so that the result still means the same.
    pub(crate) fn scrub_json(&self, json: &mut Value) {
        match json {
            Value::String(text) => *text = self.scrub(text),
            Value::Array(items) => {
                for item in items {
                    self.scrub_json(item);
                }
            }
            Value::Object(fields) => {
                let is_client_secret = is_client_secret(fields);
                for (key, value) in fields {
                    let is_secret =
                        SECRET_KEYS.contains(&key.as_str()) || (is_client_secret && key == "value");
                    match is_secret && !value.is_null() {
                        true => *value = REDACTED.into(),
                        false => self.scrub_json(value),
                    }
                }
            }
            _ => {}
        }
    }

    /// An error reply, which may quote the request, without its secrets.
    pub(crate) fn scrub_response(&self, response: &Response) -> Response {
        let mut scrubbed =
            Response::new(response.status()).with_body(self.shown(response.json(), response.body()));
        for (name, value) in response.headers() {
            scrubbed = scrubbed.with_header(name, self.scrub(value));
        }
        scrubbed
    }

    fn learn_cookie(&self, cookie: &str) {
        if let Some((name, value)) = cookie.trim().split_once('=')
            && (name == "JSESSIONID" || value.len() >= MIN_COOKIE_BYTES)
        {
            self.add(value);
        }
    }

    fn learn_json(&self, json: &Value) {
        match json {
            Value::Array(items) => {
                for item in items {
                    self.learn_json(item);
                }
            }
            Value::Object(fields) => {
                for (key, value) in fields {
                    match value.as_str() {
                        Some(secret) if SECRET_KEYS.contains(&key.as_str()) => self.add(secret),
                        _ => self.learn_json(value),
                    }
                }
            }
            _ => {}
        }
    }
}

impl std::fmt::Debug for Secrets {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Secrets(..)")
    }
}

/// ZIdentity lists a client's secrets with a masked `value`, which still gives part of each away.
fn is_client_secret(fields: &serde_json::Map<String, Value>) -> bool {
    let is_bare = fields.keys().all(|key| key == "id" || key == "value");
    fields.get("value").is_some_and(Value::is_string)
        && (is_bare || fields.contains_key("createdAt") || fields.contains_key("expiresAt"))
}

/// A request's body as JSON, with a token request's form turned into an object.
pub(crate) fn request_json(request: &Request) -> Value {
    match request.api() {
        Api::Token => form_urlencoded::parse(request.body()).collect(),
        Api::Zia | Api::Identity => serde_json::from_slice(request.body()).unwrap_or_default(),
    }
}

/// Each `name=value` that a response sets.
pub(crate) fn cookies_set_by(response: &Response) -> impl Iterator<Item = &str> {
    response
        .headers()
        .filter(|(name, _)| *name == "set-cookie")
        .filter_map(|(_, cookie)| cookie.split(';').next())
}
