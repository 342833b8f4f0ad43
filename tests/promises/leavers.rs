//! A leaver is gone, or zia says that they are not.

use serde_json::{Value, json};

use super::{ALICE, BREAK_GLASS, DEMO_ADMIN};
use crate::support::{BOB, DAVE, Home, Tenant, column};

fn findings(review: &Value, check: &str) -> Vec<Value> {
    let of_check = review["findings"].as_array().unwrap().iter().filter(|finding| finding["check"] == check);
    of_check.map(|finding| finding["login"].clone()).collect()
}

#[test]
fn every_way_of_removing_names_the_leavers_other_account() {
    let tenant = Tenant::new();
    tenant.set("accounts", BREAK_GLASS, json!({ "email": BOB }));
    let home = tenant.client().with_file("r.csv", format!("login,state\n{BOB},absent"));
    let lines = [
        "offboard {}",
        "admins delete {}",
        "admins convert {} --group Employees",
        "admins update {} --disabled true",
        "apply r.csv",
    ];
    for line in lines {
        home.zia(&format!("{} --dry-run", line.replace("{}", BOB))).exits(0).says(BREAK_GLASS);
    }
    for _first_and_again in 0..2 {
        let receipt = &home.json(&format!("offboard {BOB} --yes"))["receipts"][0];
        assert_eq!(receipt["other_accounts"], json!([BREAK_GLASS]));
    }
    assert_eq!(tenant.account(BREAK_GLASS)["disabled"], false);
}

#[test]
fn a_tenant_fails_where_the_other_account_is_all_that_was_found() {
    let tenant = Tenant::new();
    tenant.set("accounts", BREAK_GLASS, json!({ "email": "kim@example.com" }));
    let home = tenant.admin(DEMO_ADMIN).with_file("r.csv", "login,state\nkim@example.com,absent").with_profiles(&format!(
        "  here: {{override_url: '{}', username: {DEMO_ADMIN}, password: {{env: ZIA_PASSWORD}}, api_key: {{env: ZIA_API_KEY}}}}\n  there: {{demo_state: there.json}}",
        tenant.url
    ));
    let result =
        home.zia("offboard kim@example.com --all-profiles --yes -o json").exits(1).says(BREAK_GLASS).json();
    assert_eq!(column(&result["receipts"], "result"), ["failed", "no-such-admin"]);
    home.zia("admins delete kim@example.com --yes").exits(2).says(BREAK_GLASS);
    home.zia("apply r.csv --yes").exits(1).says(BREAK_GLASS);
    home.zia("plan r.csv --check").exits(6);
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn a_misspelt_leaver_is_told_however_many_left_before() {
    let gone: String = (1..=40).map(|number| format!("left{number}@example.com,absent\n")).collect();
    let home = Home::new().with_file("r.csv", format!("login,state\n{gone}dave.sampel@example.com,absent"));
    home.zia("--demo plan r.csv").exits(0).says(&format!("Did you mean \"{DAVE}\"?"));
}

#[test]
fn a_review_finds_more_access_than_the_roster_gives() {
    let home = Home::new();
    home.zia("--demo export r.csv").exits(0);
    let roster =
        home.read("r.csv").replace("Security Admin,organization,,false", "Security Admin,organization,,true");
    home.write("r.csv", roster.replace("Network Operations,organization", "Read Only,organization"));
    assert_eq!(
        findings(&home.json("--demo review --no-activity --roster r.csv"), "not-in-roster"),
        [ALICE, DAVE]
    );
}

#[test]
fn offboarding_clears_not_in_roster() {
    let home = Home::new().with_file("r.csv", format!("login\n{BOB}"));
    let flagged = || {
        findings(&home.json("--demo review --no-activity --roster r.csv"), "not-in-roster")
            .contains(&json!(DAVE))
    };
    assert!(flagged());
    home.zia(&format!("--demo offboard {DAVE} --yes")).exits(0);
    assert!(!flagged());
}

#[test]
fn only_an_account_that_could_rescue_the_tenant_is_break_glass() {
    let in_sales = json!({ "adminScopeType": "DEPARTMENT", "adminScopeScopeEntities": [{ "id": 305, "name": "Sales" }] });
    for flaw in [json!({ "pwdLastModifiedTime": 0 }), json!({ "isPasswordExpired": true }), in_sales] {
        let tenant = Tenant::new();
        tenant.set("accounts", BREAK_GLASS, flaw.clone());
        assert_eq!(
            findings(&tenant.client().json("review --no-activity"), "no-break-glass").len(),
            1,
            "{flaw}"
        );
    }
}
