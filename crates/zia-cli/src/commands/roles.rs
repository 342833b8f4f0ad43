//! `zia roles`.

use serde_json::Value;
use zia_admin::RoleQuery;
use zia_model::{Intent, Rank, Record, Role, RoleKind, RoleSpec};

use super::{list, nothing_to_change, show};
use crate::app::App;
use crate::args::roles::{Fields, Kind, Roles};
use crate::change;
use crate::error::{Exit, Result};
use crate::output::records::RoleRow;

pub(super) async fn run(app: &App, command: Roles) -> Result<Exit> {
    match command {
        Roles::List { kind, lite } => list_roles(app, kind.map(RoleKind::from), lite).await,
        Roles::Get { role } => show(app, &Record::Role(app.connect()?.reader().find_role(&role).await?)),
        Roles::Create { role, kind, role_type, fields } => {
            let mut spec = spec(&role, fields);
            if let Some(kind) = kind {
                spec = spec.kind(kind.into());
            }
            if let Some(role_type) = role_type {
                spec = spec.role_type(role_type);
            }
            edit(app, Intent::create_role(spec), &role).await
        }
        Roles::Update { name: None, fields, .. } if fields == Fields::default() => {
            Err(nothing_to_change("roles update"))
        }
        Roles::Update { role, name, fields } => {
            let mut spec = spec(&role, fields);
            if let Some(name) = &name {
                spec = spec.rename(name);
            }
            edit(app, Intent::update_role(spec), name.as_ref().unwrap_or(&role)).await
        }
        Roles::Delete { role } => change::remove(app, Intent::delete_role(role)).await,
    }
}

async fn edit(app: &App, intent: Intent, role: &str) -> Result<Exit> {
    change::edit(app, intent, async |connection| Ok(Record::Role(connection.reader().find_role(role).await?)))
        .await
}

impl From<Kind> for RoleKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Admin => Self::Admin,
            Kind::Auditor => Self::Auditor,
            Kind::Partner => Self::Partner,
            Kind::Api => Self::Api,
        }
    }
}

async fn list_roles(app: &App, kind: Option<RoleKind>, lite: bool) -> Result<Exit> {
    let wants = |wanted| kind.is_none_or(|kind| kind == wanted);
    let query = RoleQuery::default()
        .auditor(wants(RoleKind::Auditor))
        .partner(wants(RoleKind::Partner))
        .api(wants(RoleKind::Api));
    list(app, async |connection| {
        let mut roles = match lite {
            true => connection.reader().role_summaries(&query).await?.into_iter().map(Role::from).collect(),
            false => connection.reader().roles(&query).await?,
        };
        roles.retain(|role| wants(role.kind()));
        roles.sort_by_key(|role| std::cmp::Reverse(role.rank()));
        Ok(roles.iter().map(if lite { RoleRow::of_summary } else { RoleRow::of }).collect())
    })
    .await
}

fn spec(name: &str, fields: Fields) -> RoleSpec {
    let mut spec = RoleSpec::new(name);
    if let Some(rank) = fields.rank.and_then(Rank::new) {
        spec = spec.rank(rank);
    }
    for (feature, level) in fields.permissions {
        spec = spec.permission(feature, level);
    }
    for (key, value) in fields.settings {
        spec = spec.setting(key, value.parse::<Value>().unwrap_or(value.into()));
    }
    spec
}
