//! The ways into a tenant that are no account of it: API clients, and the vendor's support staff.

use serde_json::Value;
use zia_model::internal::TenantExt;
use zia_model::{ApiClient, RemoteAssistance, Tenant, Timestamp};
use zia_transport::Request;

use super::Reader;
use crate::error::Error;

impl Reader {
    /// Every OneAPI client of the tenant's ZIdentity, by name. Those of an outside OAuth provider cannot be listed.
    ///
    /// # Errors
    ///
    /// If the tenant is not on ZIdentity, the caller may not see its API clients, or a read fails.
    pub async fn api_clients(&self) -> Result<Vec<ApiClient>, Error> {
        let clients = self.identity().api_clients().await?;
        // With linked tenants, only people's entitlements show which one a client's role is in.
        let is_settled = clients.iter().all(|client| client.possible_roles().is_empty());
        let tenant = if is_settled { Tenant::default() } else { self.tenant().await? };
        Ok(tenant.with_api_clients(clients).api_clients().unwrap_or_default().to_vec())
    }

    /// Whether the vendor's support staff may come in, as of `now`.
    ///
    /// # Errors
    ///
    /// If the caller may not see that, or the read fails.
    pub async fn remote_assistance(&self, now: Timestamp) -> Result<RemoteAssistance, Error> {
        let reply: Value = self.get(Request::get("/remoteAssistance")).await?;
        RemoteAssistance::from_reply(&reply, now)
            .ok_or_else(|| Error::BadReply("the reply to GET /remoteAssistance holds no times".to_owned()))
    }

    /// The tenant with its API clients, or else as it is, with why they could not be read.
    pub(crate) async fn with_api_clients(&self, tenant: Tenant) -> (Tenant, Option<Error>) {
        match self.identity().api_clients().await {
            Ok(clients) => (tenant.with_api_clients(clients), None),
            Err(error) => (tenant, Some(error)),
        }
    }
}
