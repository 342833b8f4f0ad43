//! `/adminUsers`.

use serde_json::{Value, json};
use zia_transport::Response;

use super::validation::{on_own_domain, reference, references, required, take_password};
use super::{Context, directory, rank_of};
use crate::FaultKind;
use crate::reply::{Reply, ensure, error, invalid, not_found, ok};
use crate::state::{Fields, Object, State, find, replace};

const PASSWORD_LOGIN: &str = "isPasswordLoginAllowed";
const PASSWORD_TIME: &str = "pwdLastModifiedTime";
const SCOPE_TYPE: &str = "adminScopeType";
const SCOPE_ENTITIES: &str = "adminScopeScopeEntities";
const SCOPE_MEMBERS: &str = "adminScopescopeGroupMemberEntities";
/// Fields that no request can set.
const KEPT_BY_SERVICE: [&str; 6] = [
    "id",
    "isNonEditable",
    "isDefaultAdmin",
    "isDeprecatedDefaultAdmin",
    "execMobileAppTokens",
    PASSWORD_TIME,
];

/// Whether rank applies to it, and ZIdentity would hold it.
pub(crate) fn is_human(state: &State, account: &Object) -> bool {
    !account.flag("isAuditor") && state.role_of(account).is_none_or(|role| role.text("roleType") != "SDWAN")
}

fn is_visible(cx: &Context<'_>, account: &Object, caller_rank: i64) -> bool {
    !is_human(cx.state, account)
        || (!cx.options.zidentity && cx.state.role_of(account).map_or(7, rank_of) >= caller_rank)
}

fn visible(cx: &Context<'_>, id: i64) -> Result<Object, Response> {
    find(&cx.state.accounts, id)
        .filter(|account| is_visible(cx, account, cx.caller_rank()))
        .cloned()
        .ok_or_else(not_found)
}

fn show(state: &State, account: &Object) -> Object {
    let mut shown = account.clone();
    shown.retain(|key, value| {
        !(key.starts_with("is") && *value == false) && (key != "comments" || *value != "")
    });
    shown.set("name", account.text("userName"));
    let Some(role) = state.role_of(account) else { return shown };
    let mut held = role.only(&["id", "name"]);
    if account.flag("isAuditor") {
        shown.remove("email");
    } else {
        held.set("isNameL10nTag", true);
        held.set(
            "extensions",
            json!({ "adminRank": rank_of(role).to_string(), "roleType": role.text("roleType") }),
        );
    }
    shown.set("role", held);
    shown
}

pub(super) fn list(cx: &Context<'_>) -> Reply {
    let auditors = cx.query_flag("includeAuditorUsers", false);
    let admins = cx.query_flag("includeAdminUsers", true);
    let rank = cx.caller_rank();
    let rows = cx.state.accounts.iter().filter(|account| {
        (if account.flag("isAuditor") { auditors } else { admins })
            && cx.matches(account, "search", &["loginName", "userName"])
            && is_visible(cx, account, rank)
    });
    cx.page(rows, 1_000, |account| {
        let mut row = show(cx.state, account);
        if !cx.options.lists_password_login {
            row.remove(PASSWORD_LOGIN);
        }
        row
    })
}

pub(super) fn me(cx: &Context<'_>) -> Reply {
    ok(show(cx.state, cx.caller().ok_or_else(not_found)?))
}

pub(super) fn get(cx: &Context<'_>, id: i64) -> Reply {
    ok(show(cx.state, &visible(cx, id)?))
}

pub(super) fn create(cx: &mut Context<'_>) -> Reply {
    let mut account = cx.body()?;
    account.retain(|key, _| !KEPT_BY_SERVICE.contains(&key.as_str()));
    required(&account, "loginName", 128)?;
    let login = account.text("loginName").to_owned();
    on_own_domain(cx.state, &login)?;
    ensure(cx.state.account_by_login(&login).is_none(), || {
        error(409, "DUPLICATE_ITEM", "An admin with this login already exists")
    })?;
    let is_admin_elsewhere = cx.state.other_admins.iter().any(|other| other.eq_ignore_ascii_case(&login));
    ensure(!is_admin_elsewhere || cx.query_flag("associateWithExistingAdmin", false), || {
        error(409, "DUPLICATE_ITEM", "This login is an admin of another service")
    })?;
    account.set(PASSWORD_TIME, 0);
    let has_password = settle(cx, &mut account)?;
    ensure(has_password || !(account.flag(PASSWORD_LOGIN) || account.flag("isAuditor")), || {
        error(400, "EMPTY_NEW_PASSWORD", "A password is required")
    })?;

    let id = if account.flag("isAuditor") {
        cx.state.new_id()
    } else {
        directory::promote(cx.state, &login, account.text("userName"))
    };
    account.set("id", id);
    cx.state.accounts.push(account.clone());
    cx.saved("Create", &login);
    ok(show(cx.state, &account))
}

pub(super) fn update(cx: &mut Context<'_>, id: i64) -> Reply {
    let old = visible(cx, id)?;
    let mut body = cx.body()?;
    ensure_may_manage(cx, &old)?;
    ["loginName", "email", "userName"].iter().try_for_each(|key| required(&body, key, 256))?;
    ensure(old.flag("isAuditor") || body.contains_key("role"), || invalid("role is required"))?;
    let mut account = old.clone();
    if old.flag("isDefaultAdmin") {
        account.set("disabled", body.flag("disabled"));
    } else {
        ensure(!old.flag("isNonEditable"), || error(400, "UNMODIFIABLE", "This admin cannot be changed"))?;
        body.retain(|key, _| !KEPT_BY_SERVICE.contains(&key.as_str()));
        if let Some(enabled) = body.remove("isExecMobileAppEnabled") {
            body.insert("execMobileAppEnabled".to_owned(), enabled);
        }
        account = cx.replacing(&old, &body);
        account.extend(old.only(&KEPT_BY_SERVICE));
        account.set("loginName", old.text("loginName"));
        account.set("isAuditor", old.flag("isAuditor"));
        settle(cx, &mut account)?;
        let has_insights =
            cx.state.role_of(&account).is_some_and(|role| role.text("roleType").starts_with("EXEC_INSIGHT"));
        if !has_insights && account.get("role") != old.get("role") {
            account.set("execMobileAppEnabled", false);
        }
    }
    if account.flag("disabled") && !old.flag("disabled") {
        account.set(PASSWORD_TIME, 0);
    }
    replace(&mut cx.state.accounts, &account);
    cx.saved("Update", old.text("loginName"));
    ok(show(cx.state, &account))
}

pub(super) fn delete(cx: &mut Context<'_>, id: i64) -> Reply {
    let account = removable(cx, id)?;
    cx.state.accounts.retain(|stored| stored.id() != id);
    cx.state.users.retain(|user| user.id() != id);
    cx.saved("Delete", account.text("loginName"));
    Ok(Response::new(204))
}

pub(super) fn convert(cx: &mut Context<'_>, id: i64) -> Reply {
    let account = removable(cx, id)?;
    let body = cx.body()?;
    ensure(!account.flag("isDefaultAdmin"), || error(400, "UNMODIFIABLE", "This admin cannot be converted"))?;
    let mut changes = body.only(&["name", "comments"]);
    changes.set("groups", references(&cx.state.groups, &body, "groups")?);
    if let Some(department) = body.get("department") {
        changes.set("department", reference(&cx.state.departments, department)?);
    }
    changes.set("adminUser", false);
    let user = cx
        .state
        .users
        .iter_mut()
        .find(|user| user.id() == id)
        .ok_or_else(|| invalid("This account has no user"))?;
    user.extend(changes);
    let user = user.clone();
    cx.state.accounts.retain(|stored| stored.id() != id);
    cx.saved("Update", account.text("loginName"));
    ok(user)
}

fn removable(cx: &Context<'_>, id: i64) -> Result<Object, Response> {
    let account = visible(cx, id)?;
    ensure_may_manage(cx, &account)?;
    let is_fixed = (account.flag("isDefaultAdmin") && !account.flag("isDeprecatedDefaultAdmin"))
        || account.flag("isNonEditable")
        || cx.caller().is_some_and(|caller| caller.id() == id);
    ensure(!is_fixed, || error(400, "UNMODIFIABLE", "This admin cannot be removed")).map(|()| account)
}

fn ensure_may_manage(cx: &Context<'_>, account: &Object) -> Result<(), Response> {
    cx.ensure_may_write("ADMINISTRATOR_MANAGEMENT")?;
    ensure(!account.flag("isAuditor") || cx.caller_rank() == 0, || {
        error(403, "SCOPE_LIMITED", "Only super admins manage auditors")
    })?;
    let is_within_rank =
        !cx.options.zidentity && cx.may_manage_rank(cx.state.role_of(account).map_or(7, rank_of));
    ensure(is_within_rank || !is_human(cx.state, account), || {
        let message = "Administrator account requested to be added/updated has a higher or equal rank than current administrator";
        Response::new(400).with_json(&json!({ "message": message }))
    })
}

/// Checks a record that is about to be stored and fills in its defaults. Returns whether it came
/// with a password.
fn settle(cx: &Context<'_>, account: &mut Object) -> Result<bool, Response> {
    required(account, "userName", 256)?;
    required(account, "email", 254)?;
    ensure(account.text("comments").chars().count() <= 10_240, || invalid("comments are too long"))?;
    let has_password = take_password(account)?;
    if has_password {
        account.set(PASSWORD_TIME, jiff::Timestamp::now().as_second());
    }
    // The nested scope of the API reference is ignored, which silently grants the organization.
    account.retain(|key, _| !["name", "adminScope"].contains(&key.as_str()));
    let exec_app = account.remove("isExecMobileAppEnabled") == Some(Value::Bool(true))
        || account.flag("execMobileAppEnabled");
    account.set("execMobileAppEnabled", exec_app);
    account.entry("disabled").or_insert(false.into());
    account.entry(PASSWORD_LOGIN).or_insert((!cx.state.single_sign_on).into());

    let role = match account.flag("isAuditor") {
        true => cx.state.roles.iter().find(|role| role.flag("isAuditor")),
        false => cx
            .state
            .role_of(account)
            .filter(|role| role.text("roleType") != "PUBLIC_API" && !role.flag("isAuditor")),
    };
    account.set("role", role.ok_or_else(|| invalid("The role is unknown, or not for admins"))?.only(&["id"]));
    ensure_may_manage(cx, account)?;
    if account.flag("isAuditor") || cx.fault == Some(FaultKind::IgnoredScope) {
        account.retain(|key, _| !key.starts_with("adminScope"));
    }
    if account.flag("isAuditor") {
        // An auditor's record says nothing of its password.
        account.remove(PASSWORD_LOGIN);
        account.set(PASSWORD_TIME, 0);
    } else {
        settle_scope(cx.state, account)?;
    }
    Ok(has_password)
}

fn settle_scope(state: &State, account: &mut Object) -> Result<(), Response> {
    account.entry(SCOPE_TYPE).or_insert("ORGANIZATION".into());
    let entities = match account.text(SCOPE_TYPE) {
        "ORGANIZATION" => Vec::new(),
        "DEPARTMENT" => references(&state.departments, account, SCOPE_ENTITIES)?,
        "LOCATION" => references(&state.locations, account, SCOPE_ENTITIES)?,
        "LOCATION_GROUP" => references(&state.location_groups, account, SCOPE_ENTITIES)?,
        _ => return Err(invalid("Unknown scope type")),
    };
    ensure(entities.is_empty() || !account.flag("execMobileAppEnabled"), || {
        invalid("Executive Insights needs organization scope")
    })?;
    account.set(SCOPE_ENTITIES, entities);
    account.set(SCOPE_MEMBERS, json!([]));
    Ok(())
}
