//! A decision belongs to a person, not to a login.

use serde_json::json;

use super::{ERIN, NONE, Record, everyone_but, on_zidentity, push, with_groups};
use crate::certify::{REVIEWER, fill_csv, fill_workbook, reviewed};
use crate::support::{BOB, DAVE, Home, Tenant, column};
use crate::zidentity::{CAROL, GRACE, here};

#[test]
fn a_new_account_with_a_deleted_login_is_unreviewed_and_stays() {
    for sheet in ["filled.xlsx", "filled.csv"] {
        let tenant = Tenant::new();
        let home = reviewed(&tenant);
        fill_workbook(&home, &[(DAVE, "delete", REVIEWER)], true);
        fill_csv(&home, "", &[(DAVE, "delete", REVIEWER)]);
        home.zia(&format!("certify {sheet} --yes")).exits(0);
        home.zia(&format!("admins create {DAVE} --name 'Dave Sample' --role 'Network Operations'")).exits(0);
        let newcomer = tenant.account(DAVE);

        let run = home.zia(&format!("certify {sheet} --yes --check -o json"));
        assert_eq!(tenant.account(DAVE), newcomer, "{run}");
        assert_eq!(run.exits(6).json()["unreviewed"], json!([DAVE]));
    }
}

#[test]
fn a_decision_follows_an_admin_who_was_renamed() {
    // It contains the old login, so the row is found under either.
    const RENAMED: &str = "new.bob.sample@example.com";
    let (tenant, _) = on_zidentity();
    let home = reviewed(&tenant);
    fill_workbook(&home, &[(BOB, "delete", REVIEWER)], true);
    tenant.edit_person(BOB, "login", RENAMED.into());

    let run = home.zia("certify filled.xlsx --yes --html record.html -o json");
    assert_eq!(Record::of(&home).result(BOB), "Open", "{run}");
    assert_eq!(column(&run.exits(1).json()["manual"], "login"), [RENAMED]);
}

#[test]
fn a_second_role_is_drift_unless_the_roster_allows_it() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(GRACE, "grants", json!([here("Help Desk"), here("Read Only")]));
    home.write("r.yaml", format!("admins: [{{login: {GRACE}, role: Help Desk}}]"));
    home.zia("plan r.yaml --check").exits(6).prints(GRACE);
    home.write("r.yaml", format!("admins: [{{login: {GRACE}, role: Help Desk, other_roles: [Read Only]}}]"));
    home.zia("plan r.yaml --check").exits(0);

    for file in ["all.yaml", "all.csv", "all.xlsx"] {
        home.zia(&format!("export {file}")).exits(0);
        home.zia(&format!("plan {file} --prune delete --check")).exits(0);
    }
    assert!(home.read("all.yaml").contains("other_roles"));
}

#[test]
fn a_second_role_is_on_the_review_sheet() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(GRACE, "grants", json!([here("Help Desk"), here("Read Only")]));
    let sheet = home.zia("review --no-activity -o csv").exits(0).stdout;
    let row = sheet.lines().find(|line| line.starts_with(GRACE)).unwrap();
    assert!(
        row.contains(",Help Desk,")
            && row.ends_with(&format!(",Read Only,zidentity:{},,", tenant.id_of(GRACE))),
        "{row}"
    );
    assert!(sheet.lines().next().unwrap().ends_with(",other_roles,account_id,decision,reviewer"), "{sheet}");
}

#[test]
fn offboarding_an_auditor_leaves_a_step_for_their_role_in_zidentity() {
    const AUDITOR: &str = "privacy.auditor@example.com";
    let (tenant, home) = on_zidentity();
    let person = json!({
        "id": "auditor", "login": AUDITOR, "name": "Privacy Auditor", "email": AUDITOR, "source": "UI",
        "enabled": true, "grants": [here("Super Admin")],
    });
    tenant.edit_zidentity(|directory| push(&mut directory["users"], person));

    let result = home.zia(&format!("offboard {AUDITOR} --yes -o json")).exits(5).json();
    assert_eq!(column(&result["manual"], "login"), [AUDITOR]);
    assert_eq!(tenant.account(AUDITOR)["disabled"], true);
}

#[test]
fn a_leaver_who_was_disabled_first_still_leaves_the_named_groups() {
    for flags in ["", "--prune disable"] {
        let (tenant, home) = on_zidentity();
        tenant.edit_person(CAROL, "enabled", false.into());
        let expired = format!("{{login: {CAROL}, expires: 2020-01-01}}");
        home.write(
            "r.yaml",
            with_groups(&if flags.is_empty() { expired } else { everyone_but(&home, CAROL) }),
        );

        let run = home.zia(&format!("apply r.yaml --yes {flags}")).exits(0);
        assert_eq!(tenant.groups_of(CAROL), NONE, "{run}");
        home.zia(&format!("plan r.yaml --check {flags}")).exits(0);
    }
}

/// Takes the columns that an older review lacks out of `filled.csv`.
fn as_older_sheet(home: &Home) {
    let without_ids = |line: &str| {
        let cells: Vec<_> = line.rsplitn(5, '\t').collect();
        format!("{}\t{}\t{}\n", cells[4], cells[1], cells[0])
    };
    home.write("filled.csv", home.read("filled.csv").lines().map(without_ids).collect::<String>());
}

#[test]
fn a_sheet_without_ids_leaves_open_whatever_may_be_someone_else_or_more() {
    let (tenant, home) = on_zidentity();
    fill_csv(&home, "", &[(BOB, "delete", REVIEWER)]);
    as_older_sheet(&home);
    tenant.edit_person(BOB, "login", "renamed@example.com".into());
    tenant.edit_person(ERIN, "name", "Someone Else".into());
    tenant.edit_person(CAROL, "grants", json!([here("Network Operations"), here("Help Desk")]));

    home.zia("certify filled.csv --yes --html record.html").exits(1);
    let record = Record::of(&home);
    assert_eq!([BOB, ERIN, CAROL].map(|login| record.result(login)), ["Open"; 3]);
    assert!(record.still_open().contains("lacks accounts"), "{}", record.still_open());
}

#[test]
fn an_auditors_decision_does_not_pass_to_a_namesake_in_zidentity() {
    const AUDITOR: &str = "privacy.auditor@example.com";
    let (tenant, home) = on_zidentity();
    fill_csv(&home, "", &[(AUDITOR, "delete", REVIEWER)]);
    home.zia("certify filled.csv --yes").exits(0);
    let person = json!({ "id": "new", "login": AUDITOR, "source": "UI", "enabled": true, "name": "New", "email": AUDITOR, "grants": [here("Read Only")] });
    tenant.edit_zidentity(|directory| push(&mut directory["users"], person));

    let result = home.zia("certify filled.csv --yes --check -o json").exits(6).json();
    assert_eq!((&result["manual"], &result["unreviewed"]), (&json!([]), &json!([AUDITOR])));
}

#[test]
fn an_offboarding_follows_its_leaver_to_a_new_login_until_the_step_is_made() {
    const RENAMED: &str = "renamed@example.com";
    let (tenant, home) = on_zidentity();
    let receipt =
        |code| home.zia(&format!("offboard {ERIN} --yes -o json")).exits(code).json()["receipts"][0].take();
    receipt(1);
    tenant.edit_person(ERIN, "login", RENAMED.into());
    assert_eq!(receipt(1)["login"], RENAMED);
    tenant.edit_person(RENAMED, "grants", json!([]));
    assert_eq!(receipt(0)["result"], "already-removed");
}

#[test]
fn logins_that_were_sorted_apart_from_their_rows_are_refused() {
    let tenant = Tenant::new();
    let home = tenant.client();
    fill_csv(&home, "", &[(DAVE, "delete", REVIEWER)]);
    let swapped = |line: &str| match line.split_once('\t') {
        Some((BOB, rest)) => format!("{DAVE}\t{rest}\n"),
        Some((DAVE, rest)) => format!("{BOB}\t{rest}\n"),
        _ => format!("{line}\n"),
    };
    home.write("filled.csv", home.read("filled.csv").lines().map(swapped).collect::<String>());

    home.zia("certify filled.csv --yes").exits(2).says("Sort whole rows");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_decision_on_an_admin_in_zidentity_never_passes_to_an_auditor_of_that_login() {
    let (tenant, home) = super::on_zidentity();
    let dave = crate::support::DAVE;
    crate::certify::fill_csv(&home, "", &[(dave, "delete", crate::certify::REVIEWER)]);
    tenant.edit_zidentity(|directory| {
        directory["users"].as_array_mut().unwrap().retain(|user| user["login"] != dave)
    });
    tenant.set(
        "accounts",
        "privacy.auditor@example.com",
        serde_json::json!({ "loginName": dave, "id": 5_000 }),
    );
    home.zia("certify filled.csv --yes --check").exits(6);
    assert_eq!(tenant.writes(), super::NONE);
}
