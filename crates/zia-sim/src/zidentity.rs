//! ZIdentity's side of a simulated tenant: users, groups, and the roles that they give.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::routes::is_human;
use crate::state::{Fields, Object, State, object};

pub(crate) const ADMINISTRATORS: &str = "Dynamic Group Administrators";
pub(crate) const OTHER_TENANT: i64 = 7_654_321;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Permission {
    None,
    View,
    Manage,
}

/// The reply for someone who has no entitlement, which nobody has recorded.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NoEntitlements {
    #[default]
    EmptyList,
    EmptyBody,
    NotFound,
}

/// By person: when their groups last changed, and what they held until then. It lasts as long as the process.
pub(crate) type RecentChanges = BTreeMap<String, (tokio::time::Instant, Vec<Grant>)>;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Directory {
    /// What the API client may do here.
    pub(crate) permission: Permission,
    /// How many reads of a person's entitlements still show the old ones after a change.
    pub(crate) lag_reads: usize,
    /// For how many milliseconds they still do.
    #[serde(default)]
    pub(crate) lag_ms: u64,
    /// For how many more milliseconds the roles in other products than ZIA do.
    #[serde(default)]
    pub(crate) other_products_lag_ms: u64,
    #[serde(default)]
    pub(crate) no_entitlements: NoEntitlements,
    #[serde(default)]
    pub(crate) ignores_filters: bool,
    pub(crate) users: Vec<Person>,
    /// Where several give a role in one tenant, the first wins.
    pub(crate) groups: Vec<Group>,
    #[serde(default)]
    pub(crate) api_clients: Vec<ApiClient>,
    #[serde(default)]
    pub(crate) lagging: BTreeMap<String, Lagging>,
    #[serde(default)]
    pub(crate) revision: u64,
    #[serde(skip)]
    pub(crate) recent: RecentChanges,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Person {
    pub(crate) id: String,
    pub(crate) login: String,
    pub(crate) name: String,
    pub(crate) email: String,
    pub(crate) source: String,
    pub(crate) enabled: bool,
    #[serde(default)]
    pub(crate) grants: Vec<Grant>,
    /// What they may use as an end user.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) products: Vec<String>,
    /// The rest of their record, by ZIdentity's keys.
    #[serde(default, skip_serializing_if = "Object::is_empty")]
    pub(crate) details: Object,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ApiClient {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) enabled: bool,
    pub(crate) grants: Vec<Grant>,
    /// For each secret, in Unix seconds.
    pub(crate) secrets_expire: Vec<i64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Group {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) source: String,
    #[serde(default)]
    pub(crate) dynamic: bool,
    pub(crate) members: Vec<String>,
    pub(crate) grants: Vec<Grant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Grant {
    pub(crate) service: String,
    pub(crate) org: i64,
    pub(crate) role: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Lagging {
    pub(crate) reads_left: usize,
    pub(crate) shown: Vec<Grant>,
}

fn grant(service: &str, org: i64, role: &str) -> Grant {
    Grant { service: service.to_owned(), org, role: role.to_owned() }
}

fn sample_clients(org: i64) -> Vec<ApiClient> {
    let now = jiff::Timestamp::now().as_second();
    let client = |id: &str, name: &str, grants, days: i64| ApiClient {
        id: id.to_owned(),
        name: name.to_owned(),
        enabled: true,
        grants,
        secrets_expire: vec![now + days * 86_400],
    };
    vec![
        client(
            crate::credentials::CLIENT_ID,
            "Sample Roster Sync",
            vec![grant("ZIA", org, "Automation API"), grant("ZIAM", 0, "Users Admin")],
            200,
        ),
        client("c1sample", "Sample Provisioning", vec![grant("ZIAM", 0, "Super Admin")], 12),
        client("c2sample", "Sample Lab Automation", vec![grant("ZIA", OTHER_TENANT, "Automation API")], 300),
    ]
}

impl Directory {
    /// In each tenant a direct role beats every group's, and one group beats the others.
    pub(crate) fn grants_of(&self, person: &Person) -> Vec<Grant> {
        let mut held = person.grants.clone();
        for group in self.groups.iter().filter(|group| group.members.contains(&person.id)) {
            let is_free =
                |new: &&Grant| !held.iter().any(|old| (&old.service, old.org) == (&new.service, new.org));
            let added: Vec<_> = group.grants.iter().filter(is_free).cloned().collect();
            held.extend(added);
        }
        held
    }

    pub(crate) fn has_member(&self, group: &Group, person: &Person) -> bool {
        if group.dynamic && group.name == ADMINISTRATORS {
            !self.grants_of(person).is_empty()
        } else {
            group.members.contains(&person.id)
        }
    }

    /// The company's people, moved into ZIdentity, with a case of each thing that can surprise there.
    pub(crate) fn of(state: &State) -> Self {
        let here = |role: &str| grant("ZIA", state.org_id, role);
        let groups = [
            (
                "Zscaler Global Administrators",
                "ZIDENTITY",
                vec![
                    here("Super Admin"),
                    grant("ZIA", OTHER_TENANT, "Super Admin"),
                    grant("ZIAM", 0, "Super Admin"),
                ],
            ),
            ("ZIA-Security", "SCIM", vec![here("Security Admin")]),
            ("ZIA-Helpdesk", "UI", vec![here("Help Desk")]),
            ("ZIA-ReadOnly", "UI", vec![here("Read Only")]),
            ("ZIA-Network", "UI", vec![here("Network Operations")]),
            (
                "ZIA-Migration",
                "UI",
                vec![here("Proxy Migration"), grant("ZPA", 72_058_304, "ZPA Administrator")],
            ),
            (ADMINISTRATORS, "ZIDENTITY", Vec::new()),
        ];
        let group = |(number, (name, source, grants)): (usize, (&str, &str, _))| Group {
            id: format!("g{number}sample"),
            name: name.to_owned(),
            source: source.to_owned(),
            dynamic: name == ADMINISTRATORS,
            members: Vec::new(),
            grants,
        };
        let mut directory = Self {
            permission: Permission::Manage,
            lag_reads: 1,
            lag_ms: 0,
            other_products_lag_ms: 0,
            no_entitlements: NoEntitlements::EmptyList,
            ignores_filters: false,
            users: Vec::new(),
            groups: groups.into_iter().enumerate().map(group).collect(),
            api_clients: sample_clients(state.org_id),
            lagging: BTreeMap::new(),
            revision: 0,
            recent: RecentChanges::new(),
        };
        let accounts: BTreeMap<_, _> = state
            .accounts
            .iter()
            .filter(|account| is_human(state, account))
            .map(|account| (account.id(), account))
            .collect();
        for user in &state.users {
            let account = accounts.get(&user.id());
            if account.is_some_and(|account| account.flag("isDefaultAdmin"))
                || (account.is_none() && user.flag("adminUser"))
            {
                continue;
            }
            let (first_name, last_name) = user.text("name").split_once(' ').unwrap_or_default();
            let mut person = Person {
                id: format!("u{}sample", user.id()),
                login: user.text("email").to_owned(),
                name: user.text("name").to_owned(),
                email: account.unwrap_or(&user).text("email").to_owned(),
                source: "UI".to_owned(),
                enabled: !account.is_some_and(|account| account.flag("disabled")),
                grants: Vec::new(),
                products: vec!["ZIA".to_owned(), "ZPA".to_owned()],
                details: object(json!({ "firstName": first_name, "lastName": last_name })),
            };
            let role = account.and_then(|account| state.role_of(account)).map(|role| here(role.text("name")));
            directory.place(&mut person, role);
            directory.users.push(person);
        }
        directory
    }

    fn place(&mut self, person: &mut Person, role: Option<Grant>) {
        let (groups, keeps_direct): (&[&str], bool) =
            match person.login.split(['.', '@']).next().unwrap_or_default() {
                "breakglass" => (&["Zscaler Global Administrators"], false),
                "alice" => (&["ZIA-Security"], false),
                "bob" => (&["ZIA-Helpdesk"], false),
                "carol" => (&["ZIA-Network"], false),
                // Leaving the group changes nothing.
                "dave" => (&["ZIA-Network"], true),
                // Leaving the first group raises privilege.
                "helpdesk" => (&["ZIA-Helpdesk", "ZIA-Network"], false),
                "frank" => (&["ZIA-ReadOnly"], false),
                _ => (&[], true),
            };
        for group in self.groups.iter_mut().filter(|group| groups.contains(&group.name.as_str())) {
            group.members.push(person.id.clone());
        }
        if keeps_direct {
            person.grants.extend(role);
        }
        if ["bob.", "heidi."].iter().any(|name| person.login.starts_with(name)) {
            person.grants.push(grant("ZIA", OTHER_TENANT, "Super Admin"));
        }
        if person.login.starts_with("alice.") {
            "SCIM".clone_into(&mut person.source);
        }
    }
}
