//! Reading a tenant.

mod accounts;
mod directory;
mod evidence;
mod identity;
mod paging;

mod roles;

mod progress;
mod snapshot;
mod ways_in;
mod whole;

use std::sync::Arc;

pub use accounts::{AccountQuery, Listing};
pub(crate) use directory::with_name;
pub(crate) use evidence::Search;
pub use identity::{IdentityReader, TrialResult};
pub use progress::{Progress, Task};
pub use roles::RoleQuery;
use serde::de::DeserializeOwned;
use serde_json::Value;
use zia_model::{ActivationStatus, PasswordExpiry};
use zia_transport::{Request, Response, Transport};

use crate::error::{Error, ServiceError};

/// A transport whose error replies come back as errors.
#[derive(Clone)]
pub(crate) struct Link(pub(crate) Arc<dyn Transport>);

impl Link {
    pub(crate) async fn send(&self, request: Request) -> Result<Response, Error> {
        let response = self.0.send(request.clone()).await?;
        ServiceError::of(&request, &response)
            .map_or(Ok(response), |error| Err(Error::Service(Box::new(error))))
    }
}

/// Reads one tenant, and plans changes to it. It sends nothing but `GET`.
///
/// ```
/// use zia_admin::{AccountQuery, Reader};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let reader = Reader::new(zia_sim::Sim::demo());
/// let listing = reader.accounts(&AccountQuery::default().search("bob")).await?;
///
/// assert_eq!(listing.accounts()[0].login(), "bob.sample@example.com");
/// assert!(listing.completeness().is_complete());
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct Reader {
    pub(crate) link: Link,
    pub(crate) tenant_name: String,
    login: Option<String>,
    pub(crate) api_role: Option<String>,
    pub(crate) observer: Option<progress::Observer>,
}

impl Reader {
    /// A reader over `transport`.
    pub fn new(transport: impl Transport + 'static) -> Self {
        Self::over(Arc::new(transport))
    }

    pub(crate) fn over(transport: Arc<dyn Transport>) -> Self {
        Self {
            link: Link(transport),
            tenant_name: "tenant".to_owned(),
            login: None,
            api_role: None,
            observer: None,
        }
    }

    /// Names the tenant. Saved plans and journals are tied to the name.
    #[must_use]
    pub fn with_tenant_name(mut self, name: impl Into<String>) -> Self {
        self.tenant_name = name.into();
        self
    }

    /// Says which admin the transport signs in as, in case the service will not.
    #[must_use]
    pub fn with_login(mut self, login: impl Into<String>) -> Self {
        self.login = Some(login.into());
        self
    }

    /// Whether saved changes are waiting to be published.
    ///
    /// # Errors
    ///
    /// If the read fails or is refused.
    pub async fn status(&self) -> Result<ActivationStatus, Error> {
        let reply = self.get(Request::get("/status")).await?;
        status_in(&reply)
            .ok_or_else(|| Error::BadReply("the reply to GET /status holds no status".to_owned()))
    }

    /// How far this machine's clock is from the service's, in words, if that is far.
    pub async fn clock_trouble(&self) -> Option<String> {
        self.link.0.send(Request::get("/status")).await.ok()?.clock_trouble()
    }

    /// When admins' passwords expire. Tenants on ZIdentity refuse this.
    ///
    /// # Errors
    ///
    /// If the read fails or is refused.
    pub async fn password_expiry(&self) -> Result<PasswordExpiry, Error> {
        self.get(Request::get("/passwordExpiry/settings")).await
    }

    pub(crate) fn identity(&self) -> IdentityReader<'_> {
        IdentityReader::new(self)
    }

    async fn get<T: DeserializeOwned>(&self, request: Request) -> Result<T, Error> {
        parsed(&request, &self.link.send(request.clone()).await?)
    }

    /// One record, which must be the one that was asked for.
    async fn get_by_id<T: DeserializeOwned>(
        &self,
        collection: &str,
        id: zia_model::Id,
        id_of: fn(&T) -> Option<zia_model::Id>,
    ) -> Result<T, Error> {
        let record = self.get(Request::get(format!("{collection}/{id}"))).await?;
        match id_of(&record) == Some(id) {
            true => Ok(record),
            false => Err(Error::BadReply(format!("the reply to GET {collection}/{id} is not that record"))),
        }
    }

    async fn get_list<T: DeserializeOwned>(&self, request: Request) -> Result<Vec<T>, Error> {
        let rows: Option<Vec<Option<T>>> = self.get(request).await?;
        Ok(rows.into_iter().flatten().flatten().collect())
    }
}

impl std::fmt::Debug for Reader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").field("tenant_name", &self.tenant_name).finish_non_exhaustive()
    }
}

fn parsed<T: DeserializeOwned>(request: &Request, response: &Response) -> Result<T, Error> {
    let body = if response.status() == 204 { b"null" } else { response.body() };
    let body = body.strip_prefix(b"\xef\xbb\xbf").unwrap_or(body);
    serde_json::from_slice(body).map_err(|error| {
        // The parser's own words could quote the reply.
        let why = match error.classify() {
            serde_json::error::Category::Syntax if depth_of(body) > 127 => {
                "it is nested more than 127 levels deep"
            }
            serde_json::error::Category::Data => "it is JSON of another shape",
            serde_json::error::Category::Eof => "it is empty or cut short",
            _ => "it is not JSON",
        };
        Error::BadReply(format!("the reply to GET {} cannot be read: {why}", request.path()))
    })
}

/// How deep JSON nests, which its parser's error does not say in any form but words.
fn depth_of(json: &[u8]) -> usize {
    let mut depth = 0_usize;
    let mut deepest = 0;
    for byte in crate::files::limits::outside_strings(json) {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

pub(crate) fn status_in(reply: &Value) -> Option<ActivationStatus> {
    reply["status"].as_str().map(|status| status.to_owned().into())
}

/// `None` where the service will not tell this caller; any other failure stays an error.
fn unless_denied<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error) if error.is_denial() => Ok(None),
        other => other.map(Some),
    }
}

/// The same for a read that the work can do without, and that a recording may therefore lack.
fn if_known<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error) if error.is_unrecorded() => Ok(None),
        other => unless_denied(other),
    }
}
