//! OneAPI clients, which hold roles as admins do and are in no list of ZIA's.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::person::{ZIDENTITY, is_super_admin_role, is_zia, opaque_id, plain, product_of};
use super::wire;

/// A OneAPI client. It holds nothing of any secret but when that expires.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ApiClient {
    id: String,
    name: String,
    enabled: Option<bool>,
    role: Option<String>,
    identity_role: Option<String>,
    secret_expires: Option<Timestamp>,
    secret: Secret,
    roles: Vec<String>,
    identity_roles: Vec<String>,
    /// Roles that it holds somewhere, and perhaps in this tenant.
    possible_roles: Vec<String>,
    /// The same, each with ZIdentity's id for its service. That is empty where even the product is unknown.
    #[serde(skip)]
    undecided: Vec<(String, String)>,
}

/// What is known of a client's secrets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Secret {
    Expires,
    NeverExpires,
    /// As when it signs in with a key.
    None,
    #[default]
    #[serde(other)]
    Unknown,
}

/// What tells which product and tenant a client's scope is in.
#[derive(Clone, Debug, Default)]
pub struct ScopeCatalogue {
    org_id: Option<String>,
    /// By a scope's whole id.
    scopes: BTreeMap<String, Listed>,
    /// The ids of the ZIA services that may be this tenant.
    candidates: BTreeSet<String>,
}

#[derive(Clone, Debug)]
struct Listed {
    service: Value,
    name: Option<String>,
}

enum Place {
    Here,
    ZIdentity,
    Elsewhere,
    Undecided { service: String },
}

impl ScopeCatalogue {
    /// From ZIA's `organization`, which is null if it could not be read, and ZIdentity's resource `servers`.
    pub fn new(organization: &Value, servers: &[Value]) -> Self {
        let mut catalogue = Self { org_id: plain(&organization["orgId"]), ..Self::default() };
        let cloud_of = |record: &Value| {
            plain(&record["cloudName"]).and_then(|name| Some(name.split('.').next()?.to_lowercase()))
        };
        for entry in servers.iter().flat_map(|server| items(&server["serviceScopes"])) {
            let service = &entry["service"];
            let is_other_cloud =
                cloud_of(service).zip(cloud_of(organization)).is_some_and(|(its, ours)| its != ours);
            if is_zia(service) && !is_other_cloud {
                catalogue.candidates.extend(plain(&service["id"]));
            }
            for scope in items(&entry["scopes"]) {
                let listed = Listed { service: service.clone(), name: plain(&scope["name"]) };
                catalogue.scopes.extend(plain(&scope["id"]).map(|id| (id, listed)));
            }
        }
        catalogue
    }

    /// A scope is named `Role:NAME`, or `zs:config:PRODUCT.CLOUD:ORG:config:ROLE ID:NAME`.
    fn role_in(&self, scope: &Value) -> (Place, String) {
        let listed = plain(&scope["id"]).and_then(|id| self.scopes.get(&id));
        let name = plain(&scope["name"])
            .or(listed.and_then(|listed| listed.name.clone()))
            .unwrap_or("an unnamed role".to_owned());
        if let ["zs", _, product, org, _, _, role] = name.splitn(7, ':').collect::<Vec<_>>()[..] {
            let place =
                match (product.split('.').next().unwrap_or(product).to_lowercase().as_str(), &self.org_id) {
                    ("ziam", _) => Place::ZIdentity,
                    ("zia", Some(ours)) if ours == org => Place::Here,
                    ("zia", None) => listed
                        .map_or(Place::Undecided { service: "ZIA".to_owned() }, |listed| {
                            self.place_of(&listed.service)
                        }),
                    _ => Place::Elsewhere,
                };
            return (place, role.to_owned());
        }
        let place = listed
            .map_or(Place::Undecided { service: String::new() }, |listed| self.place_of(&listed.service));
        (place, name.split_once("Role:").map_or(name.as_str(), |(_, role)| role).trim().to_owned())
    }

    fn place_of(&self, service: &Value) -> Place {
        let id = plain(&service["id"]).unwrap_or_default();
        if product_of(service) == ZIDENTITY {
            Place::ZIdentity
        } else if !self.candidates.contains(&id) {
            Place::Elsewhere
        } else if self.candidates.len() == 1 {
            Place::Here
        } else {
            Place::Undecided { service: id }
        }
    }

    /// None if the record has no usable id.
    pub fn client(&self, record: &Value) -> Option<ApiClient> {
        let id = opaque_id(record)?;
        let mut client = ApiClient {
            name: plain(&record["name"]).unwrap_or_else(|| id.clone()),
            id,
            enabled: wire::flag(record.get("status")),
            ..ApiClient::default()
        };
        for scope in items(&record["clientResources"]).flat_map(|resource| items(&resource["selectedScopes"]))
        {
            match self.role_in(scope) {
                (Place::Here, role) => client.roles.push(role),
                (Place::ZIdentity, role) => client.identity_roles.push(role),
                (Place::Undecided { service }, role) => client.undecided.push((service, role)),
                (Place::Elsewhere, _) => {}
            }
        }
        let sign_in = plain(&record["clientAuthentication"]["authType"]);
        if sign_in.is_some_and(|how| ["PUBKEYCERT", "JWKS"].contains(&how.to_uppercase().as_str())) {
            client.secret = Secret::None;
        }
        Some(client.summed_up())
    }

    /// Whether the client's secrets have yet to be read.
    pub fn lacks_secrets(client: &ApiClient) -> bool {
        client.secret == Secret::Unknown
    }

    /// A client can sign in until the last of its `secrets` expires.
    #[must_use]
    pub fn with_secrets(client: ApiClient, secrets: &[Value]) -> ApiClient {
        let expiries: Vec<_> = secrets.iter().map(|secret| wire::time(&secret["expiresAt"])).collect();
        let (secret, secret_expires) = if expiries.is_empty() {
            (Secret::None, None)
        } else if expiries.contains(&Ok(None)) {
            (Secret::NeverExpires, None)
        } else if expiries.iter().any(Result::is_err) {
            (Secret::Unknown, None)
        } else {
            (Secret::Expires, expiries.into_iter().flatten().flatten().max())
        };
        ApiClient { secret, secret_expires, ..client }
    }

    /// That the client's secret has expired, or does so within 30 days.
    pub fn expiry_warning(client: &ApiClient, now: Timestamp) -> Option<String> {
        const NOTICE: SignedDuration = SignedDuration::from_hours(30 * 24);
        let expiry = client.secret_expires.filter(|expiry| expiry.duration_since(now) <= NOTICE)?;
        let tense = if expiry <= now { "expired" } else { "expires" };
        Some(format!("the secret {tense} on {}", expiry.strftime("%Y-%m-%d")))
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

impl ApiClient {
    getters! {
        /// The client's client id.
        ref id: &str;
        /// The client's name.
        ref name: &str;
        /// Whether it may sign in, where the record says.
        copy enabled: Option<bool>;
        /// The client's role in this tenant.
        as_deref role: Option<&str>;
        /// The client's role in ZIdentity itself.
        as_deref identity_role: Option<&str>;
        /// When the last of its secrets expires. None if it has none, one never expires, or they could not be read.
        copy secret_expires: Option<Timestamp>;
        /// Every role that it has in this tenant, which is seldom more than one.
        ref roles: &[String];
        /// Roles that it holds where ZIdentity does not say in which tenant.
        ref possible_roles: &[String];
    }

    pub(crate) fn may_be_enabled(&self) -> bool {
        self.enabled != Some(false)
    }

    pub(crate) fn secret(&self) -> Secret {
        self.secret
    }

    /// None if it has a role of that name in a product that is unknown.
    pub(crate) fn is_identity_super_admin(&self) -> Option<bool> {
        if self.identity_roles.iter().any(|role| is_super_admin_role(role)) {
            return Some(true);
        }
        let is_doubtful =
            self.undecided.iter().any(|(service, role)| service.is_empty() && is_super_admin_role(role));
        (!is_doubtful).then_some(false)
    }

    /// People's entitlements name both a service and its organization. `is_this_tenant` says what they show of one.
    pub(crate) fn settled(mut self, is_this_tenant: impl Fn(&str) -> Option<bool>) -> Self {
        for (service, role) in std::mem::take(&mut self.undecided) {
            match is_this_tenant(&service) {
                Some(true) => self.roles.push(role),
                Some(false) => {}
                None => self.undecided.push((service, role)),
            }
        }
        self.summed_up()
    }

    fn summed_up(self) -> Self {
        let highest = self.identity_roles.iter().max_by_key(|role| is_super_admin_role(role));
        Self {
            role: self.roles.first().cloned(),
            identity_role: highest.cloned(),
            possible_roles: self.undecided.iter().map(|(_, role)| role.clone()).collect(),
            ..self
        }
    }
}
