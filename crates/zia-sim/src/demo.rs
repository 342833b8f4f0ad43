//! The demo company: sample data, with a few problems left in for `zia review` to find.

use serde_json::{Value, json};

use crate::credentials;
use crate::state::{AuditRow, FORMAT, Fields, Object, State, VERSION, demo_org_id, object};

const DAY: i64 = 86_400;
const FEATURES: [&str; 12] = [
    "ADMINISTRATOR_MANAGEMENT",
    "ROLE_MANAGEMENT",
    "USER_MANAGEMENT",
    "AUDIT_LOGS",
    "AUTHENTICATION_SETTINGS",
    "APIKEY_MANAGEMENT",
    "URL_FILTERING_CONTROL",
    "SSL_POLICY",
    "INLINE_DLP",
    "FIREWALL_CONTROL",
    "LOCATIONS",
    "SD_WAN",
];

const SUPER_ADMIN: i64 = 101;
const SECURITY_ADMIN: i64 = 102;
const NETWORK_OPERATIONS: i64 = 103;
const HELP_DESK: i64 = 104;
const READ_ONLY: i64 = 105;
const EXECUTIVE: i64 = 106;
const AUDITOR: i64 = 108;
const PARTNER: i64 = 109;

/// `access` has a letter for each of [`FEATURES`]: write, read, or `-` for none.
fn role(id: i64, name: &str, rank: u8, role_type: &str, access: &str) -> Object {
    let level = |letter| match letter {
        'w' => "READ_WRITE",
        'r' => "READ_ONLY",
        _ => "NONE",
    };
    let permissions: Value =
        FEATURES.iter().zip(access.chars()).map(|(feature, letter)| (*feature, level(letter))).collect();
    let mut role = object(json!({
        "id": id, "name": name, "rank": rank, "roleType": role_type, "featurePermissions": permissions,
        "logsLimit": "UNRESTRICTED", "reportTimeDuration": -1,
    }));
    if [SUPER_ADMIN, EXECUTIVE, AUDITOR].contains(&id) {
        role.set("isNonEditable", true);
    }
    if id == AUDITOR {
        role.set("isAuditor", true);
    }
    role
}

fn entities(first_id: i64, names: &[&str]) -> Vec<Object> {
    (first_id..).zip(names).map(|(id, name)| object(json!({ "id": id, "name": name }))).collect()
}

fn empty_company() -> State {
    let mut locations = entities(401, &["Amsterdam", "Singapore", "Toronto", "Toronto Guest Wi-Fi"]);
    locations[3].set("parentId", 403);
    locations.extend(entities(-3, &["Road Warrior"]));
    State {
        format: FORMAT.to_owned(),
        version: VERSION,
        id: format!("{:06x}", fastrand::u32(..1 << 24)),
        next_id: 1_000,
        domains: vec!["example.com".to_owned()],
        single_sign_on: true,
        status: "ACTIVE".to_owned(),
        password_expiry: object(json!({ "passwordExpirationEnabled": false, "passwordExpiryDays": 180 })),
        roles: vec![
            role(SUPER_ADMIN, "Super Admin", 0, "EXEC_INSIGHT_AND_ORG_ADMIN", "wwwwwwwwwwww"),
            role(SECURITY_ADMIN, "Security Admin", 2, "EXEC_INSIGHT_AND_ORG_ADMIN", "wwwrr-wwwwr-"),
            role(NETWORK_OPERATIONS, "Network Operations", 4, "ORG_ADMIN", "---r--rr-www"),
            role(HELP_DESK, "Help Desk", 6, "ORG_ADMIN", "--w---r---r-"),
            role(READ_ONLY, "Read Only", 7, "ORG_ADMIN", "--r---rrrrr-"),
            role(EXECUTIVE, "Executive Insights App", 7, "EXEC_INSIGHT", "------------"),
            role(107, "Proxy Migration", 3, "ORG_ADMIN", "----w-ww-ww-"),
            role(AUDITOR, "Auditor", 7, "ORG_ADMIN", "------------"),
            role(PARTNER, "SD-WAN Partner", 7, "SDWAN", "----------ww"),
            role(110, "Automation API", 7, "PUBLIC_API", "wwwr--------"),
        ],
        accounts: Vec::new(),
        users: Vec::new(),
        groups: entities(201, &["Service Admin", "Employees", "Contractors", "IT Staff"]),
        departments: entities(301, &["Service Admin", "Engineering", "Finance", "IT", "Sales", "Support"]),
        locations,
        location_groups: entities(501, &["Americas", "Asia Pacific", "Europe"]),
        audit: Vec::new(),
        other_admins: vec!["zdx.sample@example.com".to_owned()],
        remote_assistance: Object::new(),
        org_id: demo_org_id(),
        zidentity: None,
    }
}

#[derive(PartialEq)]
enum UserKind {
    Ordinary,
    Admin,
}

fn add_user(state: &mut State, email: &str, name: &str, kind: UserKind) -> i64 {
    let is_admin = kind == UserKind::Admin;
    let id = state.new_id();
    let groups = json!([{ "id": 202, "name": "Employees" }]);
    let department = json!({ "id": 304, "name": "IT" });
    state.users.push(object(json!({ "id": id, "name": name, "email": email, "groups": groups, "department": department, "adminUser": is_admin })));
    id
}

fn add_account(state: &mut State, login: &str, name: &str, role: i64, extra: Value) {
    let id = if role == AUDITOR { state.new_id() } else { add_user(state, login, name, UserKind::Admin) };
    let mut account = object(json!({
        "id": id, "loginName": login, "userName": name, "email": login, "role": { "id": role },
        "disabled": false, "isPasswordLoginAllowed": false, "pwdLastModifiedTime": 0, "execMobileAppEnabled": false,
    }));
    if role == AUDITOR {
        account.remove("isPasswordLoginAllowed");
    } else {
        account.extend(object(json!({ "adminScopeType": "ORGANIZATION", "adminScopeScopeEntities": [], "adminScopescopeGroupMemberEntities": [] })));
    }
    account.extend(object(extra));
    state.accounts.push(account);
}

pub(crate) fn company() -> State {
    let now = jiff::Timestamp::now().as_second();
    let scope =
        |kind: &str, entities: Value| json!({ "adminScopeType": kind, "adminScopeScopeEntities": entities });
    let mut bob =
        scope("DEPARTMENT", json!([{ "id": 305, "name": "Sales" }, { "id": 306, "name": "Support" }]));
    bob["comments"] = "Temporary password: Sample#2024x".into();
    // Login, name, role, other fields, the password's age and the days since the last sign-in.
    let people = [
        (
            "admin@1234567.zscalerthree.net",
            "DEFAULT ADMIN",
            SUPER_ADMIN,
            json!({ "isDefaultAdmin": true, "isDeprecatedDefaultAdmin": true }),
            None,
            None,
        ),
        (credentials::USERNAME, "Demo Admin", SUPER_ADMIN, json!({}), None, Some(0)),
        (
            "breakglass@example.com",
            "Break Glass",
            SUPER_ADMIN,
            json!({ "comments": "For outages of single sign-on" }),
            Some(40),
            Some(40),
        ),
        ("alice.sample@example.com", "Alice Sample", SECURITY_ADMIN, json!({}), None, Some(1)),
        ("bob.sample@example.com", "Bob Sample", HELP_DESK, bob, Some(420), Some(3)),
        (
            "carol.sample@example.com",
            "Carol Sample",
            NETWORK_OPERATIONS,
            scope("LOCATION_GROUP", json!([{ "id": 503, "name": "Europe" }])),
            None,
            Some(6),
        ),
        (
            "dave.sample@example.com",
            "Dave Sample",
            NETWORK_OPERATIONS,
            json!({ "email": "dave@contractor.example", "comments": "Contractor" }),
            None,
            Some(140),
        ),
        (
            "erin.sample@example.com",
            "Erin Sample",
            EXECUTIVE,
            json!({ "execMobileAppEnabled": true }),
            None,
            Some(20),
        ),
        (
            "frank.sample@example.com",
            "Frank Sample",
            READ_ONLY,
            json!({ "disabled": true, "comments": "On leave" }),
            None,
            Some(75),
        ),
        ("helpdesk@example.com", "Help Desk Shift", HELP_DESK, json!({}), Some(95), Some(2)),
        ("privacy.auditor@example.com", "Privacy Auditor", AUDITOR, json!({ "isAuditor": true }), None, None),
        ("sdwan.client@example.com", "SD-WAN Client", PARTNER, json!({}), Some(120), Some(1)),
    ];
    let mut state = empty_company();
    state.remote_assistance =
        object(json!({ "viewOnlyUntil": now + 60 * DAY, "fullAccessUntil": now + 14 * DAY }));
    for (login, name, role, mut extra, password_age, idle_days) in people {
        if let Some(days) = password_age {
            extra["isPasswordLoginAllowed"] = true.into();
            extra["pwdLastModifiedTime"] = (now - days * DAY).into();
        }
        add_account(&mut state, login, name, role, extra);
        state.audit.extend(idle_days.into_iter().flat_map(|days| [days + 9, days]).map(|days| AuditRow {
            time: (now - days * DAY - 60) * 1_000,
            user: login.to_owned(),
            action: "Sign In".to_owned(),
            result: "Successful".to_owned(),
            interface: if role == PARTNER { "API" } else { "UI" }.to_owned(),
            resource: String::new(),
        }));
    }
    add_user(&mut state, "grace.sample@example.com", "Grace Sample", UserKind::Ordinary);
    add_user(&mut state, "heidi.sample@example.com", "Heidi Sample", UserKind::Ordinary);
    state
}

pub(crate) fn grow_to(state: &mut State, total: usize) {
    let generated =
        state.accounts.iter().filter(|account| account.text("userName").starts_with("Sample Admin ")).count();
    for number in (generated + 1..).take(total.saturating_sub(state.accounts.len())) {
        add_account(
            state,
            &format!("admin{number:05}@example.com"),
            &format!("Sample Admin {number}"),
            READ_ONLY,
            json!({}),
        );
    }
}
