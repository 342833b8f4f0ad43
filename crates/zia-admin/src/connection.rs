//! Connecting to a tenant: sign-in, retry, pacing and sign-out, in the right order.

use std::sync::Arc;

use zia_transport::{Credentials, Paced, Pacer, Patience, Retry, Secrets, SignIn, Transport};

use crate::client::Client;
use crate::error::Error;

type Stack = SignIn<Retry<Paced<Box<dyn Transport>>>>;

/// A [`Client`] that signs in when it first needs to, keeps to the service's limits, and tries
/// again where that is safe. Call [`sign_out`](Self::sign_out) when done.
///
/// ```
/// use zia_admin::Connection;
/// use zia_admin::transport::Credentials;
/// use zia_sim::credentials::{API_KEY, PASSWORD, USERNAME};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let login = Credentials::admin_login(USERNAME, PASSWORD, API_KEY)?;
/// let connection = Connection::builder(zia_sim::Sim::demo(), login).connect();
///
/// let me = connection.client().reader().me().await;
/// connection.sign_out().await?;
/// assert_eq!(me?.login(), USERNAME);
/// # Ok(())
/// # }
/// ```
pub struct Connection {
    client: Client,
    stack: Arc<Stack>,
}

/// How to make a [`Connection`].
#[must_use]
pub struct ConnectionBuilder {
    backend: Box<dyn Transport>,
    credentials: Credentials,
    tenant_name: Option<String>,
    partner_id: Option<String>,
    patience: Patience,
    secrets: Secrets,
}

impl Connection {
    /// Starts a connection over `backend`, which for a real tenant is `zia_transport::Http`.
    pub fn builder(backend: impl Transport + 'static, credentials: Credentials) -> ConnectionBuilder {
        ConnectionBuilder {
            backend: Box::new(backend),
            credentials,
            tenant_name: None,
            partner_id: None,
            patience: Patience::default(),
            secrets: Secrets::default(),
        }
    }

    /// Reads and changes the tenant.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// Ends the login, if there is one. The service then activates whatever was saved.
    ///
    /// # Errors
    ///
    /// If the request gets no response. The login then stays until the service expires it.
    pub async fn sign_out(&self) -> Result<(), Error> {
        Ok(self.stack.sign_out().await?)
    }
}

impl ConnectionBuilder {
    /// Names the tenant. Saved plans, journals and unfinished jobs are tied to the name.
    pub fn with_tenant_name(self, name: impl Into<String>) -> Self {
        Self { tenant_name: Some(name.into()), ..self }
    }

    /// Sends a service provider's partner id with every API call.
    pub fn with_partner_id(self, partner_id: impl Into<String>) -> Self {
        Self { partner_id: Some(partner_id.into()), ..self }
    }

    /// Sets how it waits, and what interrupts it.
    pub fn with_patience(self, patience: Patience) -> Self {
        Self { patience, ..self }
    }

    /// Keeps the secrets that it comes across in `secrets`, for a recorder or a log to share.
    pub fn with_secrets(self, secrets: Secrets) -> Self {
        Self { secrets, ..self }
    }

    /// The connection. Nothing is sent until it is used.
    pub fn connect(self) -> Connection {
        let login = self.credentials.login().map(str::to_owned);
        let api_role = self.credentials.api_role();
        let pacer = Pacer::new(self.patience.clone());
        let retrying = Retry::new(Paced::new(self.backend, pacer.clone()), self.patience.clone());
        let mut stack = SignIn::new(retrying, self.credentials).with_secrets(self.secrets);
        if let Some(partner_id) = self.partner_id {
            stack = stack.with_partner_id(partner_id);
        }
        let stack = Arc::new(stack);

        let mut client = Client::new(Arc::clone(&stack)).with_pacer(pacer).with_patience(self.patience);
        if let Some(name) = self.tenant_name {
            client = client.with_tenant_name(name);
        }
        if let Some(login) = login {
            client = client.with_login(login);
        }
        client.reader.api_role = api_role;
        Connection { client, stack }
    }
}

impl std::fmt::Debug for Connection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Connection").field("client", &self.client).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for ConnectionBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ConnectionBuilder").field("tenant_name", &self.tenant_name).finish_non_exhaustive()
    }
}
