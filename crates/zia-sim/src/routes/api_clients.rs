//! ZIdentity's API clients, their secrets, and the resource server that their scopes belong to.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::zidentity::{ApiClient, Directory, Grant};

const SERVER: (&str, &str) = ("api0sample", "Zscaler APIs");
const YEAR: i64 = 365 * 86_400;

pub(super) fn service_id(org: i64) -> String {
    format!("s{org}sample")
}

fn scope(grant: &Grant) -> Value {
    let role: String = grant.role.chars().filter(char::is_ascii_alphanumeric).collect();
    json!({ "id": format!("{}::r{}", service_id(grant.org), role.to_lowercase()), "name": format!("Role:{}", grant.role) })
}

pub(super) fn shown(client: &ApiClient) -> Value {
    let scopes: Vec<_> = client.grants.iter().map(scope).collect();
    json!({
        "id": client.id, "name": client.name, "description": "", "status": client.enabled, "accessTokenLifeTime": 3_600,
        "clientAuthentication": { "authType": "SECRET" },
        "clientResources": [{ "id": SERVER.0, "name": SERVER.1, "defaultApi": true, "selectedScopes": scopes }],
    })
}

pub(super) fn secrets(client: &ApiClient) -> Value {
    let secret = |(number, expiry): (usize, &i64)| json!({ "id": format!("k{number}sample"), "value": "****Smpl", "createdAt": expiry.saturating_sub(YEAR).max(0), "expiresAt": expiry });
    client.secrets_expire.iter().enumerate().map(secret).collect()
}

/// A service here has no organization id, so two linked tenants look alike.
pub(super) fn resource_server(directory: &Directory) -> Value {
    let of_people = directory
        .users
        .iter()
        .flat_map(|person| &person.grants)
        .chain(directory.groups.iter().flat_map(|group| &group.grants));
    let mut services: BTreeMap<_, BTreeSet<_>> =
        of_people.map(|grant| ((&grant.service, grant.org), BTreeSet::new())).collect();
    for grant in directory.api_clients.iter().flat_map(|client| &client.grants) {
        services.entry((&grant.service, grant.org)).or_default().insert(&grant.role);
    }
    let entry = |((name, org), roles): ((&String, i64), BTreeSet<&String>)| {
        let scopes: Vec<_> = roles
            .into_iter()
            .map(|role| scope(&Grant { service: name.clone(), org, role: role.clone() }))
            .collect();
        let mut service =
            json!({ "id": service_id(org), "name": name, "displayName": name, "zapsOnboarded": false });
        if name != "ZIAM" {
            service["cloudName"] = "zscalerthree.net".into();
            service["orgName"] = "Sample Company".into();
        }
        json!({ "service": service, "scopes": scopes })
    };
    let entries: Vec<_> = services.into_iter().map(entry).collect();
    json!({ "id": SERVER.0, "name": SERVER.1, "displayName": SERVER.1, "description": "", "primaryAud": "https://api.zscaler.com", "defaultApi": true, "serviceScopes": entries })
}
