//! One measure of more and less access serves plans, guards, undo and `--since`.

use serde_json::{Value, json};
use zia_sim::Options;

use super::{ALICE, BREAK_GLASS, CAROL, DEMO_ADMIN, PASSWORD};
use crate::support::{BOB, DAVE, Home, Tenant, column};

fn gains(plan: &Value) -> String {
    plan["changes"][0]["gains"].to_string()
}

#[test]
fn a_protected_login_cannot_be_demoted_through_its_roles_settings() {
    for setting in ["policyAccess: NONE", "logsLimit: MONTH_1", "reportTimeDuration: 24", "permissions: []"] {
        let tenant = Tenant::new();
        tenant.set("roles", "Help Desk", json!({ "policyAccess": "READ_WRITE", "permissions": ["SECURE"] }));
        let roster = format!("protected: [{BOB}]\nroles: [{{name: Help Desk, settings: {{{setting}}}}}]");
        tenant.client().with_file("r.yaml", roster).zia("apply r.yaml --yes").exits(4).says("protected");
    }
}

#[test]
fn a_first_password_and_an_insights_role_are_gains() {
    let tenant = Tenant::new();
    let home = tenant.client();
    let first = home
        .zia_with_input(&format!("admins update {DEMO_ADMIN} --password-stdin --dry-run -o json"), PASSWORD);
    assert!(gains(&first.exits(0).json()).contains("first password"));
    let moved = home.json(&format!("admins update {DAVE} --role 'Executive Insights App' --dry-run"));
    assert!(gains(&moved).contains("Executive Insights"), "{moved}");
}

#[test]
fn a_limit_is_a_gain_only_when_it_is_lifted() {
    let tenant = Tenant::new();
    tenant.set("roles", "Help Desk", json!({ "logsLimit": "MONTH_3", "reportTimeDuration": 48 }));
    let cases = [
        ("logsLimit=MONTH_1", false),
        ("logsLimit=MONTH_6", true),
        ("reportTimeDuration=24", false),
        ("reportTimeDuration=-1", true),
    ];
    for (setting, is_gain) in cases {
        let plan = tenant.client().json(&format!("roles update 'Help Desk' --setting {setting} --dry-run"));
        assert_eq!(gains(&plan) != "[]", is_gain, "{setting}");
    }
}

#[test]
fn since_sees_wider_settings_and_wider_api_roles() {
    let tenant = Tenant::new();
    tenant.set("roles", "Security Admin", json!({ "logsLimit": "MONTH_1" }));
    tenant.set("roles", "Automation API", json!({ "featurePermissions": {} }));
    let home = tenant.client();
    home.write("then.json", home.json("review --no-activity").to_string());
    tenant.set("roles", "Security Admin", json!({ "logsLimit": "UNRESTRICTED" }));
    tenant.set(
        "roles",
        "Automation API",
        json!({ "featurePermissions": { "ADMINISTRATOR_MANAGEMENT": "READ_WRITE" } }),
    );

    let changes = &home.json("review --no-activity --since then.json")["since"]["changes"];
    assert_eq!(column(changes, "change"), ["gained", "gained"]);
    assert_eq!((&changes[0]["login"], &changes[1]["role"]), (&json!(ALICE), &json!("Automation API")));
}

#[test]
fn an_api_roles_holders_are_unknown() {
    let plan = Tenant::new()
        .client()
        .json("roles update 'Automation API' --permission SSL_POLICY=READ_WRITE --dry-run");
    assert!(gains(&plan).contains("API clients"), "{plan}");
    assert_eq!(plan["changes"][0]["holders"], Value::Null);
}

#[test]
fn an_oauth_caller_is_warned_off_what_may_be_its_own_role_and_refused_its_own() {
    const LINE: &str = "roles update 'Automation API' --permission ADMINISTRATOR_MANAGEMENT=NONE --dry-run";
    let tenant = Tenant::new();
    tenant.client().zia(LINE).exits(0).says("may be the caller's own");
    let provider = Home::new()
        .with("ZIA_OVERRIDE_URL", &tenant.url)
        .with("ZIA_TOKEN_URL", format!("{}/oauth2/v1/token", tenant.url))
        .with("ZIA_OAUTH_CLIENT_ID", zia_sim::credentials::CLIENT_ID)
        .with("ZIA_OAUTH_CLIENT_SECRET", zia_sim::credentials::CLIENT_SECRET)
        .with("ZIA_OAUTH_SCOPE", "zscalerthree.net::1234567::Automation API");
    provider.zia(LINE).exits(4).says("the caller's own role");
    provider.zia("roles delete 'Automation API' --yes").exits(4);
}

#[test]
fn losing_the_last_super_admin_with_a_password_is_a_warning() {
    for line in ["admins update {} --password-login false", "offboard {}"] {
        let line = format!("--demo {} --dry-run", line.replace("{}", BREAK_GLASS));
        Home::new().zia(&line).exits(0).says("no super admin could then sign in with a password");
    }
}

#[test]
fn demoting_most_accounts_is_a_warning() {
    let tenant = Tenant::new();
    tenant.sim.grow_to(32).unwrap();
    let rows: String =
        (1..=20).map(|number| format!("admin{number:05}@example.com,department,IT\n")).collect();
    let home = tenant.client().with_file("r.csv", format!("login,scope_type,scope\n{rows}"));
    home.zia("plan r.csv").exits(0).says("takes access from 20 of 31");
}

#[test]
fn disabled_accounts_do_not_hide_a_large_removal() {
    let tenant = Tenant::new();
    tenant.sim.grow_to(50).unwrap();
    tenant.edit("accounts", |accounts| {
        for account in &mut accounts[12..] {
            account["disabled"] = true.into();
        }
    });
    let home = tenant.client().with_file("r.csv", format!("login\n{BREAK_GLASS}"));
    home.zia("plan r.csv --prune disable").exits(0).says("9 of the 11 enabled accounts");
}

#[test]
fn undo_leaves_the_whole_account_alone_once_its_access_has_changed() {
    for narrowed_by_the_run in ["", "--scope-type location --scope Toronto"] {
        let tenant = Tenant::new();
        tenant.set("accounts", CAROL, json!({ "role": { "id": 102 } }));
        let home = tenant.client();
        home.zia(&format!(
            "admins update {CAROL} --role 'Read Only' {narrowed_by_the_run} --journal j.jsonl"
        ))
        .exits(0);
        tenant.set(
            "accounts",
            CAROL,
            json!({ "adminScopeType": "ORGANIZATION", "adminScopeScopeEntities": [] }),
        );
        home.zia("undo j.jsonl --yes").exits(0).says("left alone");
        assert_eq!(tenant.account(CAROL)["role"]["id"], 105);
    }
}

#[test]
fn undo_takes_back_a_setting_that_was_added() {
    let tenant = Tenant::with(Options::default().with_omitted_fields(zia_sim::OmittedFields::Keep));
    let home = tenant.client();
    home.zia("roles update 'Help Desk' --setting adminAcctAccess=READ_WRITE --journal a.jsonl").exits(0);
    home.zia("undo a.jsonl --yes").exits(0);
    assert_eq!(tenant.get("roles", "Help Desk")["adminAcctAccess"], "NONE");

    home.zia("roles update 'Help Desk' --setting novelty=7 --journal b.jsonl").exits(0);
    home.zia("undo b.jsonl --yes").exits(5).says("novelty");
}

#[test]
fn a_permission_left_out_is_kept_and_told_unless_the_list_is_exact() {
    let tenant = Tenant::new();
    let role = "name: Help Desk, permissions: {USER_MANAGEMENT: READ_WRITE, LOCATIONS: READ_ONLY}";
    let home = tenant.client().with_file("r.yaml", format!("roles: [{{{role}}}]"));
    home.zia("plan r.yaml").exits(0).says("keeps URL_FILTERING_CONTROL").says("exact: true");
    home.write("r.yaml", format!("roles: [{{{role}, exact: true}}]"));
    home.zia("apply r.yaml --yes").exits(0);
    assert_eq!(tenant.get("roles", "Help Desk")["featurePermissions"]["URL_FILTERING_CONTROL"], "NONE");
}
