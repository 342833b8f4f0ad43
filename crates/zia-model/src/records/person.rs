//! ZIdentity's users and groups.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::wire;
use crate::text;

/// ZIdentity's own name for itself in an entitlement.
pub(super) const ZIDENTITY: &str = "ZIAM";

/// Of ZIdentity's own roles.
pub(crate) fn is_super_admin_role(name: &str) -> bool {
    text::fold(name) == "super admin"
}

/// A ZIdentity user, with what their entitlements give them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Person {
    id: String,
    login: String,
    pub(crate) name: Option<String>,
    pub(crate) email: Option<String>,
    source: Option<String>,
    pub(crate) enabled: Option<bool>,
    roles: Vec<String>,
    /// Roles in other products and other tenants.
    pub(crate) elsewhere: BTreeSet<String>,
    /// Whether a role in ZIA does not say which tenant it is in.
    is_doubtful: bool,
    #[serde(skip)]
    pub(crate) silence: Option<Silence>,
    /// ZIdentity's id for each ZIA tenant in which they have a role, and whether that is this one.
    #[serde(skip)]
    pub(crate) zia_services: BTreeMap<String, bool>,
}

/// ZIdentity gave no list of someone's entitlements, and nothing else shows that they have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Silence {
    /// The administrators group has them as a member.
    Contradicted,
    /// That group could not be read.
    Unconfirmed,
}

#[allow(missing_docs)]
impl Person {
    /// None if the record has no usable id. The login is empty if it has none.
    pub fn from_wire(record: &Value) -> Option<Self> {
        let text = |key| wire::text(record.get(key)).filter(|text| !text.trim().is_empty());
        Some(Self {
            id: opaque_id(record)?,
            login: text("loginName").unwrap_or_default(),
            name: text("displayName"),
            email: text("primaryEmail"),
            source: text("source"),
            enabled: wire::flag(record.get("status")),
            ..Self::default()
        })
    }

    /// Takes in the person's admin entitlements. Those in the ZIA of `org_id` are this tenant's.
    #[must_use]
    pub fn with_entitlements(self, entitlements: &[Value], org_id: &str) -> Self {
        self.entitled(entitlements, |org| org == Some(org_id))
    }

    /// The same for someone whom ZIA flags as an admin, where this tenant's id is unknown. With
    /// entitlements in several tenants, there is no telling which is this one's.
    #[must_use]
    pub fn with_entitlements_in_one_tenant(self, entitlements: &[Value]) -> Self {
        let in_zia =
            entitlements.iter().map(|entitlement| &entitlement["service"]).filter(|service| is_zia(service));
        let tenants: BTreeSet<_> = in_zia.map(|service| plain(&service["orgId"])).collect();
        self.entitled(entitlements, |_| tenants.len() == 1)
    }

    /// Takes in a 404 or an empty reply for their entitlements. It means that they have none only if
    /// the `administrators` group, where that can be read, agrees.
    #[must_use]
    pub fn with_no_answer(self, administrators: Option<&IdentityGroup>) -> Self {
        let silence = match administrators {
            Some(group) if group.has(&self) => Some(Silence::Contradicted),
            Some(_) => None,
            None => Some(Silence::Unconfirmed),
        };
        Self { silence, ..self.entitled(&[], |_| false) }
    }

    /// Whether ZIdentity lists them as an administrator, and gave no entitlements for them.
    pub fn is_unexplained(&self) -> bool {
        self.silence == Some(Silence::Contradicted)
    }

    /// Whether ZIdentity gave no list of their entitlements, and nothing else shows that they have none.
    pub fn is_silent(&self) -> bool {
        self.silence.is_some()
    }

    /// Whether they are known to have no role in this tenant.
    pub(crate) fn has_no_role(&self) -> bool {
        self.roles.is_empty() && !self.is_doubtful && self.silence.is_none()
    }

    fn entitled(mut self, entitlements: &[Value], is_this_tenant: impl Fn(Option<&str>) -> bool) -> Self {
        self.roles.clear();
        self.elsewhere.clear();
        self.silence = None;
        self.is_doubtful = false;
        for entitlement in entitlements {
            let service = &entitlement["service"];
            let product = product_of(service);
            let is_zia = is_zia(service);
            let org = plain(&service["orgId"]);
            if is_zia && org.is_some() {
                self.zia_services
                    .extend(plain(&service["id"]).map(|id| (id, is_this_tenant(org.as_deref()))));
            }
            for role in entitlement["roles"].as_array().into_iter().flatten() {
                let name = plain(&role["name"])
                    .or(plain(&role["displayName"]))
                    .unwrap_or("an unnamed role".to_owned());
                if !(is_zia && is_this_tenant(org.as_deref())) {
                    self.is_doubtful |= is_zia && org.is_none();
                    self.elsewhere.insert(holding(&name, product, org.as_deref()));
                } else if !self.holds(&name) {
                    self.roles.push(name);
                }
            }
        }
        self
    }

    getters! {
            /// ZIdentity's id for them, which is safe in a path.
            ref id: &str;
            /// Their login.
            ref login: &str;
            /// Who owns the record: `UI`, `API`, `SCIM`, `JIT` or `ZIDENTITY`.
            as_deref source: Option<&str>;
            /// The names of their roles in this tenant.
            ref roles: &[String];
            /// Whether they have a role in ZIA that does not say in which tenant.
            copy is_doubtful: bool;
    /// Whether they may sign in, where the record says.
    copy enabled: Option<bool>;
        }

    pub fn is_admin(&self) -> bool {
        !self.roles.is_empty()
    }

    pub fn holds(&self, role: &str) -> bool {
        self.roles.iter().any(|held| text::fold(held) == text::fold(role))
    }

    /// Their roles here and elsewhere, for a message.
    pub fn holdings(&self) -> Vec<String> {
        self.roles.iter().chain(&self.elsewhere).cloned().collect()
    }

    /// Their roles in other products and tenants.
    pub fn roles_elsewhere(&self) -> Vec<String> {
        self.elsewhere.iter().cloned().collect()
    }

    /// Whether ZIdentity itself keeps the user, so that no identity provider would undo a change.
    pub(crate) fn is_hosted(&self) -> bool {
        is_own(self.source())
    }

    /// Their Super Admin roles in ZIdentity itself and in other ZIA tenants.
    pub(crate) fn super_admin_roles_elsewhere(&self) -> impl Iterator<Item = &String> {
        let products = [ZIDENTITY, "ZIA"].map(|product| text::fold(&holding("Super Admin", product, None)));
        self.elsewhere.iter().filter(move |role| {
            let role = text::fold(role);
            products.iter().any(|start| role.split(" (").next() == Some(start))
        })
    }

    /// The same person with this status, or with an unknown one.
    #[must_use]
    pub fn with_status(self, enabled: Option<bool>) -> Self {
        Self { enabled, ..self }
    }

    /// The products that these service entitlements let an end user use.
    pub fn products_in(entitlements: &[Value]) -> Vec<String> {
        let products: BTreeSet<_> =
            entitlements.iter().map(|entitlement| product_of(&entitlement["service"])).collect();
        products.into_iter().map(str::to_owned).collect()
    }

    /// Their roles in ZIdentity itself.
    pub fn identity_roles(&self) -> impl Iterator<Item = &str> {
        self.elsewhere.iter().filter_map(|role| role.strip_suffix(&holding("", ZIDENTITY, None)))
    }

    /// Whether they can give anyone any role, themselves included.
    pub(crate) fn is_identity_super_admin(&self) -> bool {
        self.enabled != Some(false) && self.identity_roles().any(is_super_admin_role)
    }

    pub(crate) fn is_provisioned(&self) -> bool {
        is_from_provider(self.source())
    }

    pub(crate) fn has_same_roles(&self, roles: &[String]) -> bool {
        self.roles.len() == roles.len() && roles.iter().all(|role| self.holds(role))
    }

    pub(crate) fn with_roles(&self, roles: Vec<String>) -> Self {
        Self { roles, ..self.clone() }
    }
}

/// A ZIdentity group.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct IdentityGroup {
    id: String,
    name: String,
    source: Option<String>,
    is_dynamic: bool,
    /// By id. A stored file's word for this would be stale.
    #[serde(skip)]
    members: BTreeSet<String>,
}

#[allow(missing_docs)]
impl IdentityGroup {
    /// The predefined group of everyone who is an admin of any service.
    pub const ADMINISTRATORS: &str = "Dynamic Group Administrators";

    pub fn from_wire(record: &Value) -> Option<Self> {
        Some(Self {
            id: opaque_id(record)?,
            name: wire::text(record.get("name"))?,
            source: wire::text(record.get("source")),
            is_dynamic: ["dynamicGroup", "isDynamicGroup"]
                .iter()
                .any(|key| wire::flag(record.get(key)) == Some(true)),
            members: BTreeSet::new(),
        })
    }

    #[must_use]
    pub fn with_members(self, members: &[Person]) -> Self {
        Self { members: members.iter().map(|member| member.id.clone()).collect(), ..self }
    }

    getters! {
        /// ZIdentity's id for it, which is safe in a path.
        ref id: &str;
        /// The group's name.
        ref name: &str;
    }

    pub(crate) fn member_ids(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(String::as_str)
    }

    pub fn has(&self, person: &Person) -> bool {
        self.members.contains(&person.id)
    }

    /// Why zia never changes its members, if it does not.
    pub fn why_off_limits(&self) -> Option<&'static str> {
        let name = text::fold(&self.name);

        if name.contains("global administrator") {
            Some("grants Super Admin in every product")
        } else if self.is_provisioned() {
            Some("belongs to the identity provider")
        } else if self.is_dynamic || name == text::fold(Self::ADMINISTRATORS) {
            Some("is dynamic")
        } else if !is_own(self.source.as_deref()) {
            Some("has a source that zia does not recognize")
        } else {
            None
        }
    }

    pub(crate) fn is_provisioned(&self) -> bool {
        is_from_provider(self.source.as_deref())
    }
}

/// How a role in another product or tenant is named, in messages and in stored plans.
pub(crate) fn holding(role: &str, product: &str, org: Option<&str>) -> String {
    match org {
        Some(org) if org != "0" && product != ZIDENTITY => {
            format!("{role} in {product} (organization {org})")
        }
        Some(_) | None => format!("{role} in {product}"),
    }
}

pub(super) fn product_of(service: &Value) -> &str {
    service["serviceName"].as_str().or(service["name"].as_str()).unwrap_or("a service")
}

pub(super) fn is_zia(service: &Value) -> bool {
    let product = product_of(service).to_lowercase();
    product == "zia" || product.contains("internet access")
}

fn is_own(source: Option<&str>) -> bool {
    source.is_some_and(|source| ["UI", "API", "ZIDENTITY"].iter().any(|own| source.eq_ignore_ascii_case(own)))
}

fn is_from_provider(source: Option<&str>) -> bool {
    source.is_some_and(|source| ["SCIM", "JIT"].iter().any(|word| source.eq_ignore_ascii_case(word)))
}

/// A text or a number, as text.
pub(super) fn plain(value: &Value) -> Option<String> {
    let text =
        value.as_str().map(|text| text.trim().to_owned()).or(value.as_number().map(ToString::to_string));
    text.filter(|text| !text.is_empty())
}

pub(super) fn opaque_id(record: &Value) -> Option<String> {
    plain(&record["id"]).filter(|id| is_safe_id(id))
}

/// An id goes into a path, so it must not be able to name another one.
pub(crate) fn is_safe_id(id: &str) -> bool {
    !id.is_empty()
        && !id.starts_with('.')
        && id.chars().all(|c| c.is_ascii_alphanumeric() || "-_.:=~@".contains(c))
}
