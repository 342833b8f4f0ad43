//! `zia roles`.

use serde_json::Value;
use zia_admin::RoleQuery;
use zia_model::{Intent, Rank, Record, Role, RoleKind, RoleSpec};

use super::{list, never_unchanged, nothing_to_change, show};
use crate::app::App;
use crate::args::roles::{Fields, Kind, Roles};
use crate::change;
use crate::error::{Exit, Result};
use crate::output::views;

pub(super) async fn run(app: &App, command: Roles) -> Result<Exit> {
    match command {
        Roles::List { kind, lite } => list_roles(app, kind.map(RoleKind::from), lite).await,
        Roles::Get { role } => show(app, &Record::Role(app.connect()?.reader().find_role(&role).await?)),
        Roles::Create { role, kind, role_type, fields } => {
            let spec = kind.map(RoleKind::from).into_iter().fold(spec(&role, fields), RoleSpec::kind);
            change::single(
                app,
                Intent::create_role(role_type.into_iter().fold(spec, RoleSpec::role_type)),
                false,
                never_unchanged,
            )
            .await
        }
        Roles::Update { name: None, fields, .. } if fields == Fields::default() => {
            Err(nothing_to_change("roles update"))
        }
        Roles::Update { role, name, fields } => {
            let intent = Intent::update_role(name.into_iter().fold(spec(&role, fields), RoleSpec::rename));
            change::single(app, intent, false, async |connection| {
                Ok(Record::Role(connection.reader().find_role(&role).await?))
            })
            .await
        }
        Roles::Delete { role } => change::single(app, Intent::delete_role(role), true, never_unchanged).await,
    }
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
    list(app, &views::ROLES, async |connection| {
        let mut roles = match lite {
            true => connection.reader().role_summaries(&query).await?.into_iter().map(Role::from).collect(),
            false => connection.reader().roles(&query).await?,
        };
        roles.retain(|role| wants(role.kind()));
        roles.sort_by_key(|role| std::cmp::Reverse(role.rank()));
        Ok(roles.iter().map(if lite { views::role_summary } else { views::role }).collect())
    })
    .await
}

fn spec(name: &str, fields: Fields) -> RoleSpec {
    let mut spec = fields.rank.and_then(Rank::new).into_iter().fold(RoleSpec::new(name), RoleSpec::rank);
    spec =
        fields.permissions.into_iter().fold(spec, |spec, (feature, level)| spec.permission(feature, level));
    fields
        .settings
        .into_iter()
        .fold(spec, |spec, (key, value)| spec.setting(key, value.parse::<Value>().unwrap_or(value.into())))
}
