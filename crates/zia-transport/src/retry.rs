//! Trying again when that cannot repeat a change.

use std::time::Duration;

use tokio::time::Instant;

use crate::{
    ErrorKind, Failure, Method, Patience, Request, Response, Transport, TransportError, async_trait,
};

const MIN_RATE_LIMIT_WAIT: Duration = Duration::from_secs(1);
const MAX_RATE_LIMITED_TRIES: u32 = 10;
const MAX_TRIES: u32 = 5;
const FIRST_BACKOFF: Duration = Duration::from_millis(400);
/// Room for five hangs on the edit lock.
const MAX_TIME: Duration = Duration::from_secs(180);

/// Sends a request again after a 429, an edit lock or a failed connection, all of which mean that
/// it was not carried out.
///
/// After a 5xx or a broken connection only a `GET` is sent again. Any other request may have
/// taken effect, so its outcome goes back to the caller, who can look before repeating it.
#[derive(Debug)]
pub struct Retry<T> {
    inner: T,
    patience: Patience,
}

enum Setback {
    RateLimited(Option<Duration>),
    Passing(&'static str),
}

impl<T> Retry<T> {
    /// Retries what `inner` sends.
    pub fn new(inner: T, patience: Patience) -> Self {
        Self { inner, patience }
    }
}

fn setback(request: &Request, outcome: &Result<Response, TransportError>) -> Option<Setback> {
    let is_read = request.method() == Method::Get;
    let reason = match outcome {
        Ok(response) if response.is_success() => return None,
        Ok(response) => match Failure::of(response) {
            failure if failure.status() == 429 => return Some(Setback::RateLimited(failure.retry_after())),
            failure if failure.is_locked() && failure.status() < 409 => "the service is busy",
            failure if failure.is_locked() => "another admin holds the edit lock",
            failure if failure.is_breakdown() && is_read => "the service failed",
            _ => return None,
        },
        Err(error) if error.kind() == ErrorKind::Unreachable => "the service cannot be reached",
        Err(error) if error.kind() == ErrorKind::Broken && is_read => "the connection broke",
        Err(_) => return None,
    };
    Some(Setback::Passing(reason))
}

fn backoff(tries: u32) -> Duration {
    (FIRST_BACKOFF * 2_u32.pow(tries.saturating_sub(1).min(4))).mul_f64(1.0 + fastrand::f64() / 4.0)
}

#[async_trait]
impl<T: Transport> Transport for Retry<T> {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        let mut rate_limited = 0;
        let mut failed = 0;
        // The clock starts at the first failure, so that a long wait for a turn does not count.
        let mut first_failure = None;
        loop {
            let outcome = self.inner.send(request.clone()).await;
            // A person's change of groups can take several writes, and must not be left half made.
            if request.is_write()
                && request.api() == crate::Api::Zia
                && self.patience.interrupt().is_triggered()
            {
                return outcome;
            }
            match setback(&request, &outcome) {
                Some(Setback::RateLimited(asked)) if rate_limited + 1 < MAX_RATE_LIMITED_TRIES => {
                    rate_limited += 1;
                    let delay = asked
                        .unwrap_or_else(|| backoff(rate_limited).min(self.patience.max_wait()))
                        .max(MIN_RATE_LIMIT_WAIT);
                    let reason = format!(
                        "the service's rate limit for {} {} was reached",
                        request.method().as_str(),
                        request.path()
                    );
                    self.patience.wait(delay, &reason).await?;
                }
                Some(Setback::Passing(reason))
                    if failed + 1 < MAX_TRIES
                        && first_failure.get_or_insert_with(Instant::now).elapsed() < MAX_TIME =>
                {
                    failed += 1;
                    self.patience.pause(backoff(failed), reason).await?;
                }
                _ => return outcome,
            }
        }
    }
}
