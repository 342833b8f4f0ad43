//! Finding the human admins.

use serde_json::{Value, json};

use super::{CAROL, GRACE, HEIDI, here, role_of, tenant};
use crate::support::{BOB, column};

#[test]
fn people_have_this_tenants_roles_only_and_nothing_that_was_not_told() {
    let (tenant, home) = tenant();
    tenant.edit_person(GRACE, "grants", json!([here("Read Only"), here("Security Admin")]));
    let bob = home.json(&format!("admins get {BOB}"));
    assert_eq!(
        [&bob["managed_in"], &bob["identity_source"], &bob["roles"]],
        [&json!("zidentity"), &json!("UI"), &json!(["Help Desk"])]
    );
    for key in ["id", "scope_type", "scope", "password_login", "exec_app", "comments"] {
        assert_eq!(bob[key], Value::Null, "{key}");
    }
    assert_eq!((role_of(&home, GRACE), role_of(&home, HEIDI)), (json!("Security Admin"), Value::Null));
    assert_eq!(home.json("admins get sdwan.client@example.com")["managed_in"], "zia");
    assert_eq!(column(&home.json("admins list --search BOB"), "login"), [BOB]);
    home.zia(&format!("admins get {HEIDI}")).exits(2).says("no such admin");

    for file in ["r.csv", "r.xlsx", "r.yaml"] {
        home.zia(&format!("export {file}")).exits(0);
        home.zia(&format!("plan {file} --prune delete --check")).exits(0);
    }
}

#[test]
fn ordinary_users_cost_nothing() {
    let (tenant, home) = tenant();
    let count = |home: &crate::support::Home| {
        let before = tenant.sim.stats().requests;
        home.zia("admins list").exits(0).says("administrators group");
        tenant.sim.stats().requests - before
    };
    let few = count(&home);
    tenant.edit_zidentity(|directory| {
        let user = |number| json!({ "id": format!("x{number}"), "login": format!("x{number}@example.com"), "name": "", "email": "", "source": "SCIM", "enabled": true });
        directory["users"].as_array_mut().unwrap().extend((0..3_000).map(user));
    });
    assert_eq!(count(&home), few);

    tenant.edit_zidentity(|directory| drop(directory["groups"].as_array_mut().unwrap().pop()));
    home.zia("admins list").exits(0).says("users that ZIA flags").prints(BOB);
    assert!(tenant.sim.stats().requests < 150);
}

#[test]
fn a_group_that_is_empty_or_partial_misleads_nobody() {
    let (tenant, home) = tenant();
    let everyone = home.json("admins list");
    let list_only = |members: Value| {
        tenant.edit_zidentity(|directory| {
            directory["ignores_filters"] = true.into();
            (directory["groups"][6]["dynamic"], directory["groups"][6]["members"]) = (false.into(), members);
        });
    };
    list_only(json!([]));
    assert_eq!(home.zia("admins list -o json").says("every ZIdentity user").json(), everyone);

    list_only(json!(["u1002sample", "u1003sample"]));
    assert_eq!(role_of(&home, CAROL), Value::Null);
    home.write("r.csv", format!("login,state\n{CAROL},absent"));
    home.zia("plan r.csv --check").exits(6).says("the search for admins did not find them");
    home.zia("review --no-activity").exits(0).prints("Network Operations").prints("did not find them");
}

#[test]
fn entitlements_that_never_name_this_tenant_are_not_believed() {
    let (tenant, home) = tenant();
    tenant.sim.edit(|state| state["org_id"] = 42.into()).unwrap();
    home.zia("admins list").exits(0).says("none was counted").omits(BOB);
    home.zia(&format!("offboard {BOB} --yes")).exits(1).says("may exist");
    let review = home.json("review --no-activity");
    assert_eq!(
        review["accounts"].as_array().unwrap().iter().find(|row| row["login"] == BOB).unwrap()["role"],
        Value::Null
    );
}

#[test]
fn without_a_zidentity_role_it_says_once_what_would_help_and_signs_in_once() {
    let (tenant, home) = tenant();
    tenant.edit_zidentity(|directory| directory["permission"] = "none".into());
    home.write("r.csv", format!("login,state\n{BOB},absent\n{CAROL},absent"));
    let sign_ins = tenant.sim.stats().sign_ins;
    let run = home.zia("plan r.csv").exits(0).prints("2 removals could not be checked");
    assert_eq!(
        (run.stderr.matches("ZIdentity role").count(), tenant.sim.stats().sign_ins),
        (1, sign_ins + 1)
    );
    let statuses = column(&home.json("doctor"), "status");
    assert_eq!(statuses[7..], ["ok", "warning", "warning", "skipped", "skipped", "skipped"]);
}

#[test]
fn a_review_judges_whoever_was_found() {
    let (_, home) = tenant();
    let review = home.json("review");
    let check = |id: &str| {
        review["checks"].as_array().unwrap().iter().find(|check| check["id"] == id).unwrap()["status"].clone()
    };
    assert_eq!(
        [check("dormant"), check("unused-role"), check("secret-in-comments"), check("password-login")],
        ["failed", "failed", "none-found", "not-assessed"]
    );
    assert_eq!(review["complete"], false);
    assert!(!column(&review["accounts"], "login").contains(&json!(HEIDI)));
    assert!(
        review["notes"]
            .to_string()
            .contains("ZIA flags as an admin, and ZIdentity gives no role here: admin@")
    );
}
