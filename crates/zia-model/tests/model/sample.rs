//! A small sample tenant, in the service's JSON.

use serde_json::{Value, json};
use zia_model::{
    Account, Caller, Completeness, Date, Directory, Entity, Id, Intent, Level, Plan, PlanOptions, Role,
    Roster, Rules, Tenant,
};

pub(crate) const SUPER: i64 = 1;
pub(crate) const MANAGER: i64 = 2;
pub(crate) const HELP_DESK: i64 = 3;
pub(crate) const PARTNER: i64 = 4;
pub(crate) const SENIOR: i64 = 7;

pub(crate) fn roles() -> Vec<Role> {
    let role = |id: i64, name: &str, rank: u8, role_type: &str, access: &str| {
        json!({ "id": id, "name": name, "rank": rank, "roleType": role_type, "isNonEditable": id == SUPER,
                "featurePermissions": { "ADMINISTRATOR_MANAGEMENT": access, "ROLE_MANAGEMENT": access } })
    };
    parse(json!([
        role(SUPER, "Super Admin", 0, "EXEC_INSIGHT_AND_ORG_ADMIN", "READ_WRITE"),
        role(MANAGER, "Manager", 3, "EXEC_INSIGHT_AND_ORG_ADMIN", "READ_WRITE"),
        role(HELP_DESK, "Help Desk", 6, "ORG_ADMIN", "NONE"),
        role(PARTNER, "Partner", 1, "SDWAN", "NONE"),
        role(5, "Api", 7, "PUBLIC_API", "NONE"),
        role(6, "Insights", 7, "EXEC_INSIGHT", "NONE"),
        role(SENIOR, "Senior", 1, "ORG_ADMIN", "NONE"),
    ]))
}

pub(crate) fn parse<T: serde::de::DeserializeOwned>(json: Value) -> T {
    serde_json::from_value(json).unwrap()
}

pub(crate) fn login(name: &str) -> String {
    format!("{name}@example.com")
}

pub(crate) fn account(id: i64, name: &str, role_id: i64, extra: Value) -> Account {
    let role = roles().into_iter().find(|role| role.id() == Some(Id::new(role_id))).unwrap();
    let mut record = json!({
        "id": id, "loginName": login(name), "userName": name, "email": login(name), "isPasswordLoginAllowed": false, "pwdLastModifiedTime": 0,
        "role": { "id": role_id, "name": role.name(), "extensions": { "adminRank": role.rank().unwrap().to_string(), "roleType": role.role_type() } },
        "adminScopeType": "ORGANIZATION", "adminScopeScopeEntities": [],
    });
    record.as_object_mut().unwrap().extend(extra.as_object().unwrap().clone());
    parse(record)
}

pub(crate) fn in_sales() -> Value {
    json!({ "adminScopeType": "DEPARTMENT", "adminScopeScopeEntities": [{ "id": 31, "name": "Sales" }] })
}

pub(crate) fn accounts() -> Vec<Account> {
    vec![
        account(10, "default", SUPER, json!({ "loginName": "admin@42.zscloud.net", "disabled": true })),
        account(11, "root", SUPER, json!({})),
        account(
            12,
            "manager",
            MANAGER,
            json!({ "isPasswordLoginAllowed": true, "pwdLastModifiedTime": 1_700_000_000 }),
        ),
        account(13, "helper", HELP_DESK, in_sales()),
        account(14, "partner", PARTNER, json!({})),
        account(15, "senior", SENIOR, json!({})),
        account(16, "fixed", HELP_DESK, json!({ "isNonEditable": true })),
        account(17, "regional", MANAGER, in_sales()),
    ]
}

pub(crate) fn tenant_of(accounts: Vec<Account>, caller: Option<&str>) -> Tenant {
    let entities = |first: i64, names: &[&str]| {
        (first..).zip(names).map(|(id, name)| Entity::new(Id::new(id), *name)).collect()
    };
    Tenant::new(accounts, roles())
        .with_caller(caller.map_or_else(Caller::unknown, |name| Caller::with_login(login(name))))
        .with_directory(Directory::Departments, entities(31, &["Sales", "Support", "Twin", "TWIN"]))
        .with_directory(Directory::Groups, entities(41, &["Staff"]))
}

pub(crate) fn tenant(caller: &str) -> Tenant {
    tenant_of(accounts(), Some(caller))
}

pub(crate) fn on_zidentity(tenant: Tenant) -> Tenant {
    tenant.with_completeness(Completeness::new(vec![zia_model::Gap::ZIdentity]))
}

pub(crate) fn today() -> Date {
    "2027-01-15".parse().unwrap()
}

pub(crate) fn plan_roster(roster: &Roster, tenant: Tenant) -> Plan {
    Plan::for_roster(roster, tenant, &PlanOptions::new(today()))
}

/// The ids of a plan's problems at one level, sorted.
pub(crate) fn problems(plan: &Plan, level: Level) -> Vec<&'static str> {
    let mut ids: Vec<_> = Rules::standard()
        .check(plan)
        .iter()
        .filter(|problem| problem.level() == level)
        .map(|problem| problem.id())
        .collect();
    ids.sort_unstable();
    ids
}

pub(crate) fn plan(caller: &str, intent: Intent) -> Plan {
    Plan::for_intents(&[intent], tenant(caller))
}
