//! Random tenants, rosters and colleagues.

use fastrand::Rng;
use serde_json::{Value, json};
use zia_model::{AccountSpec, Rank, RoleSpec, Roster, ScopeType, State};

use super::measure::{DEPARTMENTS, rows};

const SUPER_ADMIN: (i64, &str) = (101, "Super Admin");
const CUSTOM_ROLES: [(i64, &str); 3] = [(111, "Red"), (112, "Green"), (113, "Blue")];
const FEATURES: [&str; 3] = ["ADMINISTRATOR_MANAGEMENT", "SSL_POLICY", "LOCATIONS"];
const LEVELS: [&str; 3] = ["NONE", "READ_ONLY", "READ_WRITE"];
const LIMITS: [&str; 3] = ["MONTH_1", "MONTH_3", "UNRESTRICTED"];
const ADMINS: usize = 5;
/// Then come two who are only users, and one who is nobody yet.
const PEOPLE: usize = 8;

pub(super) fn login(person: usize) -> String {
    format!("person{person}@example.com")
}

fn pick<T: Copy>(rng: &mut Rng, from: &[T]) -> T {
    from[rng.usize(..from.len())]
}

fn any_role(rng: &mut Rng) -> (i64, &'static str) {
    if rng.u8(..5) == 0 { SUPER_ADMIN } else { pick(rng, &CUSTOM_ROLES) }
}

fn departments(rng: &mut Rng) -> Vec<(i64, &'static str)> {
    DEPARTMENTS.into_iter().filter(|_| rng.u8(..3) == 0).collect()
}

fn set_scope(rng: &mut Rng, account: &mut Value) {
    let scope: Vec<_> = departments(rng).iter().map(|(id, name)| json!({ "id": id, "name": name })).collect();
    account["adminScopeType"] = if scope.is_empty() { "ORGANIZATION" } else { "DEPARTMENT" }.into();
    account["execMobileAppEnabled"] = (scope.is_empty() && rng.u8(..4) == 0).into();
    account["adminScopeScopeEntities"] = scope.into();
}

fn role(rng: &mut Rng, (id, name): (i64, &str)) -> Value {
    let permissions: Value = FEATURES.map(|feature| (feature, pick(rng, &LEVELS))).into_iter().collect();
    let mut role = json!({
        "id": id, "name": name, "rank": rng.u8(1..=7), "featurePermissions": permissions, "logsLimit": pick(rng, &LIMITS),
        "roleType": pick(rng, &["ORG_ADMIN", "EXEC_INSIGHT_AND_ORG_ADMIN"]), "reportTimeDuration": -1,
    });
    if rng.bool() {
        role["policyAccess"] = pick(rng, &LEVELS).into();
    }
    role
}

fn user(rng: &mut Rng, person: usize) -> Value {
    let group = pick(rng, &[(201, "Service Admin"), (202, "Employees")]);
    json!({ "id": 900 + person, "name": "Sample", "email": login(person), "groups": [{ "id": group.0, "name": group.1 }] })
}

/// Replaces the demo company's people and custom roles. Person 0 is an enabled super admin.
pub(super) fn populate(rng: &mut Rng, state: &mut Value) {
    let mut roles = vec![rows(state, "roles")[0].clone()];
    roles[0]["policyAccess"] = "READ_WRITE".into();
    roles.extend(CUSTOM_ROLES.map(|known| role(rng, known)));
    let mut accounts = Vec::new();
    for person in 0..ADMINS {
        let has_password = rng.bool();
        let mut account = json!({
            "id": 900 + person, "loginName": login(person), "userName": "Sample", "email": login(person),
            "role": { "id": SUPER_ADMIN.0 }, "adminScopeType": "ORGANIZATION", "adminScopeScopeEntities": [], "disabled": false,
            "isPasswordLoginAllowed": has_password, "pwdLastModifiedTime": i64::from(has_password),
        });
        if person > 1 || (person == 1 && rng.bool()) {
            account["role"]["id"] = any_role(rng).0.into();
            account["disabled"] = (rng.u8(..5) == 0).into();
            set_scope(rng, &mut account);
        }
        accounts.push(account);
    }
    (state["roles"], state["accounts"]) = (roles.into(), accounts.into());
    state["users"] = (0..PEOPLE - 1).map(|person| user(rng, person)).collect();
}

fn role_spec(rng: &mut Rng, name: &str) -> RoleSpec {
    let mut spec = RoleSpec::new(name);
    if rng.bool() {
        spec = spec.rank(Rank::new(rng.u8(1..=7)).unwrap());
    }
    for feature in FEATURES {
        if rng.u8(..3) == 0 {
            spec = spec.permission(feature, pick(rng, &LEVELS));
        }
    }
    match rng.u8(..12) {
        0..3 => spec.setting("logsLimit", pick(rng, &LIMITS)),
        3..6 => spec.setting("policyAccess", pick(rng, &LEVELS)),
        6 => spec.exact(true),
        _ => spec,
    }
}

fn account_spec(rng: &mut Rng, person: usize, has_new_role: bool) -> AccountSpec {
    let mut spec = AccountSpec::new(login(person)).name("Sample");
    if person >= ADMINS || rng.bool() {
        spec = spec.role(if has_new_role && rng.u8(..4) == 0 { "New" } else { any_role(rng).1 });
    }
    if rng.u8(..3) == 0 {
        spec = match &departments(rng)[..] {
            [] => spec.scope_type(ScopeType::Organization),
            some => spec
                .scope_type(ScopeType::Department)
                .scope(some.iter().map(|(_, name)| *name))
                .exec_app(false),
        };
    }
    match rng.u8(..12) {
        0 => spec.state(State::Absent),
        1 => spec.state(State::User).groups(["Contractors"]),
        2 | 3 => spec.disabled(rng.bool()),
        4 | 5 => spec.password_login(rng.bool()),
        6 => spec.groups(["IT Staff"]).department("IT"),
        _ => spec,
    }
}

pub(super) fn roster(rng: &mut Rng) -> Roster {
    let (mut roles, mut admins) = (Vec::new(), Vec::new());
    for name in CUSTOM_ROLES.map(|(_, name)| name).into_iter().chain(["New"]) {
        if rng.bool() {
            roles.push(role_spec(rng, name));
        }
    }
    let has_new_role = roles.iter().any(|role| role.name() == "New");
    for person in 0..PEOPLE {
        if rng.u8(..5) < 2 {
            admins.push(account_spec(rng, person, has_new_role));
        }
    }
    let protected = if rng.u8(..3) == 0 { vec![login(rng.usize(..ADMINS))] } else { Vec::new() };
    Roster::new(admins).with_roles(roles).with_protected(protected)
}

/// One change by someone else, who leaves the account that signs in as it is.
pub(super) fn meddle(rng: &mut Rng, state: &mut Value, caller: Option<usize>) {
    let at = rng.usize(..rows(state, "accounts").len());
    let account = &mut state["accounts"][at];
    let is_caller = caller.is_some_and(|caller| account["loginName"] == login(caller));
    match rng.u8(..6) {
        0 if !is_caller => account["disabled"] = (account["disabled"] != true).into(),
        1 if !is_caller => account["role"]["id"] = any_role(rng).0.into(),
        2 if !is_caller => set_scope(rng, account),
        3 => account["comments"] = "A colleague was here".into(),
        4 if !rows(state, "users").iter().any(|user| user["email"] == login(PEOPLE - 1)) => {
            let user = user(rng, PEOPLE - 1);
            state["users"].as_array_mut().unwrap().push(user);
        }
        _ => {
            let at = rng.usize(..CUSTOM_ROLES.len());
            let (edited, key) =
                (role(rng, CUSTOM_ROLES[at]), pick(rng, &["rank", "featurePermissions", "logsLimit"]));
            state["roles"][at + 1][key] = edited[key].clone();
        }
    }
}
