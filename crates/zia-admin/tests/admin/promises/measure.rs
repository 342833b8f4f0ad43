//! What each account can do, worked out from the simulator's raw state. Nothing here comes from zia-model.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// Single abilities. More access is a larger set.
pub(crate) type Abilities = BTreeSet<String>;
pub(super) type Holdings = BTreeMap<String, Abilities>;

pub(crate) const DEPARTMENTS: [(i64, &str); 3] = [(303, "Finance"), (304, "IT"), (305, "Sales")];

pub(crate) fn rows<'a>(state: &'a Value, list: &str) -> &'a [Value] {
    state[list].as_array().unwrap()
}

pub(crate) fn role_of<'a>(state: &'a Value, account: &Value) -> &'a Value {
    rows(state, "roles").iter().find(|role| role["id"] == account["role"]["id"]).unwrap()
}

fn steps_up_to(name: &str, height: i64) -> impl Iterator<Item = String> {
    (1..=height).map(move |step| format!("{name} {step}"))
}

fn level(value: &Value) -> i64 {
    ["NONE", "READ_ONLY", "READ_WRITE"].iter().position(|level| value == level).unwrap_or(0) as i64
}

pub(crate) fn of_role(role: &Value) -> Abilities {
    let mut abilities: Abilities = steps_up_to("rank", 8 - role["rank"].as_i64().unwrap()).collect();
    for (feature, granted) in role["featurePermissions"].as_object().into_iter().flatten() {
        abilities.extend(steps_up_to(feature, level(granted)));
    }
    abilities.extend(steps_up_to("policyAccess", level(&role["policyAccess"])));
    let months = role["logsLimit"].as_str().and_then(|limit| limit.strip_prefix("MONTH_")?.parse().ok());
    abilities.extend(steps_up_to("logs", months.unwrap_or(7)));
    let role_type = role["roleType"].as_str().unwrap();
    abilities.extend(
        ["ORG_ADMIN", "EXEC_INSIGHT"].into_iter().filter(|word| role_type.contains(word)).map(str::to_owned),
    );
    abilities
}

pub(crate) fn of_scope(account: &Value) -> Abilities {
    let mut abilities = Abilities::new();
    if account["adminScopeType"] == "ORGANIZATION" {
        abilities.insert("organization".to_owned());
        abilities.extend(DEPARTMENTS.map(|(id, _)| format!("department {id}")));
    }
    for entity in account["adminScopeScopeEntities"].as_array().into_iter().flatten() {
        abilities.insert(format!("department {}", entity["id"]));
    }
    abilities
}

/// A disabled account can do nothing, and so is left out.
pub(super) fn holdings(state: &Value) -> Holdings {
    let mut all = Holdings::new();
    for account in rows(state, "accounts").iter().filter(|account| account["disabled"] != true) {
        let mut abilities = of_role(role_of(state, account));
        abilities.extend(of_scope(account));
        let flags = ["isPasswordLoginAllowed", "execMobileAppEnabled"];
        abilities.extend(flags.into_iter().filter(|flag| account[flag] == true).map(str::to_owned));
        all.insert(account["loginName"].as_str().unwrap().to_owned(), abilities);
    }
    all
}

pub(super) fn is_super_admin(abilities: &Abilities) -> bool {
    abilities.contains("rank 8") && abilities.contains("organization")
}

pub(super) fn users(state: &Value) -> BTreeMap<i64, String> {
    let user = |user: &Value| (user["id"].as_i64().unwrap(), user["email"].as_str().unwrap().to_owned());
    rows(state, "users").iter().map(user).collect()
}
