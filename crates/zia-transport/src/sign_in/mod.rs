//! Signing in on first use, renewing, and signing out.

#[cfg(feature = "http")]
mod assertion;
mod credentials;
mod ticket;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

pub use credentials::Credentials;
use credentials::Proof;
use secrecy::ExposeSecret;
use ticket::{Standing, Ticket};
use tokio::sync::Mutex;
use tokio::time::Instant;

use crate::message::SESSION_PATH;
use crate::{
    Api, ErrorKind, Failure, Method, Request, Response, Secrets, Transport, TransportError, async_trait,
};

/// A lost reply could hide a refusal, and five of those lock the account.
const MAX_SIGN_IN_TRIES: u32 = 3;
/// A request that was held back this long may have outlived a good ticket.
const LONG_HOLD: Duration = Duration::from_secs(45);
const MAX_RENEWALS: u32 = 3;

/// Adds credentials to every request.
///
/// It signs in when first needed. An expired login or token is renewed once, however many
/// requests are waiting, and a refusal is final. Secrets are removed from errors and from error
/// replies. Call [`sign_out`](Self::sign_out) when done.
#[derive(Debug)]
pub struct SignIn<T> {
    link: Link<T>,
    state: Arc<Mutex<State>>,
    has_written: AtomicBool,
}

#[derive(Debug)]
struct Link<T> {
    inner: Arc<T>,
    credentials: Credentials,
    partner_id: Option<String>,
    secrets: Secrets,
    failures: Arc<AtomicU64>,
}

#[derive(Debug, Default)]
struct State {
    ticket: Option<Arc<Ticket>>,
    failure: Option<TransportError>,
}

impl<T: Transport + 'static> SignIn<T> {
    /// Signs in through `inner`.
    pub fn new(inner: T, credentials: Credentials) -> Self {
        let secrets = Secrets::default();
        credentials.register(&secrets);
        let link =
            Link { inner: Arc::new(inner), credentials, partner_id: None, secrets, failures: Arc::default() };
        Self { link, state: Arc::default(), has_written: AtomicBool::new(false) }
    }

    /// Sends a service provider's partner id with every API call.
    #[must_use]
    pub fn with_partner_id(mut self, partner_id: impl Into<String>) -> Self {
        self.link.partner_id = Some(partner_id.into());
        self
    }

    /// Keeps the secrets that it comes across in `secrets`, for a recorder or a log to share.
    #[must_use]
    pub fn with_secrets(mut self, secrets: Secrets) -> Self {
        self.link.credentials.register(&secrets);
        self.link.secrets = secrets;
        self
    }

    /// Ends the login, if there is one. The service then activates whatever was saved.
    ///
    /// A token has a login to end only once it has written something.
    ///
    /// # Errors
    ///
    /// If the request gets no response. The login then stays until the service expires it.
    pub async fn sign_out(&self) -> Result<(), TransportError> {
        let ticket = self.state.lock().await.ticket.take();
        let Some(ticket) =
            ticket.filter(|ticket| ticket.is_cookie() || self.has_written.swap(false, Ordering::Relaxed))
        else {
            return Ok(());
        };
        let response = self.link.send(ticket.attach(Request::new(Method::Delete, SESSION_PATH))).await?;
        match response.status() {
            // There is no login left to end, or never was one for this token.
            200..300 | 401 | 404 => Ok(()),
            _ => Err(TransportError::new(
                ErrorKind::SignInFailed,
                format!("the sign-out failed: {}", Failure::of(&self.link.secrets.scrub_response(&response))),
            )),
        }
    }

    async fn ticket(&self, rejected: Option<&Arc<Ticket>>) -> Result<Arc<Ticket>, TransportError> {
        let failures_before = self.link.failures.load(Ordering::Relaxed);
        let mut state = Arc::clone(&self.state).lock_owned().await;
        let failed_while_waiting = self.link.failures.load(Ordering::Relaxed) != failures_before;
        if let Some(failure) = state
            .failure
            .as_ref()
            .filter(|failure| failed_while_waiting || failure.kind() == ErrorKind::SignInRefused)
        {
            return Err(failure.clone());
        }
        let is_good = |ticket: &&Arc<Ticket>| {
            !ticket.is_due() && !rejected.is_some_and(|rejected| Arc::ptr_eq(rejected, ticket))
        };
        if let Some(ticket) = state.ticket.as_ref().filter(is_good) {
            return Ok(Arc::clone(ticket));
        }
        // Its own task, so that a caller who gives up cannot strand a login that nobody will end.
        let link = self.link.share();
        let signing_in = tokio::spawn(async move {
            let outcome = link.sign_in().await.map(Arc::new);
            link.failures.fetch_add(u64::from(outcome.is_err()), Ordering::Relaxed);
            *state = State { ticket: outcome.clone().ok(), failure: outcome.clone().err() };
            outcome
        });
        signing_in.await.unwrap_or_else(|_| {
            Err(TransportError::new(ErrorKind::SignInFailed, "the sign-in was cancelled"))
        })
    }
}

impl<T: Transport> Link<T> {
    fn share(&self) -> Self {
        Self {
            inner: Arc::clone(&self.inner),
            credentials: self.credentials.clone(),
            partner_id: self.partner_id.clone(),
            secrets: self.secrets.clone(),
            failures: Arc::clone(&self.failures),
        }
    }

    async fn send(&self, mut request: Request) -> Result<Response, TransportError> {
        self.secrets.learn_request(&request);
        if let Some(partner_id) = &self.partner_id
            && request.api() != Api::Token
        {
            request = request.with_header("x-partner-id", partner_id);
        }
        let outcome = self.inner.send(request).await;
        outcome.map_err(|error| TransportError::new(error.kind(), self.secrets.scrub(&error.to_string())))
    }

    async fn sign_in(&self) -> Result<Ticket, TransportError> {
        let mut tries = 0;
        loop {
            let request = match (self.credentials.request()?, &self.credentials.0) {
                (Some(request), _) => request,
                (None, Proof::AccessToken(token)) => return Ok(Ticket::bearer(token.expose_secret(), None)),
                (None, _) => {
                    return Err(TransportError::new(
                        ErrorKind::SignInRefused,
                        "there is nothing to sign in with",
                    ));
                }
            };
            tries += 1;
            let api = request.api();
            match self.send(request).await {
                Ok(response) if response.status() < 500 || tries == MAX_SIGN_IN_TRIES => {
                    return Ticket::from_reply(api, &response, &self.secrets);
                }
                Err(error) if !error.may_have_arrived() => return Err(error),
                // The request that is waiting for this sign-in was not sent, whatever became of it.
                Err(error) if tries == MAX_SIGN_IN_TRIES => {
                    return Err(TransportError::new(
                        ErrorKind::SignInFailed,
                        format!("the sign-in failed: {error}"),
                    ));
                }
                Ok(_) | Err(_) => tokio::time::sleep(Duration::from_secs(1)).await,
            }
        }
    }
}

impl<T: Transport> SignIn<T> {
    /// Where ZIdentity's first word on a token is 401, ZIA tells whether the token is still good.
    async fn is_rejected(
        &self,
        ticket: &Ticket,
        request: &Request,
        response: &Response,
    ) -> Result<bool, TransportError> {
        if ticket.was_rejected(request, response) {
            return Ok(true);
        }
        if response.status() != 401 || ticket.standing() != Standing::Untried {
            return Ok(false);
        }
        let trial = Request::get("/status");
        Ok(ticket.was_rejected(&trial, &self.link.send(ticket.attach(trial.clone())).await?))
    }
}

#[async_trait]
impl<T: Transport + 'static> Transport for SignIn<T> {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        let can_renew = !matches!(self.link.credentials.0, Proof::AccessToken(_));
        let mut ticket = self.ticket(None).await?;
        self.has_written.fetch_or(request.is_write() && request.api() == Api::Zia, Ordering::Relaxed);
        let mut renewals = 0;
        loop {
            let sent = Instant::now();
            let response = self.link.send(ticket.attach(request.clone())).await?;
            let may_renew =
                can_renew && (renewals == 0 || (renewals < MAX_RENEWALS && sent.elapsed() > LONG_HOLD));
            if !(may_renew && self.is_rejected(&ticket, &request, &response).await?) {
                ticket.learn(&request, &response);
                return Ok(self.without_secrets(response));
            }
            renewals += 1;
            ticket = self.ticket(Some(&ticket)).await?;
        }
    }
}

impl<T> SignIn<T> {
    /// Records pass untouched, since they may be written back. Anything else may end up in a message.
    fn without_secrets(&self, response: Response) -> Response {
        let is_record = || serde_json::from_slice::<serde::de::IgnoredAny>(response.body()).is_ok();
        let is_report = response.header("content-type").is_some_and(|kind| kind.contains("csv"));
        if response.is_success() && (is_report || is_record()) {
            response
        } else {
            self.link.secrets.scrub_response(&response)
        }
    }
}
