//! Records as the command line presents them. Scripts depend on these keys.

use serde_json::{Value, json};
use zia_model::{Account, Entity, Problem, Record, Role, Scope, User};

use super::text::plain;
use super::{Column, View};

pub(crate) fn account(account: &Account) -> Value {
    json!({
        "id": account.id(),
        "login": Some(account.login()).filter(|login| !login.is_empty()),
        "name": account.name(),
        "email": account.email(),
        "kind": account.kind(),
        "role": account.role().map(|role| role.name()),
        "rank": account.rank(),
        "scope_type": account.scope().map(Scope::scope_type),
        "scope": account.scope().map(Scope::names),
        "disabled": account.is_disabled(),
        "password_login": account.password_login(),
        "exec_app": account.has_exec_app(),
        "comments": account.comments(),
    })
}

pub(crate) fn scope_cell(row: &Value) -> String {
    match plain(&row["scope"]) {
        names if names.is_empty() || row["scope"].is_null() => plain(&row["scope_type"]),
        names => format!("{}: {names}", plain(&row["scope_type"])),
    }
}

pub(crate) fn status_cell(row: &Value) -> String {
    row["disabled"]
        .as_bool()
        .map_or("unknown", |disabled| if disabled { "disabled" } else { "enabled" })
        .to_owned()
}

pub(crate) const ACCOUNTS: View = View {
    keys: &[
        "id",
        "login",
        "name",
        "email",
        "kind",
        "role",
        "rank",
        "scope_type",
        "scope",
        "disabled",
        "password_login",
        "exec_app",
        "comments",
    ],
    columns: &[
        Column::new("ID", |row| plain(&row["id"])).spare(5),
        Column::new("LOGIN", |row| plain(&row["login"])),
        Column::new("NAME", |row| plain(&row["name"])).spare(4).wrapping(),
        Column::new("KIND", |row| plain(&row["kind"])).spare(3),
        Column::new("ROLE", |row| plain(&row["role"])).wrapping(),
        Column::new("RANK", |row| plain(&row["rank"])).spare(2),
        Column::new("SCOPE", scope_cell).wrapping(),
        Column::new("STATUS", status_cell),
    ],
};

pub(crate) fn role(role: &Role) -> Value {
    json!({
        "id": role.id(),
        "name": role.name(),
        "kind": role.kind(),
        "rank": role.rank(),
        "type": role.role_type(),
        "editable": role.is_editable(),
        "manages_admins": role.manages_admins(),
        "permissions": role.permissions(),
        "settings": role.settings(),
    })
}

/// The short list says nothing of the other fields, so they are unknown and not empty.
pub(crate) fn role_summary(summary: &Role) -> Value {
    let mut row = role(summary);
    ["editable", "permissions", "settings"].into_iter().for_each(|key| row[key] = Value::Null);
    row
}

pub(crate) const ROLES: View = View {
    keys: &["id", "name", "kind", "rank", "type", "editable", "manages_admins"],
    columns: &[
        Column::new("ID", |row| plain(&row["id"])).spare(1),
        Column::new("NAME", |row| plain(&row["name"])),
        Column::new("KIND", |row| plain(&row["kind"])),
        Column::new("RANK", |row| plain(&row["rank"])),
        Column::new("MANAGES ADMINS", |row| plain(&row["manages_admins"])),
        Column::new("TYPE", |row| plain(&row["type"])).spare(2),
    ],
};

pub(crate) fn user(user: &User) -> Value {
    json!({
        "id": user.id(),
        "email": user.email(),
        "name": user.name(),
        "groups": user.membership().groups().iter().map(Entity::label).collect::<Vec<_>>(),
        "department": user.membership().department().map(Entity::label),
        "admin": user.is_admin(),
        "comments": user.comments(),
    })
}

pub(crate) const USERS: View = View {
    keys: &["id", "email", "name", "groups", "department", "admin", "comments"],
    columns: &[
        Column::new("ID", |row| plain(&row["id"])).spare(2),
        Column::new("EMAIL", |row| plain(&row["email"])),
        Column::new("NAME", |row| plain(&row["name"])).wrapping(),
        Column::new("GROUPS", |row| plain(&row["groups"])).wrapping(),
        Column::new("DEPARTMENT", |row| plain(&row["department"])).spare(1).wrapping(),
        Column::new("ADMIN", |row| plain(&row["admin"])),
    ],
};

pub(crate) const ENTITIES: View = View {
    keys: &["id", "name"],
    columns: &[
        Column::new("ID", |row| plain(&row["id"])),
        Column::new("NAME", |row| plain(&row["name"])).wrapping(),
    ],
};

pub(crate) const AUDIT_ROWS: View = View {
    keys: &[
        "time",
        "user",
        "action",
        "result",
        "interface",
        "client_ip",
        "category",
        "subcategory",
        "resource",
        "before",
        "after",
        "trace_id",
    ],
    columns: &[
        Column::new("TIME", |row| plain(&row["time"])),
        Column::new("USER", |row| plain(&row["user"])),
        Column::new("ACTION", |row| plain(&row["action"])),
        Column::new("RESULT", |row| plain(&row["result"])),
        Column::new("RESOURCE", |row| plain(&row["resource"])).spare(1).wrapping(),
        Column::new("VIA", |row| plain(&row["interface"])).spare(2),
        Column::new("CLIENT IP", |row| plain(&row["client_ip"])).spare(3),
    ],
};

pub(crate) fn record(record: &Record) -> Value {
    match record {
        Record::Account(found) => account(found),
        Record::Role(found) => role(found),
        Record::User(found) => user(found),
        Record::PasswordExpiry(settings) => {
            json!({ "enabled": settings.is_enabled(), "days": settings.days() })
        }
        _ => Value::Null,
    }
}

pub(crate) fn problem(problem: &Problem) -> Value {
    json!({
        "id": problem.id(),
        "level": problem.level(),
        "subject": problem.subject(),
        "field": problem.field(),
        "message": problem.message(),
        "hint": crate::hints::of_problem(problem),
        "line": problem.location().map(|location| location.line()),
        "cell": problem.location().and_then(|location| location.cell()),
    })
}

/// `row` with its tenant in front, if there are several.
pub(crate) fn of_tenant(label: Option<&str>, row: Value) -> Value {
    match (label, row) {
        (Some(label), Value::Object(fields)) => {
            std::iter::once(("tenant".to_owned(), label.into())).chain(fields).collect()
        }
        (_, row) => row,
    }
}
