//! ZIdentity's API clients.

use futures_util::future::try_join3;
use futures_util::{StreamExt, TryStreamExt, stream};
use serde_json::Value;
use zia_model::ApiClient;
use zia_model::internal::ScopeCatalogue;

use super::{IdentityReader, READS_AT_ONCE, odd, request};
use crate::error::Error;
use crate::read::if_known;

impl IdentityReader<'_> {
    /// Every client. Where a read of their roles or secrets is refused, that is unknown.
    pub(in crate::read) async fn api_clients(&self) -> Result<Vec<ApiClient>, Error> {
        let records = self.all_identity_records(request("/api-clients")).await?;
        let servers = async { if_known(self.resource_servers().await) };
        let organization = async { if_known(self.organization().await) };
        let whole = stream::iter(records).map(|record| self.whole_client(record)).buffered(READS_AT_ONCE);
        let (servers, organization, records): (_, _, Vec<_>) =
            try_join3(servers, organization, whole.try_collect()).await?;

        let catalogue = ScopeCatalogue::new(&organization.unwrap_or_default(), &servers.unwrap_or_default());
        let clients: Option<Vec<_>> = records.iter().map(|record| catalogue.client(record)).collect();
        let clients = clients.ok_or_else(|| odd("has an API client with no usable id"))?;
        stream::iter(clients)
            .map(|client| self.with_secrets(client))
            .buffered(READS_AT_ONCE)
            .try_collect()
            .await
    }

    pub(super) async fn resource_servers(&self) -> Result<Vec<Value>, Error> {
        self.all_identity_records(request("/resource-servers")).await
    }

    /// Their values are masked, and go no further than this.
    pub(super) async fn secrets_of(&self, client: &ApiClient) -> Result<Vec<Value>, Error> {
        self.0.get_list(request(format!("/api-clients/{}/secrets", client.id()))).await
    }

    /// A row of the list may leave out the client's roles.
    async fn whole_client(&self, row: Value) -> Result<Value, Error> {
        match ScopeCatalogue::default().client(&row) {
            Some(client) if row.get("clientResources").is_none() => {
                self.0.get(request(format!("/api-clients/{}", client.id()))).await
            }
            Some(_) | None => Ok(row),
        }
    }

    async fn with_secrets(&self, client: ApiClient) -> Result<ApiClient, Error> {
        if !ScopeCatalogue::lacks_secrets(&client) {
            return Ok(client);
        }
        Ok(match if_known(self.secrets_of(&client).await)? {
            Some(secrets) => ScopeCatalogue::with_secrets(client, &secrets),
            None => client,
        })
    }
}
