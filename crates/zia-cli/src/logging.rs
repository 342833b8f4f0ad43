//! What `-v` and `-vv` show.

use std::time::Instant;

use zia_transport::{Api, Method, Request, Response, Secrets, Transport, TransportError, async_trait};

use crate::output::Ui;

const MAX_BODY_CHARS: usize = 2_000;

/// Shows each request that really goes out, and at the second level both bodies without their secrets.
pub(crate) struct Logged<T> {
    inner: T,
    ui: Ui,
    secrets: Secrets,
    verbosity: u8,
}

impl<T> Logged<T> {
    pub(crate) fn new(inner: T, ui: Ui, secrets: Secrets, verbosity: u8) -> Self {
        Self { inner, ui, secrets, verbosity }
    }

    fn show_body(&self, arrow: char, body: &str) {
        if self.verbosity > 1 && !body.is_empty() {
            self.ui.trace(&format!("  {arrow} {}", body.chars().take(MAX_BODY_CHARS).collect::<String>()));
        }
    }
}

fn activity(request: &Request) -> &'static str {
    let collection = request.path().split('/').nth(1).unwrap_or_default();
    match (request.api(), collection, request.method()) {
        (_, "authenticatedSession", Method::Delete) => "signing out",
        (Api::Token, ..) | (_, "authenticatedSession", _) => "signing in",
        _ if request.is_write() => "saving a change",
        (Api::Identity, ..) => "reading ZIdentity",
        (_, "auditlogEntryReport", _) => "reading the audit log",
        (_, "status", _) => "checking the activation",
        (_, "adminUsers", _) => "reading accounts",
        (_, "adminRoles", _) => "reading roles",
        (_, "users", _) => "reading users",
        _ => "reading the tenant",
    }
}

#[async_trait]
impl<T: Transport> Transport for Logged<T> {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        self.ui.doing(activity(&request));
        if self.verbosity == 0 {
            return self.inner.send(request).await;
        }
        let line = request.to_string();
        let sent = self.secrets.request_body(&request);
        let started = Instant::now();
        let outcome = self.inner.send(request).await;
        let received =
            outcome.as_ref().map(|response| self.secrets.response_body(response)).unwrap_or_default();
        let result =
            outcome.as_ref().map_or_else(ToString::to_string, |response| response.status().to_string());
        self.ui.trace(
            &self.secrets.scrub(&format!("{line} -> {result} ({} ms)", started.elapsed().as_millis())),
        );
        self.show_body('>', &sent);
        self.show_body('<', &received);
        outcome
    }
}
