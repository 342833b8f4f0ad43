//! What `-v` and `-vv` show.

use std::time::Instant;

use zia_transport::{Request, Response, Secrets, Transport, TransportError, async_trait};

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

#[async_trait]
impl<T: Transport> Transport for Logged<T> {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        if self.verbosity == 0 {
            return self.inner.send(request).await;
        }
        let (line, sent, started) =
            (request.to_string(), self.secrets.request_body(&request), Instant::now());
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
