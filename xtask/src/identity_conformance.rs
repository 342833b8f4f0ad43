//! ZIdentity's real responses, through the client's own decoding.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Value, json};
use zia_admin::Reader;
use zia_model::internal::Person;
use zia_transport::{Request, Response, Transport, TransportError, async_trait};

#[derive(Clone, Deserialize)]
struct Recorded {
    method: String,
    target: String,
    body: Value,
}

/// Answers with the recorded body. Only first pages were recorded, so any later one is empty.
struct Answering(Value);

#[async_trait]
impl Transport for Answering {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        let is_first = request.query("offset").is_none_or(|offset| offset == "0");
        Ok(Response::new(200).with_json(&if is_first { self.0.clone() } else { json!({ "records": [] }) }))
    }
}

/// Prints a verdict on each response, and returns how many were checked and how many failed.
pub(crate) async fn run(file: &Path) -> Result<(usize, usize)> {
    let mut total = 0;
    let mut failed = 0;
    for recorded in serde_json::from_slice::<Vec<Recorded>>(&std::fs::read(file)?)? {
        let path = recorded
            .target
            .split("/api/v1")
            .last()
            .and_then(|target| target.split('?').next())
            .unwrap_or_default();
        if recorded.method == "DELETE" || path.starts_with("/resource-servers/") {
            println!("skip {} {path} in ZIdentity: zia never asks for it", recorded.method);
            continue;
        }
        let (word, what) = check(path, &recorded.body)
            .await
            .map_or_else(|error| ("FAIL", format!("{error:#}")), |what| ("ok", what));
        println!("{word:<4} {} {path} in ZIdentity: {what}", recorded.method);
        total += 1;
        failed += usize::from(word != "ok");
    }
    Ok((total, failed))
}

async fn check(path: &str, raw: &Value) -> Result<String> {
    let reader = Reader::new(Answering(raw.clone()));
    let reader = zia_admin::internal::IdentityReader::new(&reader);
    let rows = raw["records"].as_array().map_or(&[][..], Vec::as_slice);
    match (path.split('/').nth(1), raw["id"].as_str()) {
        (Some("resource-servers"), _) => check_scopes(rows),
        _ if path.ends_with("/admin-entitlements") => {
            let nobody = Person::from_wire(&json!({ "id": "x" })).context("no user")?;
            let zpa_org = raw[0]["service"]["orgId"].as_str().context("it has no orgId")?;
            let person = reader.entitled(nobody, zpa_org).await?;
            ensure!(!person.is_admin() && person.holdings().len() == 2, "{person:?}");
            Ok(format!("no role in ZIA, and {}", person.holdings().join(", ")))
        }
        (Some("users"), Some(id)) => {
            ensure_user(&reader.identity_user(id).await?, raw).map(|()| "as recorded".to_owned())
        }
        (Some("users"), None) => {
            let users = reader.identity_users().await?;
            ensure!(
                users.len() == rows.len() && !rows.is_empty(),
                "{} of {} rows were read",
                users.len(),
                rows.len()
            );
            for (user, raw) in users.iter().zip(rows) {
                ensure_user(user, raw)?;
            }
            Ok(format!("{} rows, whatever the total says", rows.len()))
        }
        (Some("groups"), Some(id)) => {
            let group = reader.identity_group(id).await?;
            ensure!(group.name() == raw["name"] && group.why_off_limits().is_none(), "{group:?}");
            Ok("a group that may be written to".to_owned())
        }
        (Some("groups"), None) => {
            for raw in rows {
                let found = reader.identity_groups(raw["name"].as_str().unwrap_or_default()).await?;
                let [group] = &found[..] else { bail!("{} groups match {}", found.len(), raw["name"]) };
                ensure!(group.why_off_limits().is_some() == (raw["source"] == "SCIM"), "{group:?}");
            }
            Ok(format!(
                "each of {} is found though the filter is ignored, and SCIM ones are off limits",
                rows.len()
            ))
        }
        _ => bail!("no check knows this path"),
    }
}

fn ensure_user(user: &Person, raw: &Value) -> Result<()> {
    let read = json!(user);
    for (ours, theirs) in [
        ("id", "id"),
        ("login", "loginName"),
        ("name", "displayName"),
        ("email", "primaryEmail"),
        ("source", "source"),
        ("enabled", "status"),
    ] {
        ensure!(read[ours] == raw[theirs], "{theirs} was read as {}", read[ours]);
    }
    Ok(())
}

/// No client was recorded, so this one holds the first recorded scope of every service.
fn check_scopes(servers: &[Value]) -> Result<String> {
    let services = servers.iter().filter_map(|server| server["serviceScopes"].as_array()).flatten();
    let scopes: Vec<_> = services.map(|service| &service["scopes"][0]).collect();
    let record = json!({ "id": "x", "clientResources": [{ "selectedScopes": scopes }] });
    let client = zia_model::internal::ScopeCatalogue::new(&Value::Null, servers)
        .client(&record)
        .context("no client")?;
    let roles = (client.roles(), client.identity_role(), client.possible_roles());
    let ([here], Some(in_zidentity), []) = roles else { bail!("{client:?}") };
    Ok(format!("of {} services, {here} in ZIA and {in_zidentity} in ZIdentity", scopes.len()))
}
