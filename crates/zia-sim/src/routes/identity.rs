//! ZIdentity's read-only view of the human admins.

use serde_json::json;
use zia_transport::Response;

use super::{Context, accounts};
use crate::reply::{Reply, ensure, error, not_found, ok};
use crate::state::{Fields, Object};

pub(super) fn dispatch(cx: &Context<'_>, route: &str, id: i64) -> Reply {
    ensure(cx.options.zidentity && cx.via_one_api, || {
        error(403, "FORBIDDEN", "The client has no ZIdentity permission")
    })?;
    let admins: Vec<_> =
        cx.state.accounts.iter().filter(|account| accounts::is_human(cx.state, account)).collect();
    match route {
        "GET /users" => {
            let matching: Vec<_> = admins
                .into_iter()
                .filter(|account| cx.matches(account, "loginname", &["loginName"]))
                .collect();
            let (offset, limit) =
                (cx.query_number("offset").unwrap_or(0), cx.query_number("limit").unwrap_or(100).min(1_000));
            let records: Vec<_> =
                matching.iter().skip(offset).take(limit).map(|account| record(account)).collect();
            ok(
                json!({ "pageOffset": offset, "pageSize": limit, "totalRecord": matching.len(), "records": records }),
            )
        }
        "GET /users/{id}/admin-entitlements" => {
            let role = admins
                .iter()
                .find(|account| account.id() == id)
                .and_then(|account| cx.state.role_of(account))
                .ok_or_else(not_found)?;
            let role = json!({ "id": role.id().to_string(), "name": role.text("name"), "displayName": role.text("name") });
            ok(json!([{ "roles": [role], "service": { "serviceName": "ZIA", "cloudName": "zscalerthree" } }]))
        }
        _ => Err(Response::new(404)),
    }
}

fn record(account: &Object) -> serde_json::Value {
    json!({
        "id": account.id().to_string(),
        "loginName": account.text("loginName"),
        "displayName": account.text("userName"),
        "primaryEmail": account.text("email"),
        "status": !account.flag("disabled"),
        "department": {},
        "idp": {},
    })
}
