//! Admin roles and API roles.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::wire::{self, Object, Original};
use super::{Id, Rank, RoleAccess, RoleField};

const FEATURES: &str = "featurePermissions";
pub(crate) const NO_ACCESS: &str = "NONE";
pub(crate) const ACCESS_LEVELS: [&str; 3] = [NO_ACCESS, "READ_ONLY", "READ_WRITE"];
/// Keys of a role's record that are not among its [`Role::settings`].
pub(crate) const NOT_SETTINGS: [&str; 8] =
    ["id", "name", "rank", "roleType", "isAuditor", "isNonEditable", "isNameL10nTag", FEATURES];

/// Who a [`Role`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RoleKind {
    /// Portal and Executive Insights admins. Role types that this version does not know count
    /// as this, so that rank applies to them.
    Admin,
    /// Auditors.
    Auditor,
    /// SD-WAN partner clients.
    Partner,
    /// OAuth clients. Never given to an admin.
    Api,
}

words!(RoleKind { Admin => "admin", Auditor => "auditor", Partner => "partner", Api => "api" });

impl RoleKind {
    pub(crate) fn of_type(role_type: Option<&str>) -> Self {
        match role_type {
            Some("SDWAN") => Self::Partner,
            Some("PUBLIC_API") => Self::Api,
            _ => Self::Admin,
        }
    }

    pub(crate) fn default_type(self) -> &'static str {
        match self {
            Self::Admin | Self::Auditor => "ORG_ADMIN",
            Self::Partner => "SDWAN",
            Self::Api => "PUBLIC_API",
        }
    }
}

/// A role with its rank and permissions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Role {
    id: Option<Id>,
    name: String,
    role_type: Option<String>,
    kind: RoleKind,
    is_editable: bool,
    access: Arc<RoleAccess>,
    original: Original,
}

serde_as_wire!(Role);

impl Role {
    /// Whether it is known not to include Executive Insights.
    pub(crate) fn lacks_insights(&self) -> bool {
        self.role_type().is_some_and(|role_type| !role_type.starts_with("EXEC_INSIGHT"))
    }

    getters! {
        /// The role's id; none for a role that a plan has yet to create.
        copy id: Option<Id>;
        /// The role's name.
        ref name: &str;
        /// The service's word for its type, such as `EXEC_INSIGHT_AND_ORG_ADMIN`.
        as_deref role_type: Option<&str>;
        /// Who it is for.
        copy kind: RoleKind;
        /// Whether the service lets it be edited and deleted.
        copy is_editable: bool;
    }

    /// Whether its holders may change roles. A record that does not say goes by admins.
    pub(crate) fn manages_roles(&self) -> Option<bool> {
        self.permissions().get("ROLE_MANAGEMENT").map(|level| level == "READ_WRITE").or(self.manages_admins())
    }

    /// The role's rank, where known.
    pub fn rank(&self) -> Option<Rank> {
        self.access.rank
    }

    /// The access level for each feature, as the service spells both.
    pub fn permissions(&self) -> &BTreeMap<String, String> {
        &self.access.permissions
    }

    /// Whether its holders may change admins; none where the record does not say.
    pub fn manages_admins(&self) -> Option<bool> {
        self.access.manages_admins
    }

    /// The same, where a role that lists permissions, and not this one, does not have it.
    pub(crate) fn may_manage_admins(&self) -> Option<bool> {
        self.manages_admins().or((!self.permissions().is_empty()).then_some(false))
    }

    /// The rest of its record, such as `logsLimit` and `dashboardAccess`, by the service's keys.
    pub fn settings(&self) -> BTreeMap<String, Value> {
        self.access.settings.clone()
    }

    pub(crate) fn access(&self) -> &Arc<RoleAccess> {
        &self.access
    }

    pub(crate) fn edited(&self, edit: impl FnOnce(&mut Object)) -> Self {
        let mut record = self.to_wire();
        edit(&mut record);
        Self::from_wire(record)
    }

    /// Sets a field of a role's record. A setting without a value is taken out.
    pub(crate) fn put(record: &mut Object, field: &RoleField, value: Option<Value>) {
        let Some(value) = value else {
            if let RoleField::Setting(key) = field {
                record.remove(key);
            }
            return;
        };
        match field {
            RoleField::Name => wire::put(record, "name", value),
            RoleField::Type => wire::put(record, "roleType", value),
            RoleField::Rank => wire::put(record, "rank", value),
            RoleField::Setting(key) => wire::put(record, key, value),
            RoleField::Permission(feature) => match record.get_mut(FEATURES).and_then(Value::as_object_mut) {
                Some(features) => wire::put(features, feature, value),
                None => wire::put(record, FEATURES, json!({ feature: value })),
            },
        }
    }

    pub(crate) fn to_wire(&self) -> Object {
        self.original.parse()
    }

    pub(crate) fn from_wire(record: Object) -> Self {
        let role_type = wire::text(record.get("roleType"));
        let rank = Rank::from_wire(record.get("rank"));
        let features = record.get(FEATURES).and_then(Value::as_object).into_iter().flatten();
        let permissions: BTreeMap<_, _> = features
            .filter_map(|(feature, level)| Some((feature.clone(), wire::text(Some(level))?)))
            .collect();
        let admin_access = permissions
            .get("ADMINISTRATOR_MANAGEMENT")
            .cloned()
            .or_else(|| wire::text(record.get("adminAcctAccess")));
        let manages_admins = match admin_access {
            Some(level) => Some(level == "READ_WRITE"),
            None => (rank == Some(Rank::HIGHEST)).then_some(true),
        };
        let settings = record
            .iter()
            .filter(|(key, value)| !NOT_SETTINGS.contains(&key.as_str()) && !value.is_null())
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect();
        Self {
            id: wire::id(record.get("id")),
            name: wire::text(record.get("name")).unwrap_or_default(),
            kind: match wire::is_set(&record, "isAuditor") {
                true => RoleKind::Auditor,
                false => RoleKind::of_type(role_type.as_deref()),
            },
            is_editable: !wire::is_set(&record, "isNonEditable"),
            access: Arc::new(RoleAccess {
                rank,
                role_type: role_type.clone(),
                permissions,
                settings,
                manages_admins,
            }),
            role_type,
            original: Original::new(record),
        }
    }
}

/// A row of `/adminRoles/lite`.
///
/// It has no rank, because that list reports Super Admin as rank 7.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoleSummary(Role);

impl RoleSummary {
    /// The role, with its rank and permissions unknown.
    pub fn role(&self) -> &Role {
        &self.0
    }
}

impl<'de> Deserialize<'de> for RoleSummary {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let mut record = Object::deserialize(source)?;
        record.remove("rank");
        Ok(Self(Role::from_wire(record)))
    }
}

impl From<RoleSummary> for Role {
    fn from(summary: RoleSummary) -> Self {
        summary.0
    }
}
