//! What is unknown never licenses harm.

use serde_json::{Value, json};
use zia_sim::Options;

use super::{BREAK_GLASS, GRACE};
use crate::support::{DAVE, Home, Tenant, column};

#[test]
fn an_account_that_cannot_be_read_whole_is_not_written_back() {
    let tenant = Tenant::new();
    tenant.fail("not-found,times=always");
    tenant
        .client()
        .zia(&format!("admins update {BREAK_GLASS} --comments New"))
        .exits(1)
        .says("password login");
    assert_eq!(tenant.account(BREAK_GLASS)["isPasswordLoginAllowed"], true);
}

#[test]
fn undo_keeps_a_user_that_it_did_not_make() {
    let automatic = json!({ "groups": [{ "id": 201, "name": "Service Admin" }], "department": { "id": 301, "name": "Service Admin" } });
    for (user, fault) in [(json!({}), Some("empty-error,on=GET /users/{id},times=always")), (automatic, None)]
    {
        let tenant = Tenant::new();
        tenant.set("users", GRACE, user);
        let (before, home) = (tenant.get("users", GRACE), tenant.client());
        home.zia(&format!("admins create {GRACE} --name Grace --role 'Read Only' --journal j.jsonl"))
            .exits(0);
        if let Some(fault) = fault {
            tenant.fail(fault);
        }
        home.zia("undo j.jsonl --yes").exits(0);
        assert_eq!((tenant.account(GRACE), tenant.get("users", GRACE)), (Value::Null, before));
    }
}

#[test]
fn undo_fails_where_nothing_is_known_of_the_user() {
    let tenant = Tenant::new();
    tenant.fail("empty-error,on=GET /users/{id},times=always");
    tenant.fail("empty-error,on=GET /users,times=always");
    let home = tenant.client();
    home.zia(&format!("admins create {GRACE} --name Grace --role 'Read Only' --journal j.jsonl")).exits(0);
    home.zia("undo j.jsonl --yes").exits(1).says("still an admin");
    assert_eq!(tenant.get("users", GRACE)["adminUser"], true);
}

#[test]
fn a_misspelt_protected_login_stops_removals() {
    let home = Home::new();
    home.zia("--demo export all.csv").exits(0);
    let all = home.json("--demo admins list");
    let kept: Vec<_> = column(&all, "login")
        .into_iter()
        .filter(|login| login != BREAK_GLASS)
        .map(|login| json!({ "login": login }))
        .collect();
    home.write("r.json", json!({ "protected": ["breakglas@example.com"], "admins": kept }).to_string());
    home.zia("--demo plan r.json").exits(0).says(BREAK_GLASS);
    home.zia("--demo apply r.json --prune delete --yes").exits(4).says(BREAK_GLASS);
    assert_eq!(home.json("--demo admins list"), all);
}

#[test]
fn overlapping_pages_are_read_again_or_called_incomplete() {
    let tenant = Tenant::with(Options::default().with_page_cap(6));
    tenant.fail("overlap,times=3");
    tenant.client().zia(&format!("offboard {DAVE} --dry-run")).exits(0).prints("update admin");
    tenant.fail("overlap,times=always");
    tenant.client().zia(&format!("offboard {DAVE} --yes")).exits(1).says("incomplete").omits("no such admin");
}

#[test]
fn a_blank_setting_or_permission_is_left_as_it_is() {
    let tenant = Tenant::new();
    tenant.set("roles", "Help Desk", json!({ "logsLimit": "MONTH_1" }));
    let roster =
        "roles:\n- name: Help Desk\n  rank: 7\n  permissions:\n    LOCATIONS:\n  settings:\n    logsLimit:\n";
    let home = tenant.client().with_file("r.yaml", roster);
    home.zia("apply r.yaml --yes").exits(0);
    home.zia("roles update 'Help Desk' --setting logsLimit=").exits(0);
    let role = tenant.get("roles", "Help Desk");
    assert_eq!(
        (&role["logsLimit"], &role["featurePermissions"]["LOCATIONS"]),
        (&json!("MONTH_1"), &json!("READ_ONLY"))
    );
}

#[test]
fn an_expired_row_does_not_bring_its_account_back() {
    let home =
        Home::new().with_file("r.csv", "login,name,role,expires\ngone@example.com,Gone,Read Only,2020-01-31");
    assert_eq!(home.json("--demo plan r.csv")["changes"], json!([]));
}
