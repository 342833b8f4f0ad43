//! What happens to a request around its route: limits, faults, sign-in and bookkeeping.

use std::collections::VecDeque;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use tokio::time::Instant;
use zia_transport::{Api, Method, Request, Response, TransportError};

use crate::auth::{self, Entrance, Identity, Logins};
use crate::limiter::Limiter;
use crate::reply::{Reply, ok};
use crate::routes::{self, Context, Report, route_of};
use crate::state::State;
use crate::zidentity::Directory;
use crate::{FaultKind, Options};

const REMEMBERED_CALLS: usize = 100_000;

/// One request that a [`Sim`](crate::Sim) received.
#[derive(Clone, Debug)]
pub struct Call {
    request: Request,
    route: String,
    was_saved: bool,
}

impl Call {
    /// The request, credentials included.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// The call's method and path with ids left out, as in `PUT /adminUsers/{id}`.
    pub fn route(&self) -> &str {
        &self.route
    }

    /// Whether it was a write that the tenant kept, whatever the reply said.
    pub fn was_saved(&self) -> bool {
        self.was_saved
    }
}

/// Counts of what a [`Sim`](crate::Sim) has seen. They serialize as `GET /_sim/stats`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Requests of every kind.
    pub requests: usize,
    /// Requests answered with 429.
    pub rate_limited: usize,
    /// Writes that the tenant kept.
    pub writes: usize,
    /// Writes that arrived while another was in flight.
    pub overlapping_writes: usize,
    /// Activations that were asked for and reached the tenant.
    pub activations: usize,
    /// Attempts to log in or to get a token.
    pub sign_ins: usize,
    /// Admin logins that have not been ended.
    pub open_logins: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Runtime {
    pub(crate) options: Options,
    pub(crate) calls: VecDeque<Call>,
    pub(crate) stats: Stats,
    logins: Logins,
    limiter: Limiter,
    report: Option<Report>,
    dice: Option<(fastrand::Rng, f64)>,
    writing_until: Option<Instant>,
}

/// How long the reply takes, and what it is.
type Handled = (Duration, Result<Response, TransportError>);

impl Runtime {
    pub(crate) fn configure(&mut self, options: Options) {
        self.dice = options.random_faults.map(|(seed, share)| (fastrand::Rng::with_seed(seed), share));
        self.options = options;
    }

    /// Also returns whether the state changed.
    pub(crate) fn handle(
        &mut self,
        state: &mut State,
        request: &Request,
        entrance: Entrance,
    ) -> (Handled, bool) {
        let before = state.mark();
        if self.options.zidentity && state.zidentity.is_none() {
            state.zidentity = Some(Directory::of(state));
        }
        if self.logins.drop_idle() {
            "ACTIVE".clone_into(&mut state.status);
        }
        let route = route_of(request);
        let admitted = if self.options.rate_limits && request.api() == Api::Zia {
            self.limiter.admit(&route)
        } else {
            Ok(())
        };
        let fault = if admitted.is_ok() { self.fault_for(request) } else { None };
        let mut was_saved = false;
        let outcome = match (admitted, fault.and_then(|fault| fault.instead(request))) {
            (Err(refusal), _) => Ok(refusal),
            (_, Some(outcome)) => outcome,
            (Ok(()), None) => {
                let reply = self.carry_out(state, request, entrance, fault);
                was_saved = request.is_write() && reply.is_ok();
                self.stats.activations += usize::from(route == "POST /status/activate" && reply.is_ok());
                let response = reply.unwrap_or_else(|refusal| refusal);
                match fault {
                    Some(fault) => fault.afterwards(request, response),
                    None => Ok(response),
                }
            }
        };
        let delay = self.options.latency + fault.map_or(Duration::ZERO, FaultKind::hang);
        self.count(Call { request: request.clone(), route, was_saved }, &outcome, delay);
        let outcome = outcome
            .map(|response| response.with_header("x-transaction-id", format!("sim-{}", self.stats.requests)));
        ((delay, outcome), before != state.mark())
    }

    fn fault_for(&mut self, request: &Request) -> Option<FaultKind> {
        // Every fault counts the request, and the dice roll for it, whichever strikes.
        let planned: Vec<_> =
            self.options.faults.iter_mut().filter_map(|fault| fault.strikes(request)).collect();
        let random = self.random_fault(request);
        planned.first().copied().or(random)
    }

    fn random_fault(&mut self, request: &Request) -> Option<FaultKind> {
        let (dice, share) = self.dice.as_mut()?;
        if crate::fault::is_sign_in(request) || dice.f64() >= *share {
            return None;
        }
        dice.choice(FaultKind::RANDOM).filter(|kind| *kind != FaultKind::Refused || request.is_write())
    }

    fn carry_out(
        &mut self,
        state: &mut State,
        request: &Request,
        entrance: Entrance,
        fault: Option<FaultKind>,
    ) -> Reply {
        if fault == Some(FaultKind::Expiry) {
            self.logins.expire_all();
        }
        let is_session = request.path() == "/authenticatedSession";
        match (request.api(), request.method()) {
            (Api::Token, _) => return self.logins.issue_token(request, self.options.token_lifetime),
            (_, Method::Post) if is_session => return self.logins.log_in(state, request),
            (_, Method::Get) if is_session => {
                return self
                    .logins
                    .identify(request, entrance)
                    .map_or_else(|_| ok(json!({})), |_| auth::logged_in());
            }
            _ => {}
        }
        let identity = self.logins.identify(request, entrance)?;
        if is_session {
            self.logins.log_out(request);
            "ACTIVE".clone_into(&mut state.status);
            return ok(json!({ "status": "ACTIVE" }));
        }
        let via_one_api = match entrance {
            Entrance::InProcess => !matches!(identity, Some(Identity::Admin(_))),
            door => door == Entrance::OneApi,
        };
        let identity = identity.unwrap_or_else(|| Identity::Admin(self.options.caller.clone()));
        routes::dispatch(&mut Context {
            state,
            request,
            options: &self.options,
            identity,
            via_one_api,
            fault,
            report: &mut self.report,
        })
    }

    fn count(&mut self, call: Call, outcome: &Result<Response, TransportError>, delay: Duration) {
        let stats = &mut self.stats;
        let now = Instant::now();
        stats.requests += 1;
        stats.rate_limited += usize::from(outcome.as_ref().is_ok_and(|response| response.status() == 429));
        stats.writes += usize::from(call.was_saved);
        stats.sign_ins +=
            usize::from(crate::fault::is_sign_in(&call.request) && call.request.method() == Method::Post);
        stats.open_logins = self.logins.open();
        if call.request.is_write() {
            stats.overlapping_writes += usize::from(self.writing_until.is_some_and(|until| now < until));
            self.writing_until = now.checked_add(delay);
        }
        if self.calls.len() == REMEMBERED_CALLS {
            self.calls.pop_front();
        }
        self.calls.push_back(call);
    }
}
