//! Every line of a record or a check is true of the tenant as it was read back.

use serde_json::{Value, json};

use super::{BREAK_GLASS, HELPDESK, NONE, Record, on_zidentity};
use crate::certify::{REVIEWER, fill_and_edit_workbook, fill_csv, fill_workbook, reviewed};
use crate::support::{BOB, DAVE, Home, Prompted, Tenant, column};

fn give_role(tenant: &Tenant, login: &str, role: &str) {
    tenant.set("accounts", login, json!({ "role": { "id": tenant.get("roles", role)["id"] } }));
}

fn holds(tenant: &Tenant, login: &str, role: &str) -> bool {
    tenant.account(login)["role"]["id"] == tenant.get("roles", role)["id"]
}

/// The logins that a review finds at odds with a roster.
fn not_in_roster(home: &Home, roster: &str) -> Vec<Value> {
    let mut findings = home.json(&format!("review --no-activity --roster {roster}"))["findings"].take();
    findings.as_array_mut().unwrap().retain(|finding| finding["check"] == "not-in-roster");
    column(&findings, "login")
}

#[test]
fn what_is_gained_during_the_question_is_open() {
    const NEW: &str = "new@example.com";
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    fill_workbook(&home, &[(DAVE, "delete", REVIEWER)], true);
    let asked = Prompted::start(&home, "certify filled.xlsx --check --html record.html");
    give_role(&tenant, HELPDESK, "Super Admin");
    tenant.client().zia(&format!("admins create {NEW} --name New --role 'Read Only'")).exits(0);

    let (run, record) = (asked.agree(), Record::of(&home));
    assert_eq!(record.result(HELPDESK), "Open", "{run}");
    assert!(
        [HELPDESK, NEW].iter().all(|login| record.still_open().contains(login)),
        "{}",
        record.still_open()
    );
    run.exits(6);
}

#[test]
fn a_decided_role_that_was_widened_since_the_review_fails_the_check() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    // Nobody holds this role, so no other row can be what fails the check.
    fill_workbook(&home, &[(BREAK_GLASS, "role: Proxy Migration", REVIEWER)], true);
    home.zia("roles update 'Proxy Migration' --permission AUDIT_LOGS=READ_WRITE").exits(0);

    home.zia("certify filled.xlsx --yes --check --html record.html").exits(6);
    assert_eq!(Record::of(&home).result(BREAK_GLASS), "Open");
}

#[test]
fn deleting_an_account_that_the_caller_cannot_see_fails_the_check() {
    let tenant = Tenant::new();
    let reviewer = tenant.client();
    fill_csv(&reviewer, "", &[(BREAK_GLASS, "delete", REVIEWER)]);
    let lower_rank =
        tenant.admin("alice.sample@example.com").with_file("filled.csv", reviewer.read("filled.csv"));

    lower_rank.zia("certify filled.csv --yes --check").fails().says(BREAK_GLASS);
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn the_record_of_a_csv_says_that_its_roles_could_not_be_checked() {
    let tenant = Tenant::new();
    let home = tenant.client();
    fill_csv(&home, "", &[]);
    home.zia("roles update 'Help Desk' --permission AUDIT_LOGS=READ_WRITE").exits(0);

    home.zia("certify filled.csv --yes --html record.html").exits(0);
    let record = Record::of(&home);
    assert!(record.still_open().contains("role"), "{}", record.still_open());
}

#[test]
fn the_record_takes_what_was_reviewed_from_the_workbook_and_not_from_an_edited_cell() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    fill_and_edit_workbook(&home, &[], true, |row| {
        if row.iter().any(|cell| cell == BOB) {
            *row.iter_mut().find(|cell| *cell == "Help Desk").unwrap() = "Super Admin".to_owned();
        }
    });

    home.zia("certify filled.xlsx --yes --html record.html").exits(0);
    let record = Record::of(&home);
    assert!(record.row(BOB)[1].starts_with("Help Desk"), "{:?}", record.row(BOB));
}

#[test]
fn a_title_or_a_note_beside_a_name_does_not_hide_a_self_review() {
    let cases = [
        ("Lee Lead", "Lee Lead, IT manager"),
        ("Lee Lead", "Dr. Lee Lead"),
        ("Kim Sample (Admin)", "Kim Sample"),
    ];
    let codes = cases.map(|(name, signature)| {
        let tenant = Tenant::new();
        tenant.set("accounts", BOB, json!({ "userName": name }));
        let home = reviewed(&tenant);
        fill_workbook(&home, &[(BOB, "keep", signature)], true);
        home.zia("certify filled.xlsx --yes").code
    });
    assert_eq!(codes, [Some(4); 3], "{cases:?}");
}

#[test]
fn a_reviewers_team_is_not_taken_for_the_login_that_they_sign() {
    const OPS: &str = "ops@example.com";
    let tenant = Tenant::new();
    tenant.client().zia(&format!("admins create {OPS} --name 'Night Shift' --role 'Read Only'")).exits(0);
    let home = reviewed(&tenant);
    fill_workbook(&home, &[(OPS, "keep", "Pat Boss (Ops)")], true);

    home.zia("certify filled.xlsx --yes --check --html record.html").exits(0);
    assert_eq!(Record::of(&home).result(OPS), "Certified");
}

#[test]
fn no_role_is_more_than_super_admin() {
    let tenant = Tenant::new();
    tenant.set("roles", "Help Desk", json!({ "policyAccess": "READ_WRITE" }));
    let home = reviewed(&tenant);
    fill_workbook(&home, &[(BREAK_GLASS, "role: Help Desk", REVIEWER)], true);

    home.zia("certify filled.xlsx --yes --check").exits(0);
    assert!(holds(&tenant, BREAK_GLASS, "Help Desk"));
}

#[test]
fn an_account_that_was_lowered_further_is_left_and_the_others_go_ahead() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    fill_workbook(
        &home,
        &[(BREAK_GLASS, "role: Security Admin", REVIEWER), (DAVE, "delete", REVIEWER)],
        true,
    );
    give_role(&tenant, BREAK_GLASS, "Read Only");

    home.zia("certify filled.xlsx --yes --html record.html").exits(0);
    assert!(holds(&tenant, BREAK_GLASS, "Read Only") && tenant.account(DAVE).is_null());
    let record = Record::of(&home);
    assert_eq!([record.result(BREAK_GLASS), record.result(DAVE)], ["Open", "Carried out"]);
}

#[test]
fn a_department_that_the_roster_does_not_give_is_a_finding() {
    let home = Tenant::new().client();
    let is_found = |scope: &str| {
        home.write("r.csv", format!("login,role,scope_type,scope\n{BOB},Help Desk,department,{scope}"));
        not_in_roster(&home, "r.csv").contains(&json!(BOB))
    };
    assert!(!is_found("Sales; Support"));
    assert_eq!(["Sales", "Sales; Finance", "Finance"].map(is_found), [true; 3]);
}

#[test]
fn a_fresh_export_on_zidentity_leaves_nobody_out_of_the_roster() {
    let (_, home) = on_zidentity();
    home.zia("export r.yaml").exits(0);
    assert_eq!(not_in_roster(&home, "r.yaml"), NONE);
}

#[test]
fn a_kept_admin_who_has_become_super_admin_of_zidentity_is_open() {
    let (tenant, _) = on_zidentity();
    let home = crate::certify::reviewed(&tenant);
    crate::certify::fill_workbook(&home, &[], true);
    home.zia("certify filled.xlsx --yes --check").exits(0);
    tenant.edit_person(BOB, "grants", json!([{ "service": "ZIAM", "org": 0, "role": "Super Admin" }]));
    home.zia("certify filled.xlsx --yes --check").exits(6).says("Super Admin of ZIdentity");
}

#[test]
fn a_signature_that_only_holds_the_accounts_name_or_address_is_a_warning() {
    let home = Tenant::new().client();
    for reviewer in
        ["Dr.Bob Sample", "Bob-Sample", "bob.sample+x@example.com", "Pat Boss (cc bob.sample@example.com)"]
    {
        crate::certify::fill_csv(&home, "", &[(BOB, "keep", reviewer)]);
        home.zia("certify filled.csv --yes").exits(0).says("own holder");
    }
}

#[test]
fn a_deletion_that_is_answered_with_an_empty_page_is_looked_at() {
    let tenant = Tenant::new();
    tenant.fail("empty-body,on=DELETE /adminUsers/{id},times=always");
    let run = tenant.client().zia(&format!("offboard {BOB} --delete --yes -o json")).fails();
    assert_eq!(run.json()["receipts"][0]["result"], "failed");
}

#[test]
fn a_role_whose_permissions_are_unknown_is_not_certified_in_place_of_another() {
    let (tenant, home) = on_zidentity();
    fill_csv(&home, "", &[]);
    tenant.leave(BOB, "ZIA-Helpdesk");
    tenant.edit_person(BOB, "grants", json!([crate::zidentity::here("Mystery")]));
    home.zia("certify filled.csv --yes --check --html record.html").exits(6).says("who was a Super Admin");
    let record = Record::of(&home);
    assert_eq!(record.result(BOB), "Open");
    assert!(home.read("record.html").contains("who was a Super Admin of ZIdentity"));
}
