//! zia agrees with what the real service is known to do.

use std::time::Duration;

use serde_json::{Value, json};
use zia_sim::Options;

use super::{ALICE, DEFAULT_ADMIN, ERIN, PASSWORD};
use crate::support::{BOB, DAVE, Home, Tenant, column, reply};

#[test]
fn an_auditor_is_created_and_updated_with_no_word_of_password_login() {
    const AUDITOR: &str = "second.auditor@example.com";
    let tenant = Tenant::new();
    let home = tenant.client();
    home.zia_with_input(&format!("auditors create {AUDITOR} --name Second --password-stdin"), PASSWORD)
        .exits(0);
    assert_eq!(home.json(&format!("admins update {AUDITOR} --comments New"))["password_login"], Value::Null);
    assert_eq!(tenant.sent("PUT /adminUsers/{id}")[0]["isPasswordLoginAllowed"], Value::Null);
    for word in ["true", "false"] {
        home.write("r.csv", format!("login,password_login\n{AUDITOR},{word}"));
        home.zia("plan r.csv --check").exits(0);
    }
}

#[test]
fn a_move_to_a_role_without_executive_insights_shows_the_loss() {
    let home = Home::new();
    home.zia("--demo export r.csv").exits(0);
    home.write("r.csv", home.read("r.csv").replace("Executive Insights App", "Read Only"));
    home.zia("--demo plan r.csv").exits(0).prints("exec_app: yes -> no");
    home.zia(&format!("--demo admins update {ERIN} --role 'Read Only' --journal j.jsonl")).exits(0);
    home.zia("--demo undo j.jsonl --yes").exits(0);
    assert_eq!(home.json(&format!("--demo admins get {ERIN}"))["exec_app"], true);
}

/// A tenant that saves a new record with these fields, whatever it was sent.
fn overriding(fields: Value) -> Tenant {
    Tenant::new().behind(move |seen, url| {
        let mut body: Value =
            seen.body.parse().ok().filter(|_| seen.line.starts_with("POST /zia/api/v1/admin"))?;
        body.as_object_mut()?.extend(fields.as_object()?.clone());
        let mut altered = seen.clone();
        altered.body = body.to_string();
        altered.headers.retain(|header| !header.starts_with("content-length"));
        altered.headers.push(format!("content-length: {}", altered.body.len()));
        Some(altered.relay(url))
    })
}

#[test]
fn a_reply_is_held_to_what_was_asked_and_to_anything_that_grants_more() {
    const ADMIN: &str = "admins create new@example.com --name New --role 'Security Admin'";
    Tenant::new().client().zia("roles create Branches --kind partner").exits(0);
    Tenant::new().client().zia("roles create Branches --kind partner --setting alertingAccess=NONE").exits(5);
    overriding(json!({ "comments": "Made by API", "email": "n@example.com" })).client().zia(ADMIN).exits(0);
    overriding(json!({ "execMobileAppEnabled": true })).client().zia(ADMIN).exits(5).says("exec_app");
    let manages_admins = json!({ "featurePermissions": { "ADMINISTRATOR_MANAGEMENT": "READ_WRITE" } });
    overriding(manages_admins).client().zia("roles create Night").exits(5).says("ADMINISTRATOR_MANAGEMENT");
}

#[test]
fn the_audit_log_has_every_row_whatever_the_cap() {
    for options in [Options::default(), Options::default().with_page_cap(130)] {
        let tenant = Tenant::with(options);
        let now = jiff::Timestamp::now().as_millisecond();
        let row = |minutes: i64| json!({ "time": now - minutes * 60_000, "user": BOB, "action": "Update", "result": "Successful", "interface": "UI", "resource": "Rule" });
        tenant.edit("audit", |rows| *rows = (1..=300).map(row).collect());
        let log = tenant.client().json("audit-log --days 2");
        assert_eq!(column(&log, "after"), vec![json!(r#"{"name":"Rule"}"#); 300]);
    }
}

#[test]
fn a_target_of_the_callers_own_rank_is_a_warning() {
    let home = Tenant::new().admin(ALICE);
    home.zia(&format!("admins update {DAVE} --role 'Security Admin' --dry-run"))
        .exits(0)
        .says("the caller's own rank");
    home.zia("doctor").exits(0).prints("may refuse changes to rank 2");
}

#[test]
fn nothing_promises_that_roles_can_be_written() {
    let tenant = Tenant::with(Options::default().with_zidentity(true));
    tenant.client().zia("doctor").exits(0).omits("roles and users still work");
    tenant.fail("super-admins-only");
    tenant.client().zia("roles create Night").exits(1).says("Change the role in the Admin Portal");
}

#[test]
fn only_the_deprecated_default_admin_can_be_deleted() {
    let tenant = Tenant::new();
    let (home, line) = (tenant.client(), format!("admins delete {DEFAULT_ADMIN} --yes"));
    home.zia("review --no-activity").exits(0).prints("Remedy: Delete it, as the vendor advises");
    tenant.set("accounts", DEFAULT_ADMIN, json!({ "isDeprecatedDefaultAdmin": false }));
    home.zia(&line).exits(4);
    tenant.set("accounts", DEFAULT_ADMIN, json!({ "isDeprecatedDefaultAdmin": true }));
    home.zia(&line).exits(0);
}

#[test]
fn an_admin_of_another_service_is_created_only_on_request() {
    const LINE: &str = "--demo admins create zdx.sample@example.com --name Sample --role 'Read Only'";
    Home::new().zia(LINE).exits(1).says("--associate-existing");
    Home::new().zia(&format!("{LINE} --associate-existing")).exits(0).says("password and scope");
    let home = Home::new().with_file(
        "r.csv",
        "login,name,role,associate_existing\nzdx.sample@example.com,Sample,Read Only,yes",
    );
    home.zia("--demo plan r.csv --out plan.json").exits(0);
    home.zia("--demo apply plan.json --yes").exits(0).says("password and scope");
}

#[test]
fn a_zidentity_tenant_that_lists_its_super_admins_is_not_said_to_hide_them() {
    const REFUSAL: &[u8] =
        br#"{"code":"INVALID_OPERATION","message":"Not allowed for one identity enabled tenants"}"#;
    let tenant = Tenant::new()
        .behind(|seen, _| seen.line.contains("/passwordExpiry").then(|| reply("403 No", REFUSAL)));
    for line in ["admins list", "admins list --search bob", "doctor"] {
        tenant.client().zia(line).exits(0).omits("leaves out").omits("incomplete");
    }
}

#[test]
fn a_slow_read_is_not_blamed_on_a_lock() {
    let tenant = Tenant::new().behind(|seen, _| {
        if seen.line.contains("/status") {
            std::thread::sleep(Duration::from_secs(6));
        }
        None
    });
    tenant.client().zia("status").exits(0).says("slow").omits("lock");
}
