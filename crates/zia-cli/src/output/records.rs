//! The service's records as the command line presents them. Scripts depend on these keys.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;
use zia_admin::AuditRow;
use zia_admin::internal::wording::{scope, status};
use zia_model::internal::AccountField;
use zia_model::{Account, AccountKind, Entity, Id, Rank, Record, Role, RoleKind, Scope, ScopeType, User};

use super::{Cell, Column, Row, Ui};

/// By default, an account of which nothing is known.
#[derive(Default, Serialize)]
pub(crate) struct AccountRow {
    id: Option<Id>,
    pub(crate) login: Option<String>,
    name: Option<String>,
    email: Option<String>,
    kind: Option<AccountKind>,
    role: Option<String>,
    pub(crate) rank: Option<Rank>,
    scope_type: Option<ScopeType>,
    scope: Option<Vec<String>>,
    disabled: Option<bool>,
    password_login: Option<bool>,
    exec_app: Option<bool>,
    comments: Option<String>,
    managed_in: Option<&'static str>,
    identity_source: Option<String>,
    roles: Option<Vec<String>>,
}

impl AccountRow {
    pub(crate) fn of(account: &Account) -> Self {
        Self {
            id: account.id(),
            login: Some(account.login().to_owned()).filter(|login| !login.is_empty()),
            name: account.name().map(str::to_owned),
            email: account.email().map(str::to_owned),
            kind: Some(account.kind()),
            role: account.role().map(|role| role.name().to_owned()),
            rank: account.rank(),
            scope_type: account.scope().map(|scope| scope.scope_type().clone()),
            scope: account.scope().map(Scope::names),
            disabled: AccountField::Disabled.is_known_in(account).then(|| account.is_disabled()),
            password_login: account.password_login(),
            exec_app: AccountField::ExecApp.is_known_in(account).then(|| account.has_exec_app()),
            comments: AccountField::Comments.is_known_in(account).then(|| account.comments().to_owned()),
            managed_in: Some(if account.is_in_zidentity() { "zidentity" } else { "zia" }),
            identity_source: account.identity_source().map(str::to_owned),
            roles: Some(account.role_names().into_iter().map(str::to_owned).collect()),
        }
    }

    /// With what ZIdentity told of the same person.
    pub(crate) fn managed_as(self, account: &Account) -> Self {
        let Self { managed_in, identity_source, roles, .. } = Self::of(account);
        Self { managed_in, identity_source, roles, ..self }
    }

    fn fields_for(field: AccountField) -> Vec<Column<Self>> {
        let own = |cell| Column::<Self>::new(field.key(), cell);
        match field {
            AccountField::Name => vec![own(|row| row.name.as_deref().into())],
            AccountField::Email => vec![own(|row| row.email.as_deref().into())],
            AccountField::Role => vec![
                Column::new("kind", |row| row.kind.map(AccountKind::as_str).into()),
                own(|row| row.role.as_deref().into()),
                Column::new("rank", |row| row.rank.into()),
            ],
            AccountField::Scope => vec![
                Column::new("scope_type", |row| row.scope_type.as_ref().map(ScopeType::as_str).into()),
                own(|row| row.scope.as_deref().map(Cell::list).into()),
            ],
            AccountField::Disabled => vec![own(|row| row.disabled.into())],
            AccountField::PasswordLogin => vec![own(|row| row.password_login.into())],
            AccountField::ExecApp => vec![own(|row| row.exec_app.into())],
            AccountField::Comments => vec![own(|row| row.comments.as_deref().into())],
        }
    }
}

impl Row for AccountRow {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("ID", |row: &Self| row.id.into()).spare(5),
            Column::new("LOGIN", |row| row.login.as_deref().into()),
            Column::new("NAME", |row: &Self| row.name.as_deref().into()).spare(4).wrapping(),
            Column::new("KIND", |row: &Self| row.kind.map(AccountKind::as_str).into()).spare(3),
            Column::new("ROLE", |row: &Self| match row.roles.as_deref() {
                Some(roles @ [_, _, ..]) => Cell::list(roles),
                _ => row.role.as_deref().into(),
            })
            .wrapping(),
            Column::new("RANK", |row: &Self| row.rank.into()).spare(2),
            Column::new("SCOPE", |row: &Self| scope(row.scope_type.as_ref(), row.scope.as_deref()).into())
                .wrapping(),
            Column::new("STATUS", |row| status(row.disabled).into()),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        let mut fields = vec![
            Column::new("id", |row: &Self| row.id.into()),
            Column::new("login", |row: &Self| row.login.as_deref().into()),
        ];
        fields.extend(AccountField::ALL.iter().flat_map(|field| Self::fields_for(*field)));
        fields
    }
}

#[derive(Serialize)]
pub(crate) struct RoleRow {
    id: Option<Id>,
    name: String,
    kind: RoleKind,
    rank: Option<Rank>,
    #[serde(rename = "type")]
    role_type: Option<String>,
    editable: Option<bool>,
    manages_admins: Option<bool>,
    permissions: Option<BTreeMap<String, String>>,
    settings: Option<BTreeMap<String, Value>>,
}

impl RoleRow {
    pub(crate) fn of(role: &Role) -> Self {
        Self {
            editable: Some(role.is_editable()),
            permissions: Some(role.permissions().clone()),
            settings: Some(role.settings()),
            ..Self::of_summary(role)
        }
    }

    /// The short list says nothing of the other fields, so they are unknown and not empty.
    pub(crate) fn of_summary(role: &Role) -> Self {
        Self {
            id: role.id(),
            name: role.name().to_owned(),
            kind: role.kind(),
            rank: role.rank(),
            role_type: role.role_type().map(str::to_owned),
            editable: None,
            manages_admins: role.manages_admins(),
            permissions: None,
            settings: None,
        }
    }
}

impl Row for RoleRow {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("ID", |row: &Self| row.id.into()).spare(1),
            Column::new("NAME", |row| row.name.as_str().into()),
            Column::new("KIND", |row| row.kind.as_str().into()),
            Column::new("RANK", |row| row.rank.into()),
            Column::new("MANAGES ADMINS", |row| row.manages_admins.into()),
            Column::new("TYPE", |row: &Self| row.role_type.as_deref().into()).spare(2),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("id", |row| row.id.into()),
            Column::new("name", |row| row.name.as_str().into()),
            Column::new("kind", |row| row.kind.as_str().into()),
            Column::new("rank", |row| row.rank.into()),
            Column::new("type", |row| row.role_type.as_deref().into()),
            Column::new("editable", |row| row.editable.into()),
            Column::new("manages_admins", |row| row.manages_admins.into()),
        ]
    }
}

#[derive(Serialize)]
pub(crate) struct UserRow {
    id: Option<Id>,
    email: String,
    name: Option<String>,
    groups: Vec<String>,
    department: Option<String>,
    admin: bool,
    comments: String,
}

impl UserRow {
    pub(crate) fn of(user: &User) -> Self {
        Self {
            id: user.id(),
            email: user.email().to_owned(),
            name: user.name().map(str::to_owned),
            groups: user.membership().groups().iter().map(Entity::label).collect(),
            department: user.membership().department().map(Entity::label),
            admin: user.is_admin(),
            comments: user.comments().to_owned(),
        }
    }
}

impl Row for UserRow {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("ID", |row: &Self| row.id.into()).spare(2),
            Column::new("EMAIL", |row| row.email.as_str().into()),
            Column::new("NAME", |row: &Self| row.name.as_deref().into()).wrapping(),
            Column::new("GROUPS", |row: &Self| Cell::list(&row.groups)).wrapping(),
            Column::new("DEPARTMENT", |row: &Self| row.department.as_deref().into()).spare(1).wrapping(),
            Column::new("ADMIN", |row| row.admin.into()),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("id", |row| row.id.into()),
            Column::new("email", |row| row.email.as_str().into()),
            Column::new("name", |row| row.name.as_deref().into()),
            Column::new("groups", |row| Cell::list(&row.groups)),
            Column::new("department", |row| row.department.as_deref().into()),
            Column::new("admin", |row| row.admin.into()),
            Column::new("comments", |row| row.comments.as_str().into()),
        ]
    }
}

impl Row for Entity {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("ID", |row| row.id().into()),
            Column::new("NAME", |row: &Self| row.name().into()).wrapping(),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![Column::new("id", |row| row.id().into()), Column::new("name", |row| row.name().into())]
    }
}

#[derive(Serialize)]
pub(crate) struct LocationRow {
    #[serde(flatten)]
    pub(crate) location: Entity,
    /// For a sub-location, whose name need not be its own.
    pub(crate) parent: Option<String>,
}

impl Row for LocationRow {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("ID", |row| row.location.id().into()),
            Column::new("NAME", |row: &Self| row.location.name().into()).wrapping(),
            Column::new("PARENT", |row: &Self| row.parent.as_deref().into()).wrapping(),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("id", |row| row.location.id().into()),
            Column::new("name", |row| row.location.name().into()),
            Column::new("parent", |row| row.parent.as_deref().into()),
        ]
    }
}

impl Row for AuditRow {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("TIME", |row| row.time().into()),
            Column::new("USER", |row| row.user().into()),
            Column::new("ACTION", |row| row.action().into()),
            Column::new("RESULT", |row| row.result().into()),
            Column::new("RESOURCE", |row: &Self| row.resource().into()).spare(1).wrapping(),
            Column::new("VIA", |row: &Self| row.interface().into()).spare(2),
            Column::new("CLIENT IP", |row: &Self| row.client_ip().into()).spare(3),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("time", |row| row.time().into()),
            Column::new("user", |row| row.user().into()),
            Column::new("action", |row| row.action().into()),
            Column::new("result", |row| row.result().into()),
            Column::new("interface", |row| row.interface().into()),
            Column::new("client_ip", |row| row.client_ip().into()),
            Column::new("category", |row| row.category().into()),
            Column::new("subcategory", |row| row.subcategory().into()),
            Column::new("resource", |row| row.resource().into()),
            Column::new("before", |row| row.before().into()),
            Column::new("after", |row| row.after().into()),
            Column::new("trace_id", |row| row.trace_id().into()),
        ]
    }
}

#[derive(Serialize)]
struct ExpiryRow {
    enabled: bool,
    days: Option<i64>,
}

pub(crate) fn show(ui: &Ui, record: &Record) {
    match record {
        Record::Account(account) => ui.show(&AccountRow::of(account)),
        Record::Role(role) => ui.show(&RoleRow::of(role)),
        Record::User(user) => ui.show(&UserRow::of(user)),
        Record::PasswordExpiry(settings) => {
            ui.show(&ExpiryRow { enabled: settings.is_enabled(), days: settings.days() })
        }
        _ => {}
    }
}
