//! Nobody gets access back unless this run showed it as a gain.

use serde_json::json;

use super::{ERIN, JOINING, Killer, LEAVING, NONE, in_zpa, on_zidentity, push, with_groups};
use crate::support::BOB;
use crate::zidentity::{CAROL, GRACE};

#[test]
fn a_rerun_does_not_put_back_a_leaver_who_has_since_got_a_role_elsewhere() {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home =
        killer.front.client().with_file("r.yaml", with_groups(&format!("{{login: {CAROL}, state: user}}")));
    killer.kill_after(LEAVING, &home, "apply r.yaml --yes", "");
    tenant.edit_person(CAROL, "grants", json!([in_zpa("ZPA Administrator")]));

    for line in ["apply r.yaml", "apply r.yaml --yes"] {
        let run = home.zia(line);
        assert_eq!(tenant.groups_of(CAROL), NONE, "{run}");
        run.exits(0);
    }
    assert_eq!(tenant.writes(), ["DELETE /groups/{id}/users/{id}"]);
}

#[test]
fn a_leaver_stays_out_when_leaving_uncovers_a_role_in_another_product() {
    let (tenant, home) = on_zidentity();
    tenant.edit_group("ZIA-Helpdesk", |group| push(&mut group["grants"], in_zpa("ZPA Administrator")));
    tenant.add_group("ZPA-Viewers", BOB, json!([in_zpa("ZPA Read Only")]));
    home.write(
        "r.yaml",
        with_groups(&format!("{{login: {BOB}, state: user}}, {{login: {CAROL}, state: user}}")),
    );

    let run = home.zia("apply r.yaml --yes");
    assert_eq!(tenant.groups_of(BOB), ["ZPA-Viewers"], "{run}");
    assert_eq!(tenant.groups_of(CAROL), NONE, "{run}");
    run.exits(0).says("ZPA Read Only");
}

#[test]
fn a_saved_plan_is_stale_once_its_mover_has_been_offboarded() {
    let (tenant, home) = on_zidentity();
    home.write(
        "r.yaml",
        with_groups(&format!("{{login: {BOB}, role: Read Only}}, {{login: {ERIN}, state: user}}")),
    );
    home.zia("plan r.yaml --out plan.json").exits(0);
    home.zia("apply plan.json --yes").exits(5);
    tenant.leave(BOB, "ZIA-ReadOnly");
    tenant.edit_person(ERIN, "grants", json!([]));

    let run = home.zia("apply plan.json --yes");
    assert_eq!(tenant.groups_of(BOB), NONE, "{run}");
    run.exits(4).says(BOB);
}

#[test]
fn each_run_has_its_own_journal_while_a_manual_step_stays_open() {
    let (tenant, home) = on_zidentity();
    let leavers = [CAROL, ERIN, GRACE].map(|login| format!("{{login: {login}, state: user}}"));
    home.write("r.yaml", with_groups(&leavers.join(", ")));
    let nightly = || home.zia("apply r.yaml --yes -o json").exits(5).json()["journal"].take();
    let monday = nightly();
    tenant.join(GRACE, "ZIA-Helpdesk");
    let friday = nightly();

    let run = home.zia(&format!("undo {friday} --yes")).exits(0);
    assert_eq!(tenant.groups_of(CAROL), NONE, "{run}");
    assert_eq!(tenant.groups_of(GRACE), ["ZIA-Helpdesk"], "{run}");
    assert_ne!(monday, friday);
}

#[test]
fn an_export_drops_or_names_the_entry_of_someone_who_was_offboarded() {
    let (tenant, home) = on_zidentity();
    home.write("r.yaml", with_groups(&format!("{{login: {CAROL}}}")));
    home.zia("export r.yaml").exits(0);
    tenant.leave(CAROL, "ZIA-Network");

    let export = home.zia("export r.yaml").exits(0);
    home.zia("apply r.yaml --yes").exits(0);
    assert!(tenant.groups_of(CAROL).is_empty() || export.stderr.contains(CAROL), "{export}");
}

#[test]
fn a_saved_plan_that_was_cut_off_is_stale_once_its_person_has_been_named_as_a_leaver() {
    let leaver = |login: &str| with_groups(&format!("{{login: {login}, state: user}}"));
    for (login, killed_after, removal) in
        [(BOB, LEAVING, "offboard"), (BOB, LEAVING, "apply"), (GRACE, JOINING, "apply")]
    {
        let (tenant, _) = on_zidentity();
        let killer = Killer::before(&tenant);
        let home = killer.front.client().with_file("leaver.yaml", leaver(login));
        home.write("r.yaml", with_groups(&format!("{{login: {login}, role: Read Only}}")));
        home.zia("plan r.yaml --out plan.json").exits(0);
        killer.kill_after(killed_after, &home, "apply plan.json --yes", "");

        let target = if removal == "apply" { "leaver.yaml" } else { login };
        home.zia(&format!("{removal} {target} --yes")).exits(0);
        let run = home.zia("apply plan.json --yes");
        assert_eq!(tenant.groups_of(login), NONE, "{run}");
        run.exits(4).says("another run removed this admin's access");
    }
}

#[test]
fn an_undo_that_was_cut_off_leaves_out_a_mover_who_has_been_offboarded() {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home =
        killer.front.client().with_file("r.yaml", with_groups(&format!("{{login: {BOB}, role: Read Only}}")));
    home.zia("apply r.yaml --yes --journal move.jsonl").exits(0);
    killer.kill_after(LEAVING, &home, "undo move.jsonl --yes", "");

    home.zia(&format!("offboard {BOB} --yes")).exits(0);
    let run = home.zia("undo move.jsonl --yes");
    assert_eq!(tenant.groups_of(BOB), NONE, "{run}");
    run.says("left alone");
}

#[test]
fn a_leaver_with_no_role_here_is_named_if_they_administer_zidentity() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(GRACE, "grants", json!([{ "service": "ZIAM", "org": 0, "role": "Super Admin" }]));
    home.zia(&format!("offboard {GRACE} --yes")).exits(0).says("Super Admin of ZIdentity");
}

#[test]
fn a_joiner_who_is_disabled_in_zidentity_is_named() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(GRACE, "enabled", json!(false));
    home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Help Desk}}")));
    home.zia("plan r.yaml").exits(0).says("is disabled in ZIdentity");
}

#[test]
fn the_undo_of_a_killed_move_leaves_out_whoever_has_been_offboarded_since() {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home =
        killer.front.client().with_file("r.yaml", with_groups(&format!("{{login: {BOB}, role: Read Only}}")));
    killer.kill_after(LEAVING, &home, "apply r.yaml --yes --journal j.jsonl", "");
    home.zia(&format!("offboard {BOB} --roster r.yaml --yes")).exits(0);

    let run = home.zia("undo j.jsonl --yes");
    assert_eq!(tenant.groups_of(BOB), NONE, "{run}");
    run.says("another run has removed");
}
