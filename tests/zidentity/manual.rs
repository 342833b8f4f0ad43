//! What is left for a person.

use serde_json::{Value, json};

use super::{ALICE, CAROL, GRACE, GROUPS, HEIDI, here, tenant};
use crate::support::{BOB, column};

const ERIN: &str = "erin.sample@example.com";

#[test]
fn a_step_is_drift_until_the_person_has_made_it() {
    let (tenant, home) = tenant();
    home.write("r.csv", format!("login,role,state\n{ERIN},,user\n{GRACE},Read Only,\n"));
    let plan = home.zia("plan r.csv --check --out plan.json -o json").exits(6).json();
    assert_eq!(
        (column(&plan["manual"], "action"), column(&plan["manual"], "where")),
        (vec![json!("convert"), json!("create")], vec![json!("zidentity"); 2])
    );
    home.zia("apply r.csv --yes").exits(1).prints("2 manual steps");
    home.zia("apply plan.json --yes").exits(1);
    home.write(
        "both.csv",
        home.read("r.csv").replace("state", "state,comments").replace("user\n", "user,\n")
            + "sdwan.client@example.com,,,Checked",
    );
    home.zia("apply both.csv --yes").exits(5);

    tenant.edit_person(ERIN, "grants", json!([]));
    tenant.edit_person(GRACE, "grants", json!([here("Read Only")]));
    for line in ["plan r.csv --check", "apply r.csv --yes", "apply plan.json --yes"] {
        assert_eq!(home.json(line)["manual"], json!([]), "{line}");
    }
}

#[test]
fn offboard_gives_its_receipt_once_the_step_is_made() {
    let (tenant, home) = tenant();
    let offboard =
        |login: &str, code| home.zia(&format!("offboard {login} --yes -o json")).exits(code).json();
    let waiting = offboard(ALICE, 1);
    assert_eq!(
        (&waiting["receipts"][0]["result"], &waiting["manual"][0]["where"]),
        (&json!("manual"), &json!("identity-provider"))
    );
    tenant.edit_person(ALICE, "enabled", false.into());
    assert_eq!(offboard(ALICE, 0)["receipts"][0]["result"], "already-disabled");

    offboard(ERIN, 1);
    tenant.edit_person(ERIN, "grants", json!([]));
    assert_eq!(offboard(ERIN, 0)["receipts"][0]["result"], "already-removed");

    offboard(BOB, 1);
    tenant.edit_zidentity(|directory| {
        directory["users"].as_array_mut().unwrap().retain(|user| user["login"] != BOB)
    });
    assert_eq!(offboard(BOB, 0)["receipts"][0]["result"], "already-removed");
    home.zia("offboard admin@1234567.zscalerthree.net --yes").exits(1).says("may exist");
    home.zia(&format!("admins create {GRACE} --role 'Read Only' --disabled"))
        .exits(2)
        .says("created disabled");
    home.zia("offboard nobody@example.com --yes").exits(2).says("no such admin");
    assert_eq!(tenant.writes(), [""; 0]);
}

#[test]
fn what_a_group_cannot_do_safely_is_a_step() {
    let (tenant, home) = tenant();
    let cases = [
        (format!("{{login: {GRACE}, role: Security Admin}}"), "identity-provider"),
        (format!("{{login: {ALICE}, state: user}}"), "identity-provider"),
        (format!("{{login: {GRACE}, role: Super Admin}}"), "zidentity"),
        (format!("{{login: {HEIDI}, role: Help Desk, scope_type: department, scope: Sales}}"), "zidentity"),
        (format!("{{login: {CAROL}, role: Read Only}}"), "zidentity"),
        (format!("{{login: {BOB}, disabled: true}}"), "zidentity"),
        (format!("{{login: {BOB}, name: Robert Sample}}"), "zidentity"),
        ("{login: new@example.com, role: Help Desk}".to_owned(), "zidentity"),
    ];
    for (entry, place) in cases {
        home.write("r.yaml", format!("{GROUPS}admins: [{entry}]"));
        let run = home.zia("apply r.yaml --yes -o json").exits(1).json();
        assert_eq!(column(&run["manual"], "where"), [Value::from(place)], "{entry}");
    }
    assert_eq!(tenant.writes(), [""; 0]);
}

#[test]
fn the_guards_hold_for_steps_too() {
    let (_, home) = tenant();
    home.write("r.yaml", format!("protected: [{ERIN}]\nadmins: [{{login: {ERIN}, state: absent}}]"));
    home.zia("plan r.yaml").exits(4).says("protected login");
    home.write("r.csv", "login,state\nbreakglass@example.com,absent\ndemo.admin@example.com,absent");
    home.zia("plan r.csv").exits(4).says("no enabled super admin");
}

#[test]
fn a_scope_that_cannot_be_read_is_one_warning_and_outlives_an_export() {
    let (_, home) = tenant();
    home.write("r.csv", format!("login,scope_type,scope\n{BOB},department,Sales\n{CAROL},department,IT\n"));
    let run = home.zia("plan r.csv --check").exits(0);
    assert_eq!(run.stderr.matches("not checked").count(), 1);
    home.zia("export r.csv").exits(0);
    assert!(home.read("r.csv").contains("department,Sales"));
}
