//! What is wanted of a role.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::{Origin, State};
use crate::problem::Location;
use crate::records::{Rank, RoleKind};

/// A role as it should be. It serializes as a roster entry.
///
/// ```
/// use zia_model::{Action, Intent, Plan, RoleSpec};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let firewall = RoleSpec::new("Firewall").permission("FIREWALL_CONTROL", "READ_WRITE");
/// let plan = Plan::for_intents(&[Intent::create_role(firewall)], tenant);
/// assert_eq!(plan.changes()[0].action(), Action::Create);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, Serialize)]
pub struct RoleSpec {
    pub(crate) name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) kind: Option<RoleKind>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub(crate) role_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rank: Option<Rank>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) permissions: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) settings: BTreeMap<String, Value>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) zidentity_group: Option<String>,
    #[serde(skip_serializing_if = "State::is_present")]
    pub(crate) state: State,
    #[serde(skip)]
    pub(crate) rename: Option<String>,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

impl RoleSpec {
    /// The role with this name. An update may give an id instead.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    setters! {
        /// Who it is for. This cannot change later.
        kind: RoleKind;
        /// The service's word for its type, which is finer than its kind.
        role_type: impl Into<String>;
        /// The role's rank. A new role's defaults to 7.
        rank: Rank;
        /// The ZIdentity group that grants it. A roster then gives and takes the role through that group.
        zidentity_group: impl Into<String>;
        /// A new name.
        rename: impl Into<String>;
    }

    /// The access level (`NONE`, `READ_ONLY` or `READ_WRITE`) for one feature.
    #[must_use]
    pub fn permission(mut self, feature: impl Into<String>, level: impl Into<String>) -> Self {
        self.permissions.insert(feature.into(), level.into());
        self
    }

    /// Any other field of the role's record, by the service's key, such as `logsLimit`.
    #[must_use]
    pub fn setting(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.settings.insert(key.into(), value.into());
        self
    }

    /// Whether the role loses every permission that this spec does not give.
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Whether a roster wants it to exist.
    #[must_use]
    pub fn state(mut self, state: State) -> Self {
        self.state = state;
        self
    }

    /// Says where a key stands in a file, so that problems can point there.
    #[must_use]
    pub fn located(mut self, key: &'static str, location: Location) -> Self {
        self.origin.add(key, location);
        self
    }

    getters! {
        /// The name that it was made with.
        ref name: &str;
    }
}
