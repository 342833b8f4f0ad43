//! Nobody is left between two groups, and no record calls a half-made decision carried out.

use serde_json::json;

use super::{HELPDESK, Killer, LEAVING, NONE, Record, in_zpa, on_zidentity, push, with_groups};
use crate::certify::{REVIEWER, fill_csv};
use crate::support::{BOB, Tenant};
use crate::zidentity::{CAROL, GRACE};

fn give_carol_two_roles(tenant: &Tenant) {
    let help_desk = json!({ "service": "ZIA", "org": 1_234_567, "role": "Help Desk" });
    tenant.edit_group("ZIA-Network", |group| push(&mut group["grants"], help_desk));
}

#[test]
fn a_mover_keeps_a_role_that_the_group_which_they_leave_also_gave() {
    let (tenant, home) = on_zidentity();
    give_carol_two_roles(&tenant);
    home.write("r.yaml", with_groups(&format!("{{login: {CAROL}, role: Help Desk}}")));
    home.zia("apply r.yaml --yes").exits(0);
    assert_eq!(tenant.groups_of(CAROL), ["ZIA-Helpdesk"]);
}

#[test]
fn a_decision_for_one_of_two_roles_is_open_while_both_are_held() {
    let (tenant, home) = on_zidentity();
    give_carol_two_roles(&tenant);
    home.write("r.yaml", with_groups(""));
    fill_csv(&home, "", &[(CAROL, "role: Help Desk", REVIEWER)]);
    tenant.edit_zidentity(|directory| directory["permission"] = "view".into());
    home.zia("certify filled.csv --roster r.yaml --yes --html record.html").fails();
    assert_eq!(Record::of(&home).result(CAROL), "Open");
}

#[test]
fn the_deletion_of_an_auditor_is_not_that_of_the_admin_with_its_login() {
    let auditor = "privacy.auditor@example.com";
    let (tenant, home) = on_zidentity();
    tenant.edit_person(CAROL, "login", json!(auditor));
    fill_csv(&home, "", &[(auditor, "delete", REVIEWER)]);
    tenant.edit_zidentity(|directory| directory["permission"] = "none".into());
    home.zia("certify filled.csv --yes --check --html record.html").fails();
    assert!(Record::of(&home).still_open().contains(auditor));
}

#[test]
fn certify_finishes_a_move_that_was_cut_off_unless_its_person_has_been_offboarded() {
    for is_offboarded in [false, true] {
        let (tenant, _) = on_zidentity();
        tenant.add_group(
            "ZIA-Super",
            GRACE,
            json!([{ "service": "ZIA", "org": 1_234_567, "role": "Super Admin" }]),
        );
        let killer = Killer::before(&tenant);
        let roster = "roles: [{name: Super Admin, zidentity_group: ZIA-Super}, {name: Read Only, zidentity_group: ZIA-ReadOnly}]\nadmins: []";
        let home = killer.front.client().with_file("r.yaml", roster);
        fill_csv(&home, "", &[(GRACE, "role: Read Only", REVIEWER)]);
        let line = "certify filled.csv --roster r.yaml --yes";
        killer.kill_after(LEAVING, &home, line, "");
        if is_offboarded {
            home.zia(&format!("offboard {GRACE} --roster r.yaml --yes")).exits(0);
        }
        tenant.edit_person(GRACE, "login", json!("grace.renamed@example.com"));
        let run = home.zia(line).exits(0);
        let groups: &[&str] = if is_offboarded { &[] } else { &["ZIA-ReadOnly"] };
        assert_eq!(tenant.groups_of("grace.renamed@example.com"), groups, "{run}");
    }
}

#[test]
fn neither_a_saved_plan_nor_an_undo_puts_a_user_who_was_disabled_since_in_a_group() {
    let (tenant, home) = on_zidentity();
    home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Help Desk}}")));
    home.zia("plan r.yaml --out plan.json").exits(0);
    tenant.edit_person(GRACE, "enabled", json!(false));
    home.zia("apply plan.json --yes").exits(4).says("was disabled");
    assert_eq!(tenant.groups_of(GRACE), NONE);

    home.write("r.yaml", with_groups(&format!("{{login: {BOB}, role: Read Only}}")));
    home.zia("apply r.yaml --yes --journal j.jsonl").exits(0);
    tenant.edit_person(BOB, "enabled", json!(false));
    home.zia("undo j.jsonl --yes").says("disabled since");
    assert_eq!(tenant.groups_of(BOB), ["ZIA-ReadOnly"]);
}

#[test]
fn export_names_an_entry_that_only_a_lagging_read_keeps() {
    let (tenant, _) = crate::zidentity::tenant();
    let killer = Killer::before(&tenant);
    let roster = with_groups(&format!("{{login: {CAROL}, role: Network Operations}}"));
    let home = killer.front.client().with_file("r.yaml", roster);
    killer.kill_after(LEAVING, &home, &format!("offboard {CAROL} --roster r.yaml --yes"), "");
    home.zia("export r.yaml").exits(0).says(&format!("the entry for {CAROL}"));
}

#[test]
fn certify_moves_nobody_through_a_group_whom_the_roster_gives_a_narrow_scope() {
    let (tenant, home) = on_zidentity();
    tenant.add_group(
        "ZIA-Super",
        GRACE,
        json!([{ "service": "ZIA", "org": 1_234_567, "role": "Super Admin" }]),
    );
    let roles = "roles: [{name: Super Admin, zidentity_group: ZIA-Super}, {name: Read Only, zidentity_group: ZIA-ReadOnly}]";
    home.write(
        "r.yaml",
        format!("{roles}\nadmins: [{{login: {GRACE}, scope_type: department, scope: [Sales]}}]"),
    );
    fill_csv(&home, "", &[(GRACE, "role: Read Only", REVIEWER)]);
    home.zia("certify filled.csv --roster r.yaml --yes").exits(1).prints("whole organization");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_role_that_leaving_uncovers_late_is_on_the_receipt_and_named_by_the_next_run() {
    let (tenant, home) = on_zidentity();
    tenant.edit_zidentity(|directory| directory["other_products_lag_ms"] = 2_000.into());
    tenant.edit_group("ZIA-Network", |group| push(&mut group["grants"], in_zpa("ZPA Read Only")));
    tenant.add_group("ZPA-Admins", CAROL, json!([in_zpa("ZPA Administrator")]));
    home.write("r.yaml", with_groups(&format!("{{login: {CAROL}, state: user}}")));

    home.zia(&format!("offboard {CAROL} --roster r.yaml --yes")).exits(0).prints("keeps: ZPA Administrator");
    home.zia("apply r.yaml --yes").exits(0).says("they hold ZPA Administrator");
}

#[test]
fn a_lagging_read_of_the_first_of_two_joins_does_not_pass_for_the_result() {
    let (tenant, home) = crate::zidentity::tenant();
    home.write("r.yaml", with_groups(""));
    home.zia(&format!("offboard {HELPDESK} --roster r.yaml --yes --journal j.jsonl")).exits(0);
    tenant.edit_group("ZIA-Network", |group| group["grants"][0]["role"] = "Super Admin".into());
    tenant.edit_zidentity(|directory| directory["groups"].as_array_mut().unwrap().reverse());

    home.zia("undo j.jsonl --yes").exits(5).says("Super Admin");
    assert_eq!(tenant.groups_of(HELPDESK), NONE);
}

#[test]
fn undo_shows_the_roles_elsewhere_that_a_group_gives_back() {
    let (tenant, home) = on_zidentity();
    tenant.edit_group("ZIA-Network", |group| push(&mut group["grants"], in_zpa("ZPA Administrator")));
    home.write("r.yaml", with_groups(&format!("{{login: {CAROL}, state: user}}")));
    home.zia("apply r.yaml --yes --journal j.jsonl").exits(0);
    home.zia("undo j.jsonl --dry-run").exits(0).prints("gains privilege: ZPA Administrator");
}
