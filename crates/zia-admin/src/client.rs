//! The entry point for changing a tenant.

use std::sync::Arc;

use zia_model::Rules;
use zia_transport::{Pacer, Patience, Recorder, Request, Response, Secrets, Transport};

use crate::error::Error;
use crate::read::{Progress, Reader};

/// Reads and changes one tenant.
///
/// [`change`](Self::change) makes several changes and activates once. The methods for single
/// changes only save: call [`activate`](Self::activate) after the last one.
///
/// ```
/// use zia_admin::Client;
/// use zia_admin::model::AccountSpec;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::new(zia_sim::Sim::demo());
/// let bob = client.update_account(AccountSpec::new("bob.sample@example.com").disabled(true)).await?;
/// assert!(bob.is_disabled());
/// client.activate().await?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) reader: Reader,
    rules: Rules,
    pub(crate) patience: Patience,
    pub(crate) pacer: Option<Pacer>,
}

impl Client {
    /// A client with the standard rules.
    pub fn new(transport: impl Transport + 'static) -> Self {
        Self {
            reader: Reader::over(Arc::new(transport)),
            rules: Rules::standard(),
            patience: Patience::default(),
            pacer: None,
        }
    }

    /// Names the tenant. Saved plans and journals are tied to the name.
    #[must_use]
    pub fn with_tenant_name(mut self, name: impl Into<String>) -> Self {
        self.reader = self.reader.with_tenant_name(name);
        self
    }

    /// Says which admin the transport signs in as, in case the service will not.
    #[must_use]
    pub fn with_login(mut self, login: impl Into<String>) -> Self {
        self.reader = self.reader.with_login(login);
        self
    }

    /// Replaces the rules, to add house rules.
    #[must_use]
    pub fn with_rules(mut self, rules: Rules) -> Self {
        self.rules = rules;
        self
    }

    /// Sets how it waits, and what interrupts a run.
    #[must_use]
    pub fn with_patience(mut self, patience: Patience) -> Self {
        self.patience = patience;
        self
    }

    /// Shares the transport's pacer, so that a long wait for a write's turn comes before the
    /// record is read and not after.
    #[must_use]
    pub fn with_pacer(mut self, pacer: Pacer) -> Self {
        self.pacer = Some(pacer);
        self
    }

    /// The same client, recording all that it sends. The `secrets` that a connection shares are kept out.
    pub fn with_recorder(mut self, secrets: Secrets) -> (Self, Arc<Recorder<Arc<dyn Transport>>>) {
        let recorder = Arc::new(Recorder::new(self.reader.link.0).with_secrets(secrets));
        self.reader.link.0 = recorder.clone();
        (self, recorder)
    }

    /// Tells `observer` how far each long read has come.
    #[must_use]
    pub fn with_observer(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.reader.observer = Some(Arc::new(observer));
        self
    }

    /// The client's reading and planning half.
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The rules that it holds plans to.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub(crate) async fn send(&self, request: Request) -> Result<Response, Error> {
        self.reader.link.send(request).await
    }
}
