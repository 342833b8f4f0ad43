//! `/adminRoles`.

use zia_transport::Response;

use super::validation::required;
use super::{Context, rank_of};
use crate::reply::{Reply, ensure, error, invalid, not_found, ok, one_api_only};
use crate::state::{Fields, Object, find, replace};

const MAX_ROLES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Full,
    Lite,
}

pub(super) fn list(cx: &Context<'_>, detail: Detail) -> Reply {
    let is_included = |role: &&Object| match role.text("roleType") {
        _ if role.flag("isAuditor") => cx.query_flag("includeAuditorRole", false),
        "SDWAN" => cx.query_flag("includePartnerRole", true),
        "PUBLIC_API" => cx.query_flag("includeApiRole", true),
        _ => true,
    };
    let show = |role: &Object| {
        let mut row = if detail == Detail::Lite {
            role.only(&["id", "name", "isAuditor", "roleType", "reportTimeDuration"])
        } else {
            role.clone()
        };
        // The real list says 7 for Super Admin too.
        row.entry("rank").or_insert(7.into());
        row
    };
    ok(cx.state.roles.iter().filter(is_included).map(show).collect::<Vec<_>>())
}

pub(super) fn get(cx: &Context<'_>, id: i64) -> Reply {
    ok(find(&cx.state.roles, id).ok_or_else(not_found)?.clone())
}

pub(super) fn create(cx: &mut Context<'_>) -> Reply {
    let mut role = cx.body()?;
    role.remove("id");
    settle(cx, &mut role)?;
    ensure(cx.state.roles.len() < MAX_ROLES, || {
        error(403, "LIMIT_EXCEEDED", "The organization has too many roles")
    })?;
    if role.text("roleType") == "SDWAN" {
        role.set("alertingAccess", "READ_ONLY");
    }
    role.set("id", cx.state.new_id());
    cx.state.roles.push(role.clone());
    cx.saved("Create", role.text("name"));
    ok(role)
}

pub(super) fn update(cx: &mut Context<'_>, id: i64) -> Reply {
    let old = editable(cx, id)?;
    let mut role = cx.replacing(&old, &cx.body()?);
    role.extend(old.only(&["id", "roleType"]));
    settle(cx, &mut role)?;
    replace(&mut cx.state.roles, &role);
    cx.saved("Update", role.text("name"));
    ok(role)
}

pub(super) fn delete(cx: &mut Context<'_>, id: i64) -> Reply {
    let role = editable(cx, id)?;
    let is_held =
        cx.state.accounts.iter().any(|account| cx.state.role_of(account).is_some_and(|held| held.id() == id));
    ensure(!is_held, || error(409, "RESOURCE_IN_USE", "The role is assigned to an admin"))?;
    cx.state.roles.retain(|stored| stored.id() != id);
    cx.saved("Delete", role.text("name"));
    Ok(Response::new(204))
}

fn ensure_may_manage(cx: &Context<'_>, role: &Object) -> Result<(), Response> {
    ensure(cx.via_one_api, one_api_only)?;
    cx.ensure_may_write("ROLE_MANAGEMENT")?;
    ensure(cx.may_manage_rank(rank_of(role)), || {
        error(403, "SCOPE_LIMITED", "Role with equal or higher rank is not allowed.")
    })
}

fn editable(cx: &Context<'_>, id: i64) -> Result<Object, Response> {
    let role = find(&cx.state.roles, id).ok_or_else(not_found)?;
    ensure_may_manage(cx, role)?;
    ensure(!role.flag("isNonEditable"), || error(400, "UNMODIFIABLE", "This role cannot be changed"))
        .map(|()| role.clone())
}

fn settle(cx: &Context<'_>, role: &mut Object) -> Result<(), Response> {
    ensure_may_manage(cx, role)?;
    required(role, "name", 128)?;
    ensure((1..=7).contains(&rank_of(role)), || invalid("rank must be from 1 to 7"))?;
    let is_taken =
        cx.state.roles.iter().any(|other| {
            other.id() != role.id() && other.text("name").eq_ignore_ascii_case(role.text("name"))
        });
    ensure(!is_taken, || error(409, "DUPLICATE_ITEM", "A role with this name already exists"))?;
    role.retain(|key, _| !["isNonEditable", "isAuditor"].contains(&key.as_str()));
    role.entry("rank").or_insert(7.into());
    role.entry("roleType").or_insert("ORG_ADMIN".into());
    role.entry("reportTimeDuration").or_insert((-1).into());
    Ok(())
}
