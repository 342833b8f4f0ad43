//! Where one command runs: it meets its trouble here, and the tenants are measured after every write.

use std::sync::{Arc, Mutex, MutexGuard};

use tokio::sync::Notify;
use zia_admin::{Client, Connection};
use zia_sim::{Fault, FaultKind, Sim, credentials};
use zia_transport::{Credentials, Request, Response, Transport, TransportError};

use super::company::{Company, promote};
use super::measure::Measure;
use super::steps::{Kind, Trouble};

#[derive(Default)]
pub(super) struct Seen {
    pub(super) trouble: Option<Trouble>,
    requests: usize,
    /// Every tenant, after each write.
    pub(super) after_writes: Vec<Vec<Measure>>,
    has_failed_read: bool,
    pub(super) wrote_after_failed_read: bool,
    /// The login that a colleague made a super admin meanwhile.
    pub(super) promoted: Option<String>,
}

#[derive(Clone)]
pub(super) struct Stage {
    sims: Vec<Sim>,
    tenant: usize,
    trouble: Trouble,
    logins: Vec<String>,
    seen: Arc<Mutex<Seen>>,
    killed: Arc<Notify>,
}

impl Stage {
    pub(super) fn new(company: &Company, trouble: Trouble) -> Self {
        let fault = match trouble {
            Trouble::RouteDown(route) => Some(Fault::new(FaultKind::Unavailable).on(route).always()),
            Trouble::RouteRefused(route) => Some(Fault::new(FaultKind::EmptyError).on(route).always()),
            Trouble::WriteRefused(first) => Some(Fault::new(FaultKind::Refused).skip(first)),
            Trouble::TokenRevokedAtWrite(first) => Some(Fault::new(FaultKind::Expiry).skip(first)),
            _ => None,
        };
        for (sim, fault) in company.sims.iter().zip(fault.into_iter().cycle()) {
            sim.inject(fault);
        }
        if company.kind != Kind::Zia {
            let (lag, other_products) = match trouble {
                Trouble::Lag { milliseconds, other_products } => (milliseconds, other_products),
                _ => (0, 0),
            };
            company.edit(|state| {
                state["zidentity"]["lag_ms"] = lag.into();
                state["zidentity"]["other_products_lag_ms"] = other_products.into();
            });
        }
        let logins = company.staff.iter().map(|employee| employee.login.clone()).collect();
        Self {
            sims: company.sims.clone(),
            tenant: 0,
            trouble,
            logins,
            seen: Arc::new(Mutex::new(Seen { trouble: Some(trouble), ..Seen::default() })),
            killed: Arc::default(),
        }
    }

    /// A OneAPI client for each tenant, with sign-in and retries.
    pub(super) fn clients(&self) -> Vec<Client> {
        let connect = |tenant| {
            let credentials = Credentials::one_api_secret(credentials::CLIENT_ID, credentials::CLIENT_SECRET);
            let builder = Connection::builder(Self { tenant, ..self.clone() }, credentials);
            builder.with_tenant_name(format!("tenant {tenant}")).connect().client().clone()
        };
        (0..self.sims.len()).map(connect).collect()
    }

    /// None if the command was killed.
    pub(super) async fn run<T>(&self, command: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.killed.notified() => None,
            result = command => Some(result),
        }
    }

    pub(super) fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap()
    }

    async fn kill<T>(&self) -> T {
        self.killed.notify_one();
        std::future::pending().await
    }

    /// Returns how many writes came before it.
    fn note_write(&self) -> usize {
        let mut seen = self.seen();
        seen.wrote_after_failed_read |= seen.has_failed_read;
        if let (Trouble::PromotedMeanwhile(person), None) = (self.trouble, &seen.promoted) {
            self.sims[0].edit(|state| promote(state, &self.logins[person])).unwrap();
            seen.promoted = Some(self.logins[person].clone());
        }
        seen.after_writes.push(Measure::of_all(&self.sims));
        seen.after_writes.len() - 1
    }
}

#[async_trait::async_trait]
impl Transport for Stage {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        self.seen().requests += 1;
        if matches!(self.trouble, Trouble::Killed(at) if self.seen().requests > at) {
            return self.kill().await;
        }
        let response = self.sims[self.tenant].send(request.clone()).await?;
        if !request.is_write() {
            self.seen().has_failed_read |= response.status() == 503;
        } else if response.is_success() {
            let earlier = self.note_write();
            if matches!(self.trouble, Trouble::KilledAfterWrite(at) if at == earlier) {
                return self.kill().await;
            }
        }
        Ok(response)
    }
}
