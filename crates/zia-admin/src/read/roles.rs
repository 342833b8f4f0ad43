//! Reading roles. Neither list is paged.

use zia_model::{Id, Role, RoleSummary, Tenant};
use zia_transport::Request;

use super::{Reader, unless_denied};
use crate::error::Error;

/// Which kinds of role to list beside the admin roles. By default, all of them.
#[derive(Clone, Copy, Debug)]
pub struct RoleQuery {
    auditor: bool,
    partner: bool,
    api: bool,
}

impl Default for RoleQuery {
    fn default() -> Self {
        Self { auditor: true, partner: true, api: true }
    }
}

impl RoleQuery {
    /// Whether to include the auditor role.
    #[must_use]
    pub fn auditor(self, auditor: bool) -> Self {
        Self { auditor, ..self }
    }

    /// Whether to include partner roles.
    #[must_use]
    pub fn partner(self, partner: bool) -> Self {
        Self { partner, ..self }
    }

    /// Whether to include API roles.
    #[must_use]
    pub fn api(self, api: bool) -> Self {
        Self { api, ..self }
    }

    /// Every flag is sent, because the vendor's documents disagree on the defaults.
    fn to_request(self, path: &str) -> Request {
        Request::get(path)
            .with_query("includeAuditorRole", self.auditor)
            .with_query("includePartnerRole", self.partner)
            .with_query("includeApiRole", self.api)
    }
}

impl Reader {
    /// The roles, with their ranks and permissions.
    ///
    /// # Errors
    ///
    /// If a read fails or is refused.
    pub async fn roles(&self, query: &RoleQuery) -> Result<Vec<Role>, Error> {
        self.get_list(query.to_request("/adminRoles")).await
    }

    /// The roles' names and types, from `/adminRoles/lite`.
    ///
    /// # Errors
    ///
    /// If a read fails or is refused.
    pub async fn role_summaries(&self, query: &RoleQuery) -> Result<Vec<RoleSummary>, Error> {
        self.get_list(query.to_request("/adminRoles/lite")).await
    }

    /// The role with this id.
    ///
    /// # Errors
    ///
    /// [`Error::Service`] if there is no such role or the read is refused, or any failure of the read.
    pub async fn role(&self, id: Id) -> Result<Role, Error> {
        self.get_by_id("/adminRoles", id, Role::id).await
    }

    /// The role with exactly this name or id.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] if no role or several match, or any failure of a read.
    pub async fn find_role(&self, name_or_id: &str) -> Result<Role, Error> {
        let listed = Tenant::new(Vec::new(), self.known_roles().await?).find_role(name_or_id)?.clone();
        match listed.id() {
            Some(id) => self.role(id).await,
            None => Ok(listed),
        }
    }

    /// Every role. A caller who may not read the full list gets the summaries, with ranks unknown.
    pub(crate) async fn known_roles(&self) -> Result<Vec<Role>, Error> {
        let query = RoleQuery::default();
        match unless_denied(self.roles(&query).await)? {
            Some(roles) => Ok(roles),
            None => Ok(self.role_summaries(&query).await?.into_iter().map(Role::from).collect()),
        }
    }
}
