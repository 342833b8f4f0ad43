//! A job that was cut off is finished, whatever has changed since.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{HELPDESK, JOINING, Killer, LEAVING, NONE, on_zidentity, prod_and_lab, with_groups};
use crate::support::{BOB, DAVE, Tenant, reply};
use crate::zidentity::{GRACE, GROUPS};

#[test]
fn an_undo_killed_between_a_movers_groups_ends_with_the_old_role() {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home =
        killer.front.client().with_file("r.yaml", with_groups(&format!("{{login: {BOB}, role: Read Only}}")));
    home.zia("apply r.yaml --yes --journal j.jsonl").exits(0);
    killer.kill_after(LEAVING, &home, "undo j.jsonl --yes", "");
    assert_eq!(tenant.groups_of(BOB), NONE);

    let run = home.zia("undo j.jsonl --yes");
    assert_eq!(tenant.groups_of(BOB), ["ZIA-Helpdesk"], "{run}");
    run.exits(0);
}

#[test]
fn an_unchecked_join_is_checked_by_the_next_run_though_a_member_file_has_changed() {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home = killer.front.client().with_file("migration.txt", GRACE).with_file("desk.txt", BOB);
    let members =
        "members: [{file: migration.txt, role: Proxy Migration}, {file: desk.txt, role: Help Desk}]";
    home.write("r.yaml", format!("{GROUPS}{members}"));
    killer.kill_after(JOINING, &home, "apply r.yaml --yes", "");
    home.write("desk.txt", format!("{BOB}\n{HELPDESK}"));

    home.zia("apply r.yaml").exits(2).says("--yes");
    assert_eq!(tenant.groups_of(GRACE), ["ZIA-Migration"]);
    let run = home.zia("apply r.yaml --yes").fails().prints("ZIA-Migration");
    assert_eq!(tenant.groups_of(GRACE), NONE, "{run}");
}

#[test]
fn a_role_that_shows_a_little_late_in_another_product_is_rolled_back() {
    let (tenant, home) = on_zidentity();
    tenant.edit_zidentity(|directory| directory["other_products_lag_ms"] = 1_500.into());
    // Her own role in ZPA hides the group's, so she shows nothing of what it grants.
    tenant.edit_person(GRACE, "grants", vec![super::in_zpa("ZPA Read Only")].into());
    let heidi = crate::zidentity::HEIDI;
    let joiners = [GRACE, heidi].map(|login| format!("{{login: {login}, role: Proxy Migration}}"));
    home.write("r.yaml", with_groups(&joiners.join(", ")));
    home.zia("apply r.yaml --yes").exits(5).says("ZPA Administrator").says("rolled back");
    assert!(tenant.groups_of(heidi).is_empty());
}

#[test]
fn a_role_that_shows_late_in_another_product_is_named_by_that_run_or_the_next() {
    const LAG_MS: u64 = 5_000;
    let (tenant, home) = on_zidentity();
    tenant.edit_zidentity(|directory| directory["other_products_lag_ms"] = LAG_MS.into());
    home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Proxy Migration}}")));

    let first = home.zia("apply r.yaml --yes");
    if !first.stderr.contains("ZPA Administrator") {
        std::thread::sleep(Duration::from_millis(LAG_MS));
        home.zia("apply r.yaml --yes").says("ZPA Administrator").says(GRACE);
    }
}

#[test]
fn a_killed_update_run_again_with_another_password_sets_that_one() {
    // A password alone, one beside a field that can be read back, and a first one.
    let cases = [(BOB, ""), (BOB, "--comments New"), (DAVE, "--password-login true")];
    let standing = cases.map(|(login, flags)| {
        let tenant = Tenant::new();
        let killer = Killer::before(&tenant);
        let (home, line) = (killer.front.client(), format!("admins update {login} --password-stdin {flags}"));
        killer.kill_after(("PUT", "/adminUsers/"), &home, &line, "First-Passw0rd!\n");

        home.zia_with_input(&line, "Second-Passw0rd!\n").exits(0);
        tenant.sent("PUT /adminUsers/{id}").pop().unwrap()["password"].take()
    });
    assert_eq!(standing, ["Second-Passw0rd!"; 3], "{cases:?}");
}

#[test]
fn generated_passwords_go_on_in_the_same_file_once_a_tenant_is_back() {
    let (prod, is_down) = (Tenant::new(), Arc::new(AtomicBool::new(true)));
    let outage = Arc::clone(&is_down);
    let lab = Tenant::new()
        .behind(move |_, _| outage.load(Ordering::SeqCst).then(|| reply("503 Service Unavailable", b"{}")));
    let home = prod_and_lab(&prod, &lab)
        .with_file("r.csv", "login,name,role,password_login\nnew@example.com,New,Read Only,yes");
    let line = "apply r.csv --all-profiles --yes --generate-passwords p.csv --max-wait 1";
    home.zia(line).exits(5);

    is_down.store(false, Ordering::SeqCst);
    home.zia(line).exits(0);
    let file = home.read("p.csv");
    assert!(file.lines().count() == 3 && home.is_private("p.csv"), "{file}");
    for tenant in [prod, lab] {
        let sent = tenant.sent("POST /adminUsers");
        assert!(sent.len() == 1 && file.contains(sent[0]["password"].as_str().unwrap()), "{file}");
    }
}

#[test]
fn a_repair_that_a_guard_forbids_is_named_and_holds_up_no_leaver() {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home = killer
        .front
        .client()
        .with_file("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Proxy Migration}}")));
    killer.kill_after(JOINING, &home, "apply r.yaml --yes", "");
    home.write(
        "r.yaml",
        with_groups(&format!("{{login: {BOB}, state: user}}")) + &format!("protected: [{GRACE}]"),
    );

    home.zia("apply r.yaml --yes").says("ZPA Administrator");
    assert_eq!(tenant.groups_of(BOB), NONE);
}

#[test]
fn a_killed_removal_of_someone_who_is_now_hidden_is_no_success() {
    let tenant = Tenant::new();
    let killer = Killer::before(&tenant);
    let home = killer.front.admin("alice.sample@example.com");
    tenant.fail("refused,on=DELETE /adminUsers/{id}");
    let line = format!("offboard {DAVE} --delete --yes");
    killer.kill_after(("DELETE", "/adminUsers/"), &home, &line, "");
    tenant.client().zia(&format!("admins update {DAVE} --role 'Super Admin' --yes")).exits(0);

    let run = home.zia(&format!("{line} -o json")).exits(1).says("may exist");
    assert_eq!(run.json()["receipts"][0]["result"], "failed");
}

#[test]
fn a_killed_removal_is_activated_though_the_list_is_incomplete() {
    let (closed, _) = on_zidentity();
    closed.edit_zidentity(|directory| directory["permission"] = "none".into());
    let ranked = Tenant::new();
    let cases = [
        (&closed, "offboard sdwan.client@example.com --delete --yes", 0),
        (&closed, "admins delete privacy.auditor@example.com --yes", 0),
        (&ranked, "admins delete dave.sample@example.com --yes", 1),
    ];
    for (tenant, line, exit) in cases {
        let killer = Killer::before(tenant);
        let home =
            if exit == 0 { killer.front.client() } else { killer.front.admin("alice.sample@example.com") };
        killer.kill_after(("DELETE", "/adminUsers/"), &home, line, "");
        let before = tenant.sim.stats().activations;
        home.zia(line).exits(exit).says("Journal:");
        assert_eq!(tenant.sim.stats().activations, before + 1, "{line}");
    }
}

#[test]
fn a_join_that_only_an_older_versions_journal_shows_is_checked_under_another_roster() {
    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let joiner = format!("{{login: {GRACE}, role: Proxy Migration}}");
    let home = killer.front.client().with("ZIA_DATA_DIR", "kept").with_file("r.yaml", with_groups(&joiner));
    killer.kill_after(JOINING, &home, "apply r.yaml --yes", "");
    for entry in home.path("kept/unfinished").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let note: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        std::fs::write(path, serde_json::json!({ "journal": note["journal"], "plan": null }).to_string())
            .unwrap();
    }
    home.write("r.yaml", with_groups(&format!("{joiner}, {{login: {BOB}}}")));

    home.zia("apply r.yaml --yes").fails().says("ZPA Administrator");
    assert_eq!(tenant.groups_of(GRACE), NONE);
}

#[test]
fn a_rerun_does_not_take_someone_elses_record_for_its_own() {
    let cases = [
        (
            "POST",
            "roles create R --rank 7 --yes",
            "roles create R --rank 7 --permission ADMINISTRATOR_MANAGEMENT=READ_WRITE",
        ),
        ("PUT", "roles update 'Proxy Migration' --name Low --rank 7 --yes", "roles create Low --rank 7"),
    ];
    for (method, line, colleagues) in cases {
        let tenant = Tenant::new();
        let killer = Killer::before(&tenant);
        let home = killer.front.client();
        tenant.fail("refused,on=write");
        killer.kill_after((method, "/adminRoles"), &home, line, "");
        tenant.client().zia(colleagues).exits(0);

        home.zia(line).exits(2);
    }
}

#[test]
fn an_excess_that_could_not_be_taken_back_is_taken_back_by_the_next_run() {
    let (tenant, home) = on_zidentity();
    home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Proxy Migration}}")));
    tenant.fail("refused,on=DELETE /groups/{id}/users/{id}");
    home.zia("apply r.yaml --yes").exits(5).says("could not be rolled back");

    home.zia("plan r.yaml --check").exits(6);
    home.zia("apply r.yaml --yes").fails();
    assert_eq!(tenant.groups_of(GRACE), NONE);
}

#[test]
fn the_rerun_of_a_killed_removal_spares_the_logins_next_holder() {
    for line in [format!("offboard {DAVE} --delete --yes"), format!("admins delete {DAVE} --yes")] {
        let tenant = Tenant::new();
        let killer = Killer::before(&tenant);
        let home = killer.front.client();
        killer.kill_after(("DELETE", "/adminUsers/"), &home, &line, "");
        tenant.client().zia(&format!("admins create {DAVE} --name 'Dave Two' --role 'Help Desk'")).exits(0);

        home.zia(&line).exits(1).says("the new one is left as it is").omits("was to change it");
        assert_eq!(tenant.account(DAVE)["userName"], "Dave Two");
        home.zia(&line).exits(0);
        assert!(tenant.account(DAVE).is_null());
    }
}

#[test]
fn a_killed_join_that_shows_late_is_waited_for() {
    for (role, next, exit) in [
        ("Proxy Migration", "apply r.yaml --yes".to_owned(), 5),
        ("Help Desk", format!("offboard {GRACE} --yes"), 1),
    ] {
        let (tenant, _) = on_zidentity();
        tenant.edit_zidentity(|directory| directory["lag_ms"] = 6_000.into());
        let killer = Killer::before(&tenant);
        let home = killer
            .front
            .client()
            .with_file("r.yaml", with_groups(&format!("{{login: {GRACE}, role: {role}}}")));
        killer.kill_after(JOINING, &home, "apply r.yaml --yes", "");
        home.zia(&next).exits(exit);
        assert_eq!(tenant.groups_of(GRACE).is_empty(), exit == 5);
    }
}

#[test]
fn the_rerun_of_a_killed_roster_spares_a_logins_next_holder_and_names_a_renamed_leaver() {
    let tenant = Tenant::new();
    let killer = Killer::before(&tenant);
    let home = killer.front.client().with_file("r.csv", format!("login,state\n{DAVE},absent"));
    killer.kill_after(("DELETE", "/adminUsers/"), &home, "apply r.csv --yes", "");
    tenant.client().zia(&format!("admins create {DAVE} --name 'Dave Two' --role 'Help Desk'")).exits(0);
    home.zia("apply r.csv --yes").exits(1).says("the new one is left as it is");
    assert_eq!(tenant.account(DAVE)["userName"], "Dave Two");

    let (tenant, _) = on_zidentity();
    let killer = Killer::before(&tenant);
    let home =
        killer.front.client().with_file("r.yaml", with_groups(&format!("{{login: {BOB}, state: user}}")));
    tenant.fail("refused,on=zidentity write");
    killer.kill_after(super::LEAVING, &home, "apply r.yaml --yes", "");
    tenant.edit_person(BOB, "email", "robert@example.com".into());
    tenant.edit_person(BOB, "login", "robert@example.com".into());
    home.zia("apply r.yaml --yes").exits(1).says("they are now robert@example.com");
}

#[test]
fn a_rerun_claims_no_removal_that_another_run_made_and_readmits_nobody() {
    let tenant = Tenant::new();
    let killer = Killer::before(&tenant);
    let home =
        killer.front.client().with_file("r.csv", format!("login,disabled\n{ERIN},true", ERIN = super::ERIN));
    let delete = format!("offboard {DAVE} --delete --yes");
    tenant.fail("refused,on=DELETE /adminUsers/{id}");
    killer.kill_after(("DELETE", "/adminUsers/"), &home, &delete, "");
    tenant.client().zia(&format!("offboard {DAVE} --convert --yes")).exits(0);
    assert_eq!(home.json(&delete)["receipts"][0]["result"], "already-removed");

    home.zia("apply r.csv --yes --journal j.jsonl").exits(0);
    killer.kill_after(("PUT", "/adminUsers/"), &home, "undo j.jsonl --yes", "");
    home.zia(&format!("offboard {} --yes", super::ERIN)).exits(0);
    home.zia("undo j.jsonl --yes").says("left alone");
    assert_eq!(tenant.account(super::ERIN)["disabled"], true);
}

#[test]
fn the_rerun_of_a_killed_sheet_without_ids_spares_a_logins_next_holder() {
    let tenant = Tenant::new();
    let killer = Killer::before(&tenant);
    let home = killer
        .front
        .client()
        .with_file("s.csv", format!("login,decision,reviewer\n{DAVE},delete,Pat Sample"));
    killer.kill_after(("DELETE", "/adminUsers/"), &home, "certify s.csv --yes", "");
    tenant.client().zia(&format!("admins create {DAVE} --name 'Dave Sample' --role 'Help Desk'")).exits(0);
    home.zia("certify s.csv --yes").exits(1).says("the new one is left as it is");
    assert!(!tenant.account(DAVE).is_null());
}

#[test]
fn a_removal_that_was_undone_is_not_believed_of_an_account_that_the_caller_cannot_see() {
    for command in [format!("offboard {DAVE} --delete"), format!("admins delete {DAVE}")] {
        let tenant = Tenant::new();
        let home = tenant.admin("demo.admin@example.com");
        tenant.fail("refused,on=POST /status/activate,times=1");
        home.zia(&format!("{command} --yes --journal j.jsonl")).exits(5);
        home.zia("undo j.jsonl --yes").exits(0);
        home.zia(&format!("admins update {DAVE} --role 'Super Admin' --yes")).exits(0);

        let home = home.with("ZIA_USERNAME", "alice.sample@example.com");
        home.zia(&format!("{command} --yes --journal j.jsonl")).fails().says("may exist");
    }
}

#[test]
fn a_rerun_does_not_call_someone_converted_who_has_been_made_a_hidden_admin_elsewhere() {
    let tenant = Tenant::new();
    let home = tenant.admin("alice.sample@example.com");
    tenant.fail("refused,on=POST /status/activate,times=1");
    let line = format!("offboard {DAVE} --convert --yes");
    home.zia(&line).exits(5);
    let create = format!("admins create {DAVE} --name Dave --role 'Super Admin' --associate-existing --yes");
    tenant.admin("demo.admin@example.com").zia(&create).exits(0);
    home.zia(&line).fails().says("is an admin again");
}
