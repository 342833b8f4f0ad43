//! A simulated Zscaler Internet Access tenant, for trying `zia` and for testing your own code.
//!
//! A [`Sim`] is a [`Transport`]. It keeps state, enforces what the service enforces, and has the
//! service's quirks: `/adminRoles/lite` gives Super Admin rank 7, false flags are left out, a list
//! row lacks `isPasswordLoginAllowed` and an auditor always does, an audit report holds 100 rows by
//! default, auditors are listed only on request, and rank hides accounts.
//! [`Options`] add rate limits, latency and [`Fault`]s.
//!
//! It speaks raw JSON and shares no code with `zia-model` or `zia-admin`, so that it cannot share
//! their mistakes.
//!
//! # Where it guesses
//!
//! No recording or document shows these, so a real tenant may differ:
//!
//! - the status and code for a duplicate login, a weak password, a foreign domain, an unknown id,
//!   an API role given to an admin, a conversion without groups, a role that is still held, and
//!   deleting the default admin or oneself, and a login that is an admin of another service;
//! - what a PUT does with a field that is left out ([`OmittedFields`] offers both readings), and
//!   that it keeps the password and the login;
//! - that `/adminUsers/me` is 404 for an OAuth client, which otherwise acts as a super admin;
//! - that a user created along with an admin lands in the group `Service Admin`;
//! - the layout of the audit report, and the shape of ZIdentity's entitlements and API clients;
//! - that a service has the same id among the resource servers as in an entitlement, and that a disabled
//!   ZIdentity user keeps their entitlements.

mod auth;
mod demo;
mod fault;
mod limiter;
mod options;
mod reply;
mod routes;
mod runtime;
#[cfg(feature = "serve")]
mod serve;
mod state;
mod store;
mod zidentity;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use auth::credentials;
pub use fault::{Fault, FaultKind, ParseFaultError};
pub use options::{OmittedFields, Options};
use runtime::Runtime;
pub use runtime::{Call, Stats};
use serde_json::Value;
#[cfg(feature = "serve")]
pub use serve::Server;
use state::State;
pub use store::StateError;
use store::Store;
use zia_transport::{ErrorKind, Request, Response, Transport, TransportError, async_trait};

/// A simulated tenant. Clones share it.
///
/// ```
/// use zia_sim::{Fault, FaultKind, Sim};
/// use zia_transport::{Request, Transport};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let tenant = Sim::demo();
/// tenant.inject(Fault::new(FaultKind::ServerError).on("GET /status"));
///
/// assert_eq!(tenant.send(Request::get("/status")).await?.status(), 500);
/// assert_eq!(tenant.send(Request::get("/status")).await?.json()["status"], "ACTIVE");
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Sim(Arc<Mutex<Inner>>);

#[derive(Debug)]
struct Inner {
    store: Store,
    runtime: Runtime,
    /// The tenant whose ZIdentity it shares.
    linked_to: Option<Sim>,
}

impl Sim {
    /// The demo company, in memory.
    pub fn demo() -> Self {
        Self::new(Store::Memory(Box::new(demo::company())))
    }

    /// The tenant saved at `path`, or the demo company if there is none yet. Every change is
    /// saved at once, and several processes can share the file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or created, or holds no simulated tenant.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, StateError> {
        let mut store = Store::File(path.as_ref().to_owned(), None);
        store.update(|_| ((), false))?;
        Ok(Self::new(store))
    }

    /// Replaces whatever is saved at `path` with a fresh demo company.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn reset(path: impl AsRef<Path>) -> Result<(), StateError> {
        store::reset(path.as_ref())
    }

    fn new(store: Store) -> Self {
        Self(Arc::new(Mutex::new(Inner { store, runtime: Runtime::default(), linked_to: None })))
    }

    /// A second tenant of the same company, in memory, whose admins are in this one's ZIdentity.
    ///
    /// Its organization id is 7654321. ZIdentity's users and groups stay in this tenant's [`state`](Self::state).
    #[must_use]
    pub fn linked_tenant(&self) -> Self {
        let linked =
            Self::new(Store::Memory(Box::new(State { org_id: zidentity::OTHER_TENANT, ..demo::company() })));
        linked.inner().linked_to = Some(self.clone());
        linked.with_options(Options::default().with_zidentity(true))
    }

    /// Sets how it behaves from now on, for all its clones.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        self.inner().runtime.configure(options);
        self
    }

    /// Adds a fault to those that are waiting to happen.
    pub fn inject(&self, fault: Fault) {
        self.inner().runtime.options.faults.push(fault);
    }

    /// Adds generated admins, `admin00001@example.com` onwards, until there are `total` accounts.
    ///
    /// # Errors
    ///
    /// If the tenant is kept in a file, and that cannot be read or written.
    pub fn grow_to(&self, total: usize) -> Result<(), StateError> {
        self.inner().store.update(|state| (demo::grow_to(state, total), true))
    }

    /// An id that tells this tenant from other simulated ones.
    ///
    /// # Errors
    ///
    /// If the tenant is kept in a file, and that cannot be read or written.
    pub fn id(&self) -> Result<String, StateError> {
        self.inner().store.update(|state| (state.id.clone(), false))
    }

    /// The whole tenant, in the format of its file.
    ///
    /// # Errors
    ///
    /// If the tenant is kept in a file, and that cannot be read or written.
    pub fn state(&self) -> Result<Value, StateError> {
        self.inner().store.update(|state| (state.to_json(), false))
    }

    /// Changes the tenant behind the API's back, in the format of its file.
    ///
    /// # Errors
    ///
    /// If the edit leaves no valid state, or the file cannot be read or written.
    pub fn edit(&self, edit: impl FnOnce(&mut Value)) -> Result<(), StateError> {
        self.inner().store.update(|state| {
            let mut json = state.to_json();
            edit(&mut json);
            (State::from_json(json).map(|edited| state.replace_with(edited)), true)
        })?
    }

    /// The requests so far, up to the latest 100,000.
    pub fn calls(&self) -> Vec<Call> {
        self.inner().runtime.calls.iter().cloned().collect()
    }

    /// Counts of what has happened so far.
    pub fn stats(&self) -> Stats {
        self.inner().runtime.stats.clone()
    }

    fn inner(&self) -> MutexGuard<'_, Inner> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn answer(&self, request: &Request, entrance: auth::Entrance) -> Result<Response, TransportError> {
        let handled = {
            let Inner { store, runtime, linked_to } = &mut *self.inner();
            let mut handle = |state: &mut State| runtime.handle(state, request, entrance);
            match linked_to {
                None => store.update(handle),
                Some(owner) => owner
                    .inner()
                    .store
                    .update(|owner| {
                        let before = owner.mark();
                        let handled = store.update(|state| state.borrowing_zidentity(owner, &mut handle));
                        (handled, before != owner.mark())
                    })
                    .flatten(),
            }
        };
        let (delay, outcome) =
            handled.map_err(|error| TransportError::new(ErrorKind::Unsupported, error.to_string()))?;
        if !delay.is_zero() {
            tokio::time::sleep(delay).await;
        }
        outcome
    }
}

/// In process, a request without credentials acts as [`Options::with_caller`].
#[async_trait]
impl Transport for Sim {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        self.answer(&request, auth::Entrance::InProcess).await
    }
}
