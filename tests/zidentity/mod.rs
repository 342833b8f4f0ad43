//! Tenants whose human admins live in ZIdentity.

mod closing;
mod groups;
mod manual;
mod seeing;
mod ways_in;

use serde_json::{Value, json};
use zia_sim::Options;

use crate::support::{Home, Tenant};

const ALICE: &str = "alice.sample@example.com";
pub(crate) const CAROL: &str = "carol.sample@example.com";
pub(crate) const GRACE: &str = "grace.sample@example.com";
pub(crate) const HEIDI: &str = "heidi.sample@example.com";

pub(crate) const GROUPS: &str = "roles:
  - {name: Help Desk, zidentity_group: ZIA-Helpdesk}
  - {name: Read Only, zidentity_group: ZIA-ReadOnly}
  - {name: Security Admin, zidentity_group: ZIA-Security}
  - {name: Proxy Migration, zidentity_group: ZIA-Migration}
  - {name: Super Admin, zidentity_group: Zscaler Global Administrators}
";
pub(crate) const NETWORK: &str = "  - {name: Network Operations, zidentity_group: ZIA-Network}\n";

pub(crate) fn tenant() -> (Tenant, Home) {
    let tenant = Tenant::with(Options::default().with_zidentity(true));
    let home = tenant.client();
    home.zia("status").exits(0);
    (tenant, home)
}

impl Tenant {
    pub(crate) fn edit_zidentity(&self, edit: impl FnOnce(&mut Value)) {
        self.sim.edit(|state| edit(&mut state["zidentity"])).unwrap();
    }

    pub(crate) fn edit_person(&self, login: &str, key: &str, value: Value) {
        self.edit_zidentity(|directory| {
            let users = directory["users"].as_array_mut().unwrap();
            users.iter_mut().find(|user| user["login"] == login).unwrap()[key] = value;
        });
    }

    pub(crate) fn groups_of(&self, login: &str) -> Vec<String> {
        let directory = self.sim.state().unwrap()["zidentity"].take();
        let id =
            &directory["users"].as_array().unwrap().iter().find(|user| user["login"] == login).unwrap()["id"];
        let groups = directory["groups"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|group| group["members"].as_array().unwrap().contains(id));
        groups.map(|group| group["name"].as_str().unwrap().to_owned()).collect()
    }

    pub(crate) fn writes(&self) -> Vec<String> {
        let writes = self.sim.calls().into_iter().filter(|call| call.request().is_write());
        writes.map(|call| call.route().to_owned()).collect()
    }
}

pub(crate) fn here(role: &str) -> Value {
    json!({ "service": "ZIA", "org": 1_234_567, "role": role })
}

fn role_of(home: &Home, login: &str) -> Value {
    let list = home.json("admins list");
    list.as_array()
        .unwrap()
        .iter()
        .find(|row| row["login"] == login)
        .map_or(Value::Null, |row| row["role"].clone())
}
