//! Keeping within the published limits, so that a normal run gets no 429.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::Instant;

use crate::limits::{Bucket, Budget};
use crate::patience::MOMENT;
use crate::{Patience, Request, Response, Transport, TransportError, async_trait, lock};

const SLOW_REPLY: Duration = Duration::from_secs(5);
const EDIT_LOCK_HANG: Duration = Duration::from_secs(30);

/// One tenant's account of what has been sent. Clones share it.
#[derive(Clone, Debug)]
pub struct Pacer(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    patience: Patience,
    start: Instant,
    ledger: Mutex<Ledger>,
    write_turn: tokio::sync::Mutex<()>,
}

#[derive(Debug, Default)]
struct Ledger {
    budget: Budget,
    fastest: HashMap<Bucket, Duration>,
}

impl Pacer {
    /// A pacer for which nothing has been sent yet.
    pub fn new(patience: Patience) -> Self {
        Self(Arc::new(Shared {
            patience,
            start: Instant::now(),
            ledger: Mutex::default(),
            write_turn: tokio::sync::Mutex::default(),
        }))
    }

    /// Waits until `request` could be sent, without counting it.
    ///
    /// # Errors
    ///
    /// If the wait would be longer than allowed, or is interrupted.
    pub async fn ready(&self, request: &Request) -> Result<(), TransportError> {
        let bucket = Bucket::of(request);
        loop {
            let binding = lock(&self.0.ledger).budget.binding(&bucket);
            match binding.map(|(time, limit)| (time.saturating_sub(self.now()), limit)) {
                None | Some((Duration::ZERO, _)) => return Ok(()),
                // The per-second limits are the service's ordinary pace, not a wait to be bounded.
                Some((delay, _)) if delay <= MOMENT => tokio::time::sleep(delay).await,
                Some((delay, limit)) => self.0.patience.wait(delay, &bucket.describe(limit)).await?,
            }
        }
    }

    fn now(&self) -> Duration {
        self.0.start.elapsed()
    }

    fn try_spend(&self, request: &Request) -> Option<Duration> {
        let now = self.now();
        let budget = &mut lock(&self.0.ledger).budget;
        (budget.earliest(request) <= now).then(|| {
            budget.spend(request, now);
            now
        })
    }

    /// A slow round trip may have been slow on the way there, as on a new connection. Counting
    /// its excess over the fastest as a late arrival stops the next request from arriving early.
    fn settle(&self, bucket: Bucket, sent: Duration) {
        let round_trip = self.now().saturating_sub(sent);
        let mut ledger = lock(&self.0.ledger);
        let of_bucket = ledger.fastest.get(&bucket).copied();
        let usual = of_bucket.or(ledger.fastest.values().min().copied()).unwrap_or(round_trip);
        ledger.budget.correct(&bucket, sent, sent + round_trip.saturating_sub(usual));
        ledger.fastest.insert(bucket, of_bucket.unwrap_or(round_trip).min(round_trip));
    }
}

/// Holds each request until it is within its limits, and lets one write be in flight at a time.
/// Reads of different endpoints run side by side.
#[derive(Debug)]
pub struct Paced<T> {
    inner: T,
    pacer: Pacer,
}

impl<T> Paced<T> {
    /// Paces `inner`.
    pub fn new(inner: T, pacer: Pacer) -> Self {
        Self { inner, pacer }
    }
}

#[async_trait]
impl<T: Transport> Transport for Paced<T> {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        let (sent, _turn) = loop {
            self.pacer.ready(&request).await?;
            let turn = if request.is_write() { Some(self.pacer.0.write_turn.lock().await) } else { None };
            if let Some(sent) = self.pacer.try_spend(&request) {
                break (sent, turn);
            }
        };
        let bucket = Bucket::of(&request);
        let why_slow = match request.is_write() {
            true => "the service is slow to answer, as it is while someone holds the edit lock",
            false => "the service is slow to answer",
        };
        let mut reply = self.inner.send(request);
        let outcome = match tokio::time::timeout(SLOW_REPLY, &mut reply).await {
            Ok(outcome) => outcome,
            Err(_) => {
                self.pacer.0.patience.announce(EDIT_LOCK_HANG, why_slow);
                reply.await
            }
        };
        self.pacer.settle(bucket, sent);
        outcome
    }
}
