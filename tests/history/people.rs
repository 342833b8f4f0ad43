//! A decision belongs to a person, not to a login.

use serde_json::json;

use super::{NONE, Record, everyone_but, on_zidentity, push, with_groups};
use crate::certify::{REVIEWER, fill_csv, fill_workbook, reviewed};
use crate::support::{BOB, DAVE, Tenant, column};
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
