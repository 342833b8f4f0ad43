//! Real responses, through the client's own decoding.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Value, json};
use zia_admin::{AccountQuery, Activation, Client, RoleQuery, ServiceErrorKind as Kind};
use zia_model::{Account, AccountKind, ActivationStatus, Directory, Id, Rank, Role, Roster};
use zia_transport::{Request, Response, Transport, TransportError, async_trait};

#[derive(Clone, Deserialize)]
struct Recorded {
    method: String,
    target: String,
    status: u16,
    headers: BTreeMap<String, String>,
    body: String,
}

impl Recorded {
    fn path(&self) -> &str {
        self.target.trim_start_matches("/zia/api/v1").split('?').next().unwrap_or_default()
    }
}

/// Gives the recorded response to a request for `path`, and 404 to any other.
struct Answering {
    path: String,
    recorded: Recorded,
}

#[async_trait]
impl Transport for Answering {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        let Recorded { status, headers, body, .. } = &self.recorded;
        let response = Response::new(*status).with_body(body.as_str());
        let mut response = response;
        for (name, value) in headers {
            response = response.with_header(name, value);
        }
        Ok(if request.path() == self.path { response } else { Response::new(404) })
    }
}

pub(crate) fn run(folder: &Path) -> Result<()> {
    let entries = folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "json"));
    files.sort();

    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let mut total = 0;
    let mut failed = 0;
    for file in files {
        for recorded in serde_json::from_slice::<Vec<Recorded>>(&std::fs::read(file)?)? {
            let verdict = match recorded.status {
                200..300 => runtime.block_on(check_success(&recorded)),
                _ => runtime.block_on(check_failure(&recorded)),
            };
            let (word, what) =
                verdict.map_or_else(|error| ("FAIL", format!("{error:#}")), |what| ("ok", what));
            println!("{word:<4} {} {} {}: {what}", recorded.status, recorded.method, recorded.path());
            total += 1;
            failed += usize::from(word != "ok");
        }
    }
    let identity = folder.join("identity/calls.json");
    if identity.exists() {
        let (checked, misread) = runtime.block_on(crate::identity_conformance::run(&identity))?;
        total += checked;
        failed += misread;
    }
    ensure!(total > 0, "{} holds no recordings", folder.display());
    ensure!(failed == 0, "{failed} of {total} responses were misread");
    println!("All {total} responses are read rightly.");
    Ok(())
}

async fn check_success(recorded: &Recorded) -> Result<String> {
    let client = Client::new(Answering { path: recorded.path().to_owned(), recorded: recorded.clone() });
    let reader = client.reader();
    let raw = recorded.body.parse::<Value>()?;
    let id = Id::new(raw["id"].as_i64().unwrap_or_default());
    let directory = async |directory| {
        let entities = reader.directory(directory).await?;
        ensure_rows(&raw, entities.iter().map(|entity| json!(entity)))
    };
    match recorded.path().replace(&format!("/{id}"), "/{id}").as_str() {
        "/status" => ensure!(reader.status().await? == ActivationStatus::Active),
        "/status/activate" => ensure!(matches!(client.activate().await?, Activation::Active)),
        "/adminUsers" => return check_partners(&client, &raw).await,
        "/adminUsers/{id}" => ensure_partner(&reader.account(id).await?, Some(true))?,
        "/adminRoles/{id}" => return check_super_admin(&reader.role(id).await?, &raw),
        "/adminRoles/lite" => {
            let roles: Vec<_> =
                reader.role_summaries(&RoleQuery::default()).await?.into_iter().map(Role::from).collect();
            ensure!(
                roles.iter().all(|role| role.rank().is_none()),
                "a rank from the short list was believed"
            );
            return ensure_rows(
                &raw,
                roles.iter().map(
                    |role| json!({ "id": role.id(), "name": role.name(), "roleType": role.role_type() }),
                ),
            );
        }
        "/users" | "/users/auditors" => {
            // An auditor's row has the shape of a user's.
            let client = Client::new(Answering { path: "/users".to_owned(), recorded: recorded.clone() });
            let users = client.reader().users(None).await?;
            return ensure_rows(&raw, users.iter().map(|user| json!({ "id": user.id(), "name": user.name(), "groups": user.membership().groups() })));
        }
        "/users/{id}" => {
            let user = reader.user(id).await?;
            ensure!(user.name().is_none() && user.is_admin(), "the encoded name was kept");
        }
        "/groups" => return directory(Directory::Groups).await,
        "/departments" => return directory(Directory::Departments).await,
        "/locations/lite" => return directory(Directory::Locations).await,
        "/locations/groups/lite" => return directory(Directory::LocationGroups).await,
        _ => bail!("no check knows this path"),
    }
    Ok("as recorded".to_owned())
}

/// Each decoded row has the values of its raw one, and none is missing.
fn ensure_rows(raw: &Value, decoded: impl ExactSizeIterator<Item = Value>) -> Result<String> {
    let raw = raw.as_array().context("it is not a list")?;
    ensure!(decoded.len() == raw.len(), "{} of {} rows were read", decoded.len(), raw.len());
    for (row, raw) in decoded.zip(raw) {
        ensure!(
            row.as_object().into_iter().flatten().all(|(key, value)| raw[key] == *value),
            "{raw} was read as {row}"
        );
    }
    Ok(format!("{} rows", raw.len()))
}

fn ensure_partner(account: &Account, password_login: Option<bool>) -> Result<()> {
    ensure!((account.kind(), account.rank()) == (AccountKind::Partner, Some(Rank::LOWEST)), "{account:?}");
    ensure!(account.scope().is_some_and(|scope| scope.is_organization()), "{account:?}");
    ensure!(account.password_login() == password_login, "{account:?}");
    Ok(())
}

async fn check_partners(client: &Client, raw: &Value) -> Result<String> {
    let listing = client.reader().accounts(&AccountQuery::default()).await?;
    let accounts = listing.accounts();
    ensure!(accounts.len() == 11, "{} accounts", accounts.len());
    accounts.iter().try_for_each(|account| ensure_partner(account, None))?;
    ensure!(json!(accounts) == *raw, "the records did not survive a round trip");
    ensure!(listing.completeness().hides_all_admins(), "a list with no human admin passed for complete");
    ensure!(Roster::export(&zia_model::Tenant::new(accounts.to_vec(), Vec::new())).admins().len() == 11);
    Ok("11 partner clients, intact after a round trip, and the list is known to be incomplete".to_owned())
}

fn check_super_admin(role: &Role, raw: &Value) -> Result<String> {
    ensure!((role.name(), role.rank()) == ("Super Admin", Some(Rank::HIGHEST)), "{role:?}");
    ensure!(role.permissions().len() == 74 && role.manages_admins() == Some(true) && !role.is_editable());
    ensure!(
        json!(role) == *raw && json!(role.permissions()) == raw["featurePermissions"],
        "the round trip changed it"
    );
    Ok("Super Admin at rank 0, its 74 permissions intact after a round trip".to_owned())
}

/// Every call reads errors in one place, so any call will do to provoke one.
async fn check_failure(recorded: &Recorded) -> Result<String> {
    let client = Client::new(Answering { path: "/status".to_owned(), recorded: recorded.clone() });
    let error = client.reader().status().await.err().context("it passed for a success")?;
    let typed = error.service().context("it is not typed as the service's error")?;
    let failure = typed.failure();
    let raw = recorded.body.parse::<Value>().unwrap_or_default();
    let expected = match (recorded.status, raw["code"].as_str()) {
        (400 | 406, _) => Kind::Rejected,
        (401, _) => Kind::Unauthorized,
        (403, Some("INVALID_OPERATION")) => Kind::ZIdentity,
        (403, Some("SCOPE_LIMITED")) => Kind::Forbidden,
        (404, _) => Kind::NotFound,
        (409, Some("EDIT_LOCK_NOT_AVAILABLE")) => Kind::Locked,
        (429, _) => Kind::RateLimited,
        (500, _) => Kind::Breakdown,
        _ => bail!("no check knows this failure"),
    };
    let header = |name: &str| recorded.headers.get(name).map(String::as_str);
    ensure!(typed.kind() == expected, "it is typed as {:?}, not {expected:?}", typed.kind());
    ensure!(
        (failure.code(), failure.transaction_id()) == (raw["code"].as_str(), header("x-transaction-id")),
        "{failure:?}"
    );
    ensure!(
        failure.retry_after().map(|delay| delay.as_secs().to_string()).as_deref() == header("retry-after")
    );
    ensure!(!error.to_string().contains(['<', '{']), "its message is not readable: {error}");
    Ok(format!("{expected:?}"))
}
