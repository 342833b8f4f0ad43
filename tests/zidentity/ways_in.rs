//! Counting every way into a tenant: API clients, ZIdentity's own admins, the vendor's staff, and every user.

use calamine::{Reader, Xlsx};
use serde_json::{Value, json};

use super::{ALICE, CAROL, GRACE, HEIDI, here, tenant};
use crate::support::{BOB, Home, Tenant, column, reply};

const DAY: i64 = 86_400;
const DEFAULT_ADMIN: &str = "admin@1234567.zscalerthree.net";

fn now() -> i64 {
    zia_model::Timestamp::now().as_second()
}

fn review(home: &Home, flags: &str) -> Value {
    home.json(&format!("review --no-activity {flags}"))
}

fn status_of(review: &Value, id: &str) -> Value {
    review["checks"].as_array().unwrap().iter().find(|check| check["id"] == id).unwrap()["status"].clone()
}

/// Whom the check's findings name.
fn found_by<'a>(review: &'a Value, id: &str) -> Vec<&'a str> {
    let own = review["findings"].as_array().unwrap().iter().filter(|finding| finding["check"] == id);
    own.map(|finding| finding["login"].as_str().or(finding["client"].as_str()).unwrap_or("the tenant"))
        .collect()
}

/// A client to which ZIdentity gives `body` for any path that ends in one of these.
fn answered(tenant: &Tenant, answers: Vec<(&'static str, Value)>) -> Home {
    let front = tenant.behind(move |seen, _| {
        let path = seen.line.split([' ', '?']).nth(1)?;
        let (_, body) = answers.iter().find(|(end, _)| path.ends_with(end))?;
        Some(reply("200 OK", body.to_string().as_bytes()))
    });
    front.client()
}

#[test]
fn api_clients_are_listed_with_their_roles_and_nothing_of_a_secret() {
    let (_tenant, home) = tenant();
    let run = home.zia("api-clients list -o json -vv --record calls.json").exits(0).omits("Smpl");
    let clients = run.json();
    assert_eq!(
        column(&clients, "name"),
        ["Sample Lab Automation", "Sample Provisioning", "Sample Roster Sync"]
    );
    assert_eq!(column(&clients, "role"), [Value::Null, Value::Null, json!("Automation API")]);
    assert_eq!(column(&clients, "identity_role"), [Value::Null, json!("Super Admin"), json!("Users Admin")]);
    assert!(clients[0]["enabled"] == true && clients[0]["secret_expires"].is_string());
    assert!(home.read("calls.json").contains("expiresAt") && !home.read("calls.json").contains("Smpl"));
    assert_eq!(
        Home::new()
            .with_file("calls.json", home.read("calls.json"))
            .json("api-clients list --replay calls.json"),
        clients
    );

    Home::new().zia("--demo api-clients list").exits(1).says("only ZIdentity lists API clients");
}

#[test]
fn a_scope_is_placed_by_its_long_name_or_else_left_undecided() {
    let (tenant, _) = tenant();
    let client = |name: &str, id: &str, scope: &str| json!({ "id": name, "name": name, "status": true, "clientResources": [{ "selectedScopes": [{ "id": id, "name": scope }] }] });
    let clients = json!({ "records": [
        client("a", "x::1", "zs:config:zia.zscalerthree.net:1234567:config:110:Automation API"),
        client("b", "x::2", "zs:config:zia.zscalerthree.net:7654321:config:110:Automation API"),
        client("c", "x::3", "zs:config:ziam:0:config:9:Super Admin"),
        client("d", "one::4", "Role:Automation API"),
    ] });
    let service = |id: &str| json!({ "service": { "id": id, "name": "ZIA" }, "scopes": [{ "id": format!("{id}::4") }] });
    let servers = json!({ "records": [{ "id": "r", "serviceScopes": [service("one"), service("two")] }] });
    let secrets = json!([{ "id": "1", "expiresAt": now() - DAY }, { "id": "2", "expiresAt": (now() + 90 * DAY) * 1_000 }]);
    let home = answered(
        &tenant,
        vec![("/api-clients", clients), ("/resource-servers", servers), ("/secrets", secrets)],
    );

    let listed = home
        .zia("api-clients list -o json")
        .exits(0)
        .says("d: ZIdentity does not say in which tenant")
        .json();
    assert_eq!(column(&listed, "role"), [json!("Automation API"), Value::Null, Value::Null, Value::Null]);
    assert_eq!(listed[2]["identity_role"], "Super Admin");
    let review = review(&home, "");
    assert_eq!(found_by(&review, "api-client-manages-admins"), ["a"]);
    assert!(review["checks"].to_string().contains("in which tenant the client \\\"d\\\""));
    assert_eq!(status_of(&review, "api-secret-expiry"), "passed");
}

#[test]
fn a_review_names_clients_the_admins_of_zidentity_and_the_vendors_access() {
    let (tenant, home) = tenant();
    tenant.edit_person(GRACE, "grants", json!([{ "service": "ZIAM", "org": 0, "role": "Super Admin" }]));
    let review = review(&home, "");
    assert_eq!(found_by(&review, "api-client-manages-admins"), ["Sample Roster Sync"]);
    assert_eq!(found_by(&review, "api-secret-expiry"), ["Sample Provisioning"]);
    assert_eq!(
        found_by(&review, "identity-super-admin"),
        ["breakglass@example.com", GRACE, "Sample Provisioning"]
    );
    assert_eq!(
        (found_by(&review, "vendor-access"), &review["remote_assistance"]["open"]),
        (vec!["the tenant"], &json!(true))
    );
    home.zia("review --no-activity -o csv").exits(0).prints(&format!("identity-super-admin: {GRACE}"));

    home.write("policy.yaml", "waivers: [{check: api-secret-expiry, login: Sample Provisioning, reason: Retired, until: 2099-01-01}]");
    assert_eq!(status_of(&self::review(&home, "--policy policy.yaml"), "api-secret-expiry"), "waived");
}

#[test]
fn remote_assistance_is_read_in_seconds_or_milliseconds() {
    let tenant = Tenant::with(zia_sim::Options::default().with_password_login_listed(true));
    let home = tenant.client();
    let cases = [
        (0, 0, "passed", false),
        (now() + DAY, now() - DAY, "passed", true),
        (0, (now() + DAY) * 1_000, "failed", true),
        (0, (now() - DAY) * 1_000, "passed", false),
    ];
    for (view_only, full, status, is_open) in cases {
        tenant
            .sim
            .edit(|state| {
                state["remote_assistance"] = json!({ "viewOnlyUntil": view_only, "fullAccessUntil": full })
            })
            .unwrap();
        let review = review(&home, "");
        assert_eq!(
            (status_of(&review, "vendor-access"), &review["remote_assistance"]["open"]),
            (json!(status), &json!(is_open))
        );
    }
}

#[test]
fn a_read_that_is_refused_leaves_its_check_unassessed() {
    let cases = [
        ("GET /remoteAssistance", "vendor-access"),
        ("GET /api-clients", "api-client-manages-admins"),
        ("GET /api-clients/{id}/secrets", "api-secret-expiry"),
        ("GET /resource-servers", "api-client-manages-admins"),
    ];
    for (route, check) in cases {
        let (tenant, home) = tenant();
        tenant.fail(&format!("refused,on={route},times=always"));
        assert_eq!(status_of(&review(&home, ""), check), "not-assessed", "{route}");
    }
}

#[test]
fn a_plan_names_the_clients_that_hold_an_api_role_and_doctor_warns_of_its_own_secret() {
    let (tenant, home) = tenant();
    let plan = home.json("roles update 'Automation API' --permission SSL_POLICY=READ_WRITE --dry-run");
    assert_eq!(plan["changes"][0]["api_clients"], json!(["Sample Roster Sync"]));
    assert!(
        plan["changes"][0]["gains"][0].as_str().unwrap().contains("the API client \"Sample Roster Sync\"")
    );

    home.zia("doctor").exits(0).omits("own-secret").prints("api-secrets").prints("/remoteAssistance");
    tenant.edit_zidentity(|directory| {
        directory["api_clients"][0]["secrets_expire"] = json!([now() + 29 * DAY])
    });
    home.zia("doctor").exits(0).prints("the secret expires on");
}

#[test]
fn a_thorough_review_is_complete_only_if_every_read_works_and_the_sources_agree() {
    let (tenant, home) = tenant();
    let (usual, thorough) = (review(&home, ""), review(&home, "--thorough"));
    assert_eq!((&usual["complete"], &thorough["complete"]), (&json!(false), &json!(true)));
    for review in [&usual, &thorough] {
        assert_eq!(review["notes"].to_string().matches(DEFAULT_ADMIN).count(), 1);
        assert!(["super-admin-count", "manages-admins"].iter().all(|check| {
            !review["checks"]
                .as_array()
                .unwrap()
                .iter()
                .any(|own| own["id"] == *check && own["lacking"] != json!([]))
        }));
    }

    let members = "/groups/g6sample/users";
    let without_carol = tenant.behind(move |seen, url| {
        let whole = String::from_utf8(seen.line.contains(members).then(|| seen.relay(url))?).unwrap();
        let mut page: Value = whole.split_once("\r\n\r\n").unwrap().1.parse().unwrap();
        page["records"].as_array_mut().unwrap().retain(|user| user["loginName"] != CAROL);
        Some(reply("200 OK", json!({ "records": page["records"] }).to_string().as_bytes()))
    });
    tenant.set("users", CAROL, json!({ "adminUser": false }));
    let found = review(&without_carol.client(), "--thorough");
    assert!(column(&found["accounts"], "login").contains(&json!(CAROL)) && found["complete"] == false);

    tenant.set("users", CAROL, json!({ "adminUser": true }));
    tenant.set("users", HEIDI, json!({ "adminUser": true }));
    assert_eq!(review(&home, "--thorough")["complete"], false);

    let grace = "/users/u1013sample/admin-entitlements";
    let failing = tenant
        .behind(move |seen, _| seen.line.contains(grace).then(|| reply("503 Service Unavailable", b"{}")));
    failing.client().zia("review --no-activity --thorough --max-wait 1").exits(1);
}

#[test]
fn the_workbook_says_what_each_role_allows_and_the_page_hides_what_zidentity_does_not_tell() {
    let (_tenant, home) = tenant();
    home.zia("review --no-activity --xlsx review.xlsx --html review.html").exits(0);
    let mut workbook: Xlsx<_> = calamine::open_workbook(home.path("review.xlsx")).unwrap();
    let roles = workbook.worksheet_range("roles").unwrap();
    let row = |name: &str| {
        roles.rows().find(|row| row[0] == name).unwrap().iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(
        row("Help Desk")[1..],
        ["admins", "6", "2", "user management", "locations, URL filtering control"]
    );
    assert!(row("Super Admin")[4].starts_with("Everything"));
    let page = home.read("review.html");
    assert!(
        page.contains(">Role</button>")
            && !page.contains(">Scope</button>")
            && page.contains("Sample Provisioning")
    );
}

#[test]
fn who_can_is_answered_by_every_role_that_someone_holds() {
    let (tenant, home) = tenant();
    let can = |feature: &str| column(&home.json(&format!("admins list --can {feature}")), "login");
    let super_admins = ["breakglass@example.com", "demo.admin@example.com"];
    assert_eq!(can("ssl-policy"), [ALICE, super_admins[0], super_admins[1]]);
    assert!(
        can("SSL_POLICY=READ_ONLY").contains(&json!(CAROL))
            && !can("SSL_POLICY=READ_ONLY").contains(&json!(BOB))
    );
    home.zia("admins list --can SSL_POLICY=READ_ONLY").exits(0).says("disabled: frank");

    tenant.edit_person(GRACE, "grants", json!([here("Security Admin"), here("Help Desk")]));
    tenant.edit_person(HEIDI, "grants", json!([here("Unlisted Role")]));
    tenant.set("roles", "Super Admin", json!({ "featurePermissions": {} }));
    home.zia("admins list --can SSL_POLICY")
        .exits(0)
        .prints(GRACE)
        .prints(super_admins[0])
        .says(&format!("{HEIDI} is not listed"));
    home.zia("admins list --can SSL_POLICEY").exits(2).says("Did you mean \"SSL_POLICY\"");
    home.zia("admins list --can SSL_POLICY=NONE").exits(2);
}
