//! Offboarding on ZIdentity when a run is cut off or fails, or the user is not as most are.

use serde_json::{Value, json};

use super::{Killer, LEAVING, NONE, Record, Request, on_zidentity};
use crate::certify::{REVIEWER, fill_csv, fill_workbook};
use crate::support::{BOB, Home, Run, Tenant};
use crate::zidentity::{CAROL, GRACE, GROUPS};

fn is_enabled(tenant: &Tenant, login: &str) -> bool {
    let state = tenant.sim.state().unwrap();
    let users = state["zidentity"]["users"].as_array().unwrap();
    users.iter().find(|user| user["login"] == login).unwrap()["enabled"] == true
}

fn result(run: Run) -> Value {
    run.json()["receipts"][0]["result"].take()
}

fn killed(line: &str, request: Request) -> (Tenant, Killer, Home) {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home = killer.front.client().with_file("r.yaml", GROUPS);
    killer.kill_after(request, &home, &format!("offboard {BOB} --yes {line}"), "");
    (tenant, killer, home)
}

const DISABLING: Request = ("PUT", "/users/");

#[test]
fn a_killed_removal_from_groups_is_confirmed_and_is_not_called_a_disabling() {
    for line in ["--roster r.yaml", ""] {
        let (tenant, _killer, home) = killed("--roster r.yaml", LEAVING);
        let run = home.zia(&format!("offboard {BOB} --yes -o json {line}")).exits(0);
        assert_eq!((result(run), is_enabled(&tenant, BOB)), (json!("already-removed"), true));
    }
}

#[test]
fn a_killed_disabling_is_confirmed_without_a_warning_of_work_undone() {
    let (_tenant, _killer, home) = killed("--disable-identity", DISABLING);
    let run = home.zia(&format!("offboard {BOB} --disable-identity --yes -o json")).exits(0);
    assert_eq!(result(run.omits("earlier run of this job was to")), "disabled");
}

#[test]
fn the_rerun_of_a_killed_disabling_spares_the_logins_next_holder() {
    let (tenant, _killer, home) = killed("--disable-identity", DISABLING);
    tenant.edit_person(BOB, "login", json!("former@example.com"));
    tenant.edit_person(GRACE, "login", json!(BOB));
    let run = home.zia(&format!("offboard {BOB} --disable-identity --yes"));
    assert!(is_enabled(&tenant, BOB), "{run}");
}

#[test]
fn the_user_behind_an_auditors_login_is_disabled_too() {
    let (tenant, home) = on_zidentity();
    let auditor = "privacy.auditor@example.com";
    tenant.edit_person(GRACE, "login", json!(auditor));
    home.zia(&format!("offboard {auditor} --disable-identity --yes")).exits(0);
    assert!(!is_enabled(&tenant, auditor));
}

#[test]
fn disabling_a_provisioned_user_stays_a_manual_step_after_their_groups_are_left() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(BOB, "source", json!("SCIM"));
    home.write("r.yaml", GROUPS);
    for _ in 0..2 {
        let run = home.zia(&format!("offboard {BOB} --roster r.yaml --disable-identity --yes -o json"));
        assert_eq!(result(run.fails().prints("at the identity provider")), "manual");
        assert_eq!(tenant.groups_of(BOB), NONE);
    }
}

#[test]
fn groups_are_given_back_by_undo_though_the_disabling_failed() {
    let (tenant, home) = on_zidentity();
    home.write("r.yaml", GROUPS);
    tenant.fail("server-error,on=PUT /users/{id},times=3");
    home.zia(&format!("offboard {BOB} --roster r.yaml --disable-identity --yes --journal j.jsonl")).exits(5);
    home.zia("undo j.jsonl --yes").exits(0);
    assert_eq!(tenant.groups_of(BOB), ["ZIA-Helpdesk"]);
}

#[test]
fn a_misspelt_protected_login_stops_the_removal_of_the_account_that_was_meant() {
    let (_tenant, home) = on_zidentity();
    home.write("r.yaml", format!("{GROUPS}protected: [bob.sampel@example.com]"));
    home.zia(&format!("offboard {BOB} --roster r.yaml --yes")).exits(4).says("Did you mean");
    home.zia(&format!("offboard {CAROL} --roster r.yaml --disable-identity --yes"))
        .exits(0)
        .says("is protected, but");
}

#[test]
fn maintenance_and_a_bad_request_are_failures_and_no_lack_of_permission() {
    for fault in [
        "maintenance,on=GET /orgInformation/lite",
        "refused,on=GET /orgInformation/lite",
        "maintenance,on=GET /users/{id}/admin-entitlements",
    ] {
        let (tenant, home) = on_zidentity();
        home.write("r.csv", format!("login,state\n{BOB},absent"));
        tenant.fail(&format!("{fault},times=always"));
        home.zia("apply r.csv --yes").exits(1);
    }
}

#[test]
fn a_rerun_changes_nobody_once_the_login_of_a_manual_step_has_passed_to_another_admin() {
    for is_step_made in [false, true] {
        let (tenant, home) = on_zidentity();
        home.zia(&format!("offboard {BOB} --yes")).exits(1);
        tenant.edit_person(BOB, "enabled", json!(!is_step_made));
        tenant.edit_person(BOB, "login", json!("former@example.com"));
        tenant.edit_person(CAROL, "login", json!(BOB));

        let line = format!("offboard {BOB} --disable-identity --yes");
        let run = home.zia(&line).exits(1).says("another account with this login");
        assert_eq!(run.stderr.contains("now former@example.com, and still has access"), !is_step_made);
        assert_eq!(tenant.writes(), NONE);
        home.zia(&line).exits(0);
        assert!(!is_enabled(&tenant, BOB));
    }
}

#[test]
fn the_receipt_of_a_shared_login_has_the_admins_role() {
    let (tenant, home) = on_zidentity();
    let auditor = "privacy.auditor@example.com";
    tenant.edit_person(BOB, "login", json!(auditor));
    let receipts = home.json(&format!("offboard {auditor} --disable-identity --yes"))["receipts"].take();
    assert_eq!(receipts[0]["role"], "Help Desk");
}

#[test]
fn protection_follows_a_rename_as_the_decision_does() {
    let (tenant, home) = on_zidentity();
    home.write("r.yaml", format!("{GROUPS}protected: [{BOB}]"));
    fill_csv(&home, "", &[(BOB, "delete", REVIEWER)]);
    tenant.edit_person(BOB, "login", json!("renamed@example.com"));
    home.zia("certify filled.csv --roster r.yaml --yes").exits(4).says("protected");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_refused_route_lets_a_tenant_be_read_and_has_no_admin_created_in_zia() {
    for fault in
        ["not-found,on=GET /orgInformation/lite", "no-permission,on=GET /users/{id}/admin-entitlements"]
    {
        let (tenant, home) = on_zidentity();
        home.zia("export r.csv").exits(0);
        tenant.fail(&format!("{fault},times=always"));
        home.zia("admins list").exits(0);
        home.zia("apply r.csv --yes --keep-going").exits(1).says("is not created in ZIA");
        assert_eq!(tenant.writes(), NONE);
    }
}

#[test]
fn export_keeps_the_entry_of_an_admin_whom_one_read_missed() {
    let (tenant, home) = on_zidentity();
    home.zia("export r.yaml").exits(0);
    let logins = home.read("r.yaml").matches("login:").count();
    tenant.fail("not-found,on=GET /users/{id}/admin-entitlements,skip=4,times=1");
    home.zia("export r.yaml").exits(0).says("gave no entitlements");
    assert_eq!(home.read("r.yaml").matches("login:").count(), logins);
}

#[test]
fn the_roster_is_said_to_bring_back_someone_whom_zia_could_not_disable() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(BOB, "source", json!("SCIM"));
    home.write("r.yaml", format!("{GROUPS}admins: [{{login: {BOB}, role: Help Desk}}]"));
    home.zia(&format!("offboard {BOB} --roster r.yaml --disable-identity --yes"))
        .says("would bring them back");
}

#[test]
fn undo_fails_if_zidentity_does_not_show_the_status_that_it_is_to_restore() {
    let (tenant, _) = on_zidentity();
    let front = tenant.behind(|seen, url| {
        let reply = String::from_utf8(seen.relay(url)).unwrap();
        // Of the same length, so that the reply's head stays true.
        Some(reply.replace("\"status\":false", "\"unused\":false").into_bytes())
    });
    let home = front.client();
    home.zia(&format!("offboard {BOB} --disable-identity --yes --journal j.jsonl")).exits(5);
    home.zia("undo j.jsonl --yes").fails().says("does not show whether");
}

#[test]
fn whoever_can_make_themselves_an_admin_since_the_review_is_named() {
    let (tenant, home) = on_zidentity();
    home.write("then.json", home.zia("review --no-activity --xlsx review.xlsx -o json").exits(0).stdout);
    fill_workbook(&home, &[], true);
    tenant.edit_person(GRACE, "grants", json!([{ "service": "ZIAM", "org": 0, "role": "Super Admin" }]));
    tenant.edit_zidentity(|directory| {
        let clients = directory["api_clients"].as_array_mut().unwrap();
        let powerful = clients.iter().find(|client| client["grants"].to_string().contains("Automation API"));
        let mut client = powerful.unwrap().clone();
        client["id"] = "c9sample".into();
        client["name"] = "Late client".into();
        clients.push(client);
    });
    home.zia("review --no-activity --since then.json").prints("this API client can manage admins");
    home.zia("certify filled.xlsx --yes --check --html record.html").exits(6);
    let record = Record::of(&home);
    assert!(
        [GRACE, "Late client"].iter().all(|name| record.still_open().contains(name)),
        "{}",
        record.still_open()
    );
}

#[test]
fn the_offboarding_of_a_shared_login_is_undone_for_both_its_records() {
    let auditor = "privacy.auditor@example.com";
    for means in ["--roster r.yaml", "--disable-identity"] {
        let (tenant, home) = on_zidentity();
        home.write("r.yaml", GROUPS);
        tenant.edit_person(BOB, "login", json!(auditor));
        home.zia(&format!("offboard {auditor} {means} --yes --journal j.jsonl")).exits(0);
        home.zia("undo j.jsonl --yes").exits(0);
        assert!(is_enabled(&tenant, auditor) && tenant.account(auditor)["disabled"] != true);
        assert_eq!(tenant.groups_of(auditor), ["ZIA-Helpdesk"]);
    }
}

#[test]
fn a_manual_step_that_certify_then_makes_through_a_roster_is_not_left_undone() {
    let (_tenant, home) = on_zidentity();
    home.write("r.yaml", GROUPS);
    fill_csv(&home, "", &[(BOB, "delete", REVIEWER)]);
    home.zia("certify filled.csv --yes").exits(1);
    home.zia("certify filled.csv --roster r.yaml --yes").exits(0).omits("earlier run");
}

#[test]
fn a_rerun_for_a_renamed_leaver_never_calls_the_holder_of_their_old_login_gone() {
    let after_the_step = || {
        let (tenant, home) = on_zidentity();
        home.zia(&format!("offboard {BOB} --yes")).exits(1);
        tenant.leave(BOB, "ZIA-Helpdesk");
        tenant.edit_person(BOB, "login", json!("former@example.com"));
        (tenant, home)
    };
    let (tenant, home) = after_the_step();
    tenant.edit_person(GRACE, "login", json!(BOB));
    home.zia(&format!("offboard {BOB} --disable-identity --yes")).exits(1).says("another account");
    assert_eq!(tenant.writes(), NONE);

    let (tenant, home) = after_the_step();
    tenant.set("accounts", "privacy.auditor@example.com", json!({ "loginName": BOB }));
    assert_eq!(result(home.zia(&format!("offboard {BOB} --yes -o json")).exits(0)), "disabled");
    assert_eq!(home.json("auditors list")[0]["disabled"], true);

    let (_tenant, home) = after_the_step();
    assert_eq!(home.json(&format!("offboard {BOB} --yes"))["receipts"][0]["login"], "former@example.com");
}

#[test]
fn a_leaver_is_not_gone_because_zidentity_has_become_closed() {
    let auditor = "privacy.auditor@example.com";
    for how in ["", "--delete"] {
        let (tenant, home) = on_zidentity();
        tenant.edit_person(BOB, "login", json!(auditor));
        let line = format!("offboard {auditor} {how} --yes -o json");
        home.zia(&line).fails();
        tenant.fail("no-permission,on=GET /users/{id}/admin-entitlements,times=always");
        for _ in 0..2 {
            assert_eq!(result(home.zia(&line).fails()), "manual");
        }
    }
}
