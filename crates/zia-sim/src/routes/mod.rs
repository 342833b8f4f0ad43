//! The API's endpoints.

mod accounts;
mod api_clients;
mod audit;
mod directory;
mod identity;
mod roles;
mod validation;

pub(crate) use accounts::is_human;
pub(crate) use audit::Report;
use serde_json::{Value, json};
use zia_transport::{Api, Request, Response};

use crate::auth::Identity;
use crate::reply::{Reply, ensure, error, invalid, ok};
use crate::state::{Fields, Object, State};
use crate::{FaultKind, OmittedFields, Options};

pub(crate) struct Context<'a> {
    pub(crate) state: &'a mut State,
    pub(crate) request: &'a Request,
    pub(crate) options: &'a Options,
    pub(crate) identity: Identity,
    pub(crate) via_one_api: bool,
    pub(crate) fault: Option<FaultKind>,
    pub(crate) report: &'a mut Option<Report>,
}

pub(crate) fn route_of(request: &Request) -> String {
    // In ZIdentity's paths, every second part is an id.
    let is_id = |at: usize, part: &str| {
        part.parse::<i64>().is_ok() || (request.api() == Api::Identity && at > 0 && at.is_multiple_of(2))
    };
    let path =
        request.path().split('/').enumerate().map(|(at, part)| if is_id(at, part) { "{id}" } else { part });
    format!("{} {}", request.method().as_str(), path.collect::<Vec<_>>().join("/"))
}

pub(crate) fn dispatch(cx: &mut Context<'_>) -> Reply {
    let id = cx.request.path().split('/').find_map(|part| part.parse().ok()).unwrap_or_default();
    let route = route_of(cx.request);
    if cx.request.api() == Api::Identity {
        return identity::dispatch(cx);
    }
    match route.as_str() {
        "GET /adminUsers" => accounts::list(cx),
        "GET /adminUsers/me" => accounts::me(cx),
        "GET /adminUsers/{id}" => accounts::get(cx, id),
        "POST /adminUsers" => accounts::create(cx),
        "PUT /adminUsers/{id}" => accounts::update(cx, id),
        "DELETE /adminUsers/{id}" => accounts::delete(cx, id),
        "POST /adminUsers/{id}/convertToUser" => accounts::convert(cx, id),
        "GET /adminRoles" => roles::list(cx, roles::Detail::Full),
        "GET /adminRoles/lite" => roles::list(cx, roles::Detail::Lite),
        "GET /adminRoles/{id}" => roles::get(cx, id),
        "POST /adminRoles" => roles::create(cx),
        "PUT /adminRoles/{id}" => roles::update(cx, id),
        "DELETE /adminRoles/{id}" => roles::delete(cx, id),
        "GET /users" => directory::users(cx),
        "GET /users/auditors" => directory::auditors(cx),
        "GET /users/{id}" => directory::user(cx, id),
        "POST /users" => directory::create_user(cx),
        "GET /groups" | "GET /groups/lite" => directory::entities(cx, &cx.state.groups),
        "GET /departments" | "GET /departments/lite" => directory::entities(cx, &cx.state.departments),
        "GET /locations/lite" => directory::locations(cx),
        "GET /locations/groups" | "GET /locations/groups/lite" => {
            directory::entities(cx, &cx.state.location_groups)
        }
        "GET /passwordExpiry/settings" | "PUT /passwordExpiry/settings" => password_expiry(cx),
        "GET /orgInformation/lite" => organization(cx),
        "GET /remoteAssistance" => remote_assistance(cx),
        "GET /status" => status(cx),
        "POST /status/activate" => activate(cx),
        "POST /auditlogEntryReport" => audit::request(cx),
        "GET /auditlogEntryReport" => audit::status(cx),
        "GET /auditlogEntryReport/download" => audit::download(cx),
        _ => Err(Response::new(404)),
    }
}

impl Context<'_> {
    fn caller(&self) -> Option<&Object> {
        match &self.identity {
            Identity::Admin(login) => self.state.account_by_login(login),
            Identity::Client => None,
        }
    }

    fn caller_role(&self) -> Option<&Object> {
        self.state.role_of(self.caller()?)
    }

    fn caller_rank(&self) -> i64 {
        if matches!(self.identity, Identity::Client) { 0 } else { self.caller_role().map_or(7, rank_of) }
    }

    fn ensure_may_write(&self, feature: &str) -> Result<(), Response> {
        let is_granted = |role: &Object| {
            role.get("featurePermissions").is_some_and(|granted| granted[feature] == "READ_WRITE")
        };
        let allowed = matches!(self.identity, Identity::Client) || self.caller_role().is_some_and(is_granted);
        ensure(allowed, || error(403, "RBA_LIMITED", "The caller's role does not allow this"))
    }

    fn may_manage_rank(&self, rank: i64) -> bool {
        let own = self.caller_rank();
        own == 0 || rank > own || (rank == own && !self.options.strict_rank)
    }

    fn query_flag(&self, name: &str, default: bool) -> bool {
        self.request.query(name).map_or(default, |value| value.eq_ignore_ascii_case("true"))
    }

    fn query_number(&self, name: &str) -> Option<usize> {
        self.request.query(name)?.parse().ok()
    }

    /// Whether any of `keys` contains the query parameter `name`, if that was given.
    fn matches(&self, record: &Object, name: &str, keys: &[&str]) -> bool {
        self.request.query(name).is_none_or(|part| {
            keys.iter().any(|key| record.text(key).to_lowercase().contains(&part.to_lowercase()))
        })
    }

    fn body(&self) -> Result<Object, Response> {
        ensure(
            self.request.header("content-type").is_some_and(|kind| kind.starts_with("application/json")),
            || Response::new(415),
        )?;
        let mut body: Object = serde_json::from_slice(self.request.body())
            .map_err(|_| Response::new(400).with_json(&json!({ "message": "Request body is invalid." })))?;
        body.retain(|_, value| !value.is_null());
        Ok(body)
    }

    /// What a PUT makes of `body`, given the record that it replaces.
    fn replacing(&self, old: &Object, body: &Object) -> Object {
        let mut record =
            if self.options.omitted_fields == OmittedFields::Keep { old.clone() } else { Object::new() };
        record.extend(body.clone());
        record
    }

    fn page<'r>(
        &self,
        rows: impl Iterator<Item = &'r Object>,
        max_size: usize,
        show: impl Fn(&Object) -> Object,
    ) -> Reply {
        let asked = self.query_number("pageSize").unwrap_or(100);
        ensure((1..=max_size).contains(&asked), || {
            error(400, "OUT_OF_RANGE_PAGE_SIZE", "Page size is out of range")
        })?;
        let size = asked.min(self.options.page_cap.unwrap_or(asked));
        let page = match self.fault {
            Some(FaultKind::IgnoredPage) => 1,
            _ => self.query_number("page").unwrap_or(1).max(1),
        };
        let held_back = if self.fault == Some(FaultKind::ShortPage) { size / 2 } else { 0 };
        let end_of = |page: usize| page.saturating_mul(size) - if page >= 2 { held_back } else { 0 };
        let start = end_of(page - 1);
        let end = end_of(page);
        let mut rows: Vec<_> = rows.take(end).collect();
        if self.fault == Some(FaultKind::Overlap) && (1..rows.len()).contains(&start) {
            rows[start] = rows[start - 1];
        }
        ok(rows.into_iter().skip(start).map(|row| Value::Object(show(row))).collect::<Vec<_>>())
    }

    fn saved(&mut self, action: &str, resource: &str) {
        "PENDING".clone_into(&mut self.state.status);
        self.state.log(&self.audit_name(), action, resource);
    }

    fn audit_name(&self) -> String {
        match &self.identity {
            Identity::Admin(login) => login.clone(),
            Identity::Client => "oauth-automation$@1234567.zscalerthree.net".to_owned(),
        }
    }
}

fn rank_of(role: &Object) -> i64 {
    role.get("rank").and_then(Value::as_i64).unwrap_or(7)
}

fn password_expiry(cx: &mut Context<'_>) -> Reply {
    ensure(!cx.options.zidentity, || {
        error(403, "INVALID_OPERATION", "Not allowed for one identity enabled tenants")
    })?;
    if cx.request.is_write() {
        cx.ensure_may_write("ADMINISTRATOR_MANAGEMENT")?;
        let settings = cx.body()?.only(&["passwordExpirationEnabled", "passwordExpiryDays"]);
        let days = settings.get("passwordExpiryDays").and_then(Value::as_i64);
        ensure(days.is_some_and(|days| (15..=365).contains(&days)), || {
            invalid("passwordExpiryDays must be from 15 to 365")
        })?;
        cx.state.password_expiry = settings;
        cx.saved("Update", "Password expiry");
    }
    ok(cx.state.password_expiry.clone())
}

fn remote_assistance(cx: &Context<'_>) -> Reply {
    let mut settings = crate::state::object(json!({
        "viewOnlyUntil": 0, "fullAccessUntil": 0, "usernameObfuscated": false, "deviceInfoObfuscate": false, "aiPromptObfuscate": false,
    }));
    settings.extend(cx.state.remote_assistance.clone());
    ok(settings)
}

fn organization(cx: &Context<'_>) -> Reply {
    ok(
        json!({ "orgId": cx.state.org_id, "name": "Sample Company", "cloudName": "zscalerthree.net", "domains": cx.state.domains }),
    )
}

fn status(cx: &mut Context<'_>) -> Reply {
    if cx.state.status == "INPROGRESS" {
        "ACTIVE".clone_into(&mut cx.state.status);
    }
    ok(json!({ "status": cx.state.status }))
}

fn activate(cx: &mut Context<'_>) -> Reply {
    let status = match cx.fault {
        Some(FaultKind::Queued) => "PENDING",
        Some(FaultKind::InProgress) => "INPROGRESS",
        _ => "ACTIVE",
    };
    status.clone_into(&mut cx.state.status);
    cx.state.log(&cx.audit_name(), "Activate", "");
    ok(json!({ "status": status }))
}
