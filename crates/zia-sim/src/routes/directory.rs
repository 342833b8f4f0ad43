//! Users, groups, departments and locations.

use serde_json::{Value, json};

use super::Context;
use super::validation::{on_own_domain, reference, references, required, take_password};
use crate::reply::{Reply, ensure, error, not_found, ok};
use crate::state::{Fields, Object, State, find, object};

pub(super) fn entities(cx: &Context<'_>, all: &[Object]) -> Reply {
    cx.page(all.iter().filter(|entity| cx.matches(entity, "search", &["name"])), 1_000, Object::clone)
}

pub(super) fn locations(cx: &Context<'_>) -> Reply {
    let parent_of =
        |location: &Object| location.get("parentId").and_then(Value::as_i64).filter(|id| *id != 0);
    let is_parent =
        |location: &Object| cx.state.locations.iter().any(|other| parent_of(other) == Some(location.id()));
    let is_included = |location: &&Object| {
        (parent_of(location).is_none() || cx.query_flag("includeSubLocations", false))
            && (!is_parent(location) || cx.query_flag("includeParentLocations", false))
    };
    entities(cx, &cx.state.locations.iter().filter(is_included).cloned().collect::<Vec<_>>())
}

pub(super) fn users(cx: &Context<'_>) -> Reply {
    cx.page(cx.state.users.iter().filter(|user| cx.matches(user, "name", &["name"])), 10_000, Object::clone)
}

pub(super) fn auditors(cx: &Context<'_>) -> Reply {
    let row = |account: &Object| json!({ "id": account.id(), "name": account.text("userName"), "email": account.text("email") });
    ok(cx.state.accounts.iter().filter(|account| account.flag("isAuditor")).map(row).collect::<Vec<_>>())
}

/// Read by id, a user's name comes back as an opaque blob.
pub(super) fn user(cx: &Context<'_>, id: i64) -> Reply {
    let mut user = find(&cx.state.users, id).ok_or_else(not_found)?.clone();
    user.set("name", format!("{:A<43x}=", id.unsigned_abs().wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    ok(user)
}

pub(super) fn create_user(cx: &mut Context<'_>) -> Reply {
    cx.ensure_may_write("USER_MANAGEMENT")?;
    let mut body = cx.body()?;
    required(&body, "name", 127)?;
    required(&body, "email", 127)?;
    on_own_domain(cx.state, body.text("email"))?;
    ensure(take_password(&mut body)? || cx.state.single_sign_on, || {
        error(400, "EMPTY_NEW_PASSWORD", "A password is required")
    })?;
    let is_taken =
        cx.state.users.iter().any(|user| user.text("email").eq_ignore_ascii_case(body.text("email")));
    ensure(!is_taken, || error(409, "DUPLICATE_ITEM", "A user with this email already exists"))?;

    let mut user = body.only(&["name", "email", "comments"]);
    user.set("groups", references(&cx.state.groups, &body, "groups")?);
    user.set("department", reference(&cx.state.departments, body.get("department").unwrap_or(&Value::Null))?);
    user.set("adminUser", false);
    user.set("id", cx.state.new_id());
    cx.state.users.push(user.clone());
    cx.saved("Create", user.text("email"));
    ok(user)
}

/// Flags the user behind a new admin, creating it if need be. Returns the id that they share.
pub(super) fn promote(state: &mut State, login: &str, name: &str) -> i64 {
    if let Some(user) = state.users.iter_mut().find(|user| user.text("email").eq_ignore_ascii_case(login)) {
        user.set("adminUser", true);
        return user.id();
    }
    let id = state.new_id();
    let service_admin = |all: &[Object]| {
        all.iter()
            .find(|entity| entity.text("name") == "Service Admin")
            .map(|entity| entity.only(&["id", "name"]))
    };
    let groups = Vec::from_iter(service_admin(&state.groups));
    let department = service_admin(&state.departments);
    state.users.push(object(json!({ "id": id, "name": name, "email": login, "groups": groups, "department": department, "adminUser": true })));
    id
}
