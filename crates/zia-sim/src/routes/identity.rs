//! ZIdentity's API, in the shapes that were recorded.

use serde_json::{Value, json};
use zia_transport::{Method, Request, Response};

use super::{Context, api_clients};
use crate::reply::{Reply, ensure, ok};
use crate::state::{Fields, Object, State};
use crate::zidentity::{ApiClient, Directory, Grant, Group, Lagging, NoEntitlements, Permission, Person};

/// The recorded totals were higher than the number of rows.
const OVERSTATED_BY: usize = 2;

fn refusal(status: u16, detail: &str) -> Response {
    Response::new(status)
        .with_json(&json!({ "type": "about:blank", "title": detail, "status": status, "detail": detail }))
}

pub(super) fn dispatch(cx: &mut Context<'_>) -> Reply {
    let reply = answer(cx);
    if cx.request.is_write() && reply.is_ok() {
        flag_admins(cx.state);
    }
    reply
}

/// ZIA follows ZIdentity in which of its users it calls admins.
fn flag_admins(state: &mut State) {
    let Some(directory) = &state.zidentity else { return };
    for person in directory.users.iter().filter(|person| directory.lagging.contains_key(&person.id)) {
        let is_admin = directory
            .grants_of(person)
            .iter()
            .any(|grant| grant.service == "ZIA" && grant.org == state.org_id);
        if let Some(user) = state.users.iter_mut().find(|user| user.text("email") == person.login) {
            user.set("adminUser", is_admin);
        }
    }
}

fn answer(cx: &mut Context<'_>) -> Reply {
    let lacks_permission = || refusal(401, "unauthorized");
    ensure(cx.options.zidentity && cx.via_one_api, lacks_permission)?;
    let directory = cx.state.zidentity.as_mut().ok_or_else(lacks_permission)?;
    let request = cx.request;
    match (&directory.permission, request.is_write()) {
        (Permission::None, _) | (Permission::View, true) => return Err(lacks_permission()),
        (Permission::View | Permission::Manage, _) => {}
    }
    let page = |rows: Vec<&dyn Record>| page(request, cx.options.page_cap, &rows);
    let filter = |name: &str| {
        if directory.ignores_filters { None } else { request.query(name).map(str::to_lowercase) }
    };
    let path: Vec<_> = request.path().split('/').skip(1).collect();
    match (request.method(), &path[..]) {
        (Method::Get, ["users"]) => {
            let login = filter("loginname");
            let is_match = |person: &&Person| {
                login.as_ref().is_none_or(|login| person.login.eq_ignore_ascii_case(login))
            };
            page(directory.users.iter().filter(is_match).map(|person| person as _).collect())
        }
        (Method::Get, ["groups"]) => {
            let part = filter("name[like]").unwrap_or_default();
            let matching = directory.groups.iter().filter(|group| group.name.to_lowercase().contains(&part));
            page(matching.map(|group| group as _).collect())
        }
        (Method::Get, ["users", id]) => ok(person(directory, id)?.shown()),
        (Method::Get, ["groups", id]) => ok(group(directory, id)?.shown()),
        (Method::Get, ["groups", id, "users"]) => {
            let group = group(directory, id)?;
            let members = directory.users.iter().filter(|person| directory.has_member(group, person));
            page(members.map(|person| person as _).collect())
        }
        (Method::Get, ["users", id, "groups"]) => {
            let person = person(directory, id)?;
            let groups = directory.groups.iter().filter(|group| directory.has_member(group, person));
            page(groups.map(|group| group as _).collect())
        }
        (Method::Get, ["users", id, "admin-entitlements"]) => entitlements(directory, id),
        (Method::Get, ["users", id, "service-entitlements"]) => {
            let products = person(directory, id)?.products.iter();
            ok(products
                .map(|name| json!({ "service": service(&format!("s{name}sample"), name, cx.state.org_id) }))
                .collect::<Vec<_>>())
        }
        (Method::Put, ["users", id]) => replace_user(directory, id, request),
        (Method::Get, ["api-clients"]) => {
            page(directory.api_clients.iter().map(|client| client as _).collect())
        }
        (Method::Get, ["api-clients", id]) => ok(api_clients::shown(api_client(directory, id)?)),
        (Method::Get, ["api-clients", id, "secrets"]) => ok(api_clients::secrets(api_client(directory, id)?)),
        (Method::Get, ["resource-servers"]) => page(vec![&api_clients::resource_server(directory)]),
        (Method::Post, ["groups", group, "users", id]) => {
            set_member(directory, group, id, Method::Post).and(ok(json!({})))
        }
        (Method::Delete, ["groups", group, "users", id]) => set_member(directory, group, id, Method::Delete),
        _ => Err(refusal(404, "Not Found")),
    }
}

trait Record {
    fn shown(&self) -> Value;
}

impl Record for Person {
    fn shown(&self) -> Value {
        let mut record = crate::state::object(json!({
            "id": self.id, "loginName": self.login, "displayName": self.name, "primaryEmail": self.email,
            "status": self.enabled, "source": self.source, "department": {}, "idp": {}, "customAttrsInfo": {},
        }));
        record.extend(self.details.clone());
        record.into()
    }
}

impl Record for ApiClient {
    fn shown(&self) -> Value {
        api_clients::shown(self)
    }
}

impl Record for Value {
    fn shown(&self) -> Value {
        self.clone()
    }
}

fn api_client<'a>(directory: &'a Directory, id: &str) -> Result<&'a ApiClient, Response> {
    directory.api_clients.iter().find(|client| client.id == id).ok_or_else(|| refusal(404, "No such client"))
}

/// It takes the whole user, so what it is not sent is lost.
fn replace_user(directory: &mut Directory, id: &str, request: &Request) -> Reply {
    let body: Object =
        serde_json::from_slice(request.body()).map_err(|_| refusal(400, "The body is not a user"))?;
    let has_all = ["loginName", "displayName", "primaryEmail"].iter().all(|key| !body.text(key).is_empty());
    ensure(has_all && body.get("status").is_some_and(Value::is_boolean), || {
        refusal(400, "A required field is missing")
    })?;
    let user = directory
        .users
        .iter_mut()
        .find(|person| person.id == id)
        .ok_or_else(|| refusal(404, "No such user"))?;
    user.login = body.text("loginName").to_owned();
    user.name = body.text("displayName").to_owned();
    user.email = body.text("primaryEmail").to_owned();
    user.enabled = body.flag("status");
    user.details = body.only(&["firstName", "lastName", "secondaryEmail", "department", "customAttrsInfo"]);
    user.details.retain(|_, value| *value != json!({}));
    let shown = user.shown();
    directory.revision += 1;
    ok(shown)
}

impl Record for Group {
    fn shown(&self) -> Value {
        json!({
            "id": self.id, "name": self.name, "source": self.source, "dynamicGroup": self.dynamic,
            "adminEntitlementEnabled": true, "serviceEntitlementEnabled": true,
        })
    }
}

fn person<'a>(directory: &'a Directory, id: &str) -> Result<&'a Person, Response> {
    directory.users.iter().find(|person| person.id == id).ok_or_else(|| refusal(404, "No such user"))
}

fn group<'a>(directory: &'a Directory, id: &str) -> Result<&'a Group, Response> {
    directory.groups.iter().find(|group| group.id == id).ok_or_else(|| refusal(404, "No such group"))
}

fn page(request: &Request, cap: Option<usize>, rows: &[&dyn Record]) -> Reply {
    let number = |name: &str| request.query(name).and_then(|value| value.parse::<usize>().ok());
    let offset = number("offset").unwrap_or(0);
    let limit = number("limit").unwrap_or(100).min(cap.unwrap_or(1_000)).min(1_000);
    let records: Vec<_> = rows.iter().skip(offset).take(limit).map(|row| row.shown()).collect();
    let total = if rows.len() > limit { rows.len() + OVERSTATED_BY } else { rows.len() };
    let mut page = json!({ "pageOffset": offset, "pageSize": limit, "results_total": total, "totalRecord": total, "records": records });
    let next = offset.saturating_add(limit);
    if next < rows.len() {
        page["next_link"] =
            format!("https://identity.invalid/admin/api/v1{}?offset={next}", request.path()).into();
    }
    ok(page)
}

fn service(id: &str, name: &str, org: i64) -> Value {
    json!({
        "id": id, "serviceName": name, "orgId": org.to_string(), "orgName": "Sample Company",
        "cloudName": "zscalerthree", "cloudDomainName": "zscalerthree.net",
    })
}

fn entitlements(directory: &mut Directory, id: &str) -> Reply {
    let mut grants = directory.grants_of(person(directory, id)?);
    if let Some(lagging) = directory.lagging.remove(id).filter(|lagging| lagging.reads_left > 0) {
        grants.clone_from(&lagging.shown);
        directory.lagging.insert(id.to_owned(), Lagging { reads_left: lagging.reads_left - 1, ..lagging });
        directory.revision += 1;
    }
    if let Some((time, old)) = directory.recent.get(id) {
        let lags = |grant: &Grant| {
            let more = if grant.service == "ZIA" { 0 } else { directory.other_products_lag_ms };
            time.elapsed().as_millis() < directory.lag_ms.saturating_add(more).into()
        };
        grants.retain(|grant| !lags(grant));
        grants.extend(old.iter().filter(|grant| lags(grant)).cloned());
    }
    match directory.no_entitlements {
        NoEntitlements::EmptyBody if grants.is_empty() => return Ok(Response::new(200)),
        NoEntitlements::NotFound if grants.is_empty() => return Err(refusal(404, "Not Found")),
        _ => {}
    }
    let shown = |grant: &Grant| {
        let service = service(&api_clients::service_id(grant.org), &grant.service, grant.org);
        json!({ "roles": [{ "id": format!("r{}sample", grant.role.len()), "name": grant.role }], "service": service })
    };
    ok(grants.iter().map(shown).collect::<Vec<_>>())
}

/// Nobody knows whether a write to a SCIM group is refused, so here it is accepted.
fn set_member(directory: &mut Directory, group_id: &str, id: &str, method: Method) -> Reply {
    ensure(!group(directory, group_id)?.dynamic, || {
        refusal(400, "A dynamic group's members cannot be changed")
    })?;
    let shown = directory.grants_of(person(directory, id)?);
    directory.recent.insert(id.to_owned(), (tokio::time::Instant::now(), shown.clone()));
    directory.lagging.insert(id.to_owned(), Lagging { reads_left: directory.lag_reads, shown });
    directory.revision += 1;
    for group in directory.groups.iter_mut().filter(|group| group.id == group_id) {
        group.members.retain(|member| member != id);
        if method == Method::Post {
            group.members.push(id.to_owned());
        }
    }
    Ok(Response::new(204))
}
