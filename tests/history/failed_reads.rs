//! A failed read is a failure, and never "nobody there".

use std::sync::Once;

use super::{JOINING, LEAVING, NONE, on_zidentity, with_groups};
use crate::support::{BOB, Home, Tenant, reply};
use crate::zidentity::{CAROL, GRACE};

/// A client to which one person's entitlements always answer with `status`.
fn failing_for(tenant: &Tenant, login: &str, status: &'static str) -> Home {
    let path = format!("/users/{}/admin-entitlements", tenant.id_of(login));
    tenant.behind(move |seen, _| seen.is("GET", &path).then(|| reply(status, b"{}"))).client()
}

fn revoked_after_one_membership_call(tenant: &Tenant) -> Home {
    let (sim, once) = (tenant.sim.clone(), Once::new());
    let front = tenant.behind(move |seen, url| {
        let reply = seen.relay(url);
        if [JOINING, LEAVING].iter().any(|(method, path)| seen.is(method, path)) {
            once.call_once(|| sim.inject("expiry,on=any".parse().unwrap()));
        }
        Some(reply)
    });
    front.client()
}

#[test]
fn one_persons_unreadable_entitlements_stop_a_sync_before_any_write() {
    let (tenant, healthy) = on_zidentity();
    healthy.zia("export r.yaml").exits(0);
    let home =
        failing_for(&tenant, BOB, "503 Service Unavailable").with_file("r.yaml", healthy.read("r.yaml"));
    let run = home.zia("apply r.yaml --prune disable --yes --keep-going --max-wait 1");
    assert_eq!(tenant.writes(), NONE, "{run}");
    run.exits(1);
}

#[test]
fn unreadable_entitlements_fail_a_check_and_a_run_with_a_leaver() {
    let (tenant, _) = on_zidentity();
    let home = failing_for(&tenant, BOB, "503 Service Unavailable")
        .with_file("r.csv", format!("login,state\n{CAROL},absent"));
    home.zia("plan r.csv --check --max-wait 1").exits(1);
    home.zia("apply r.csv --yes --max-wait 1").exits(1);
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_roster_that_names_a_group_fails_while_zidentity_is_closed() {
    let (tenant, home) = on_zidentity();
    tenant.edit_zidentity(|directory| directory["permission"] = "none".into());
    let leaver = format!("{{login: {CAROL}, state: user, groups: Employees}}");
    home.write("plain.yaml", format!("admins: [{leaver}]"));
    home.zia("plan plain.yaml --check").exits(0).says("warning:");

    home.write("r.yaml", with_groups(&leaver));
    home.zia("plan r.yaml --check").exits(1);
    home.zia("apply r.yaml --yes").exits(1);
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_route_that_alone_is_refused_is_named() {
    let cases = [
        ("no-permission,on=GET /users/{id}/admin-entitlements", "/admin-entitlements"),
        ("empty-error,on=GET /orgInformation/lite", "/orgInformation/lite"),
    ];
    for (fault, route) in cases {
        let (tenant, home) = on_zidentity();
        tenant.fail(&format!("{fault},times=always"));
        home.zia("admins list").says(route);
        home.write("r.yaml", with_groups(&format!("{{login: {BOB}, role: Help Desk}}")));
        home.zia("plan r.yaml").says(route).exits(1);
    }
}

#[test]
fn a_token_revoked_after_a_join_is_renewed_and_the_excess_taken_back() {
    let (tenant, _) = on_zidentity();
    let home = revoked_after_one_membership_call(&tenant);
    home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Proxy Migration}}")));
    let run = home.zia("apply r.yaml --yes");
    assert_eq!(tenant.groups_of(GRACE), NONE, "{run}");
    run.exits(5).says("ZPA Administrator");
}

#[test]
fn a_token_revoked_between_a_movers_groups_is_renewed_once() {
    let (tenant, _) = on_zidentity();
    let home = revoked_after_one_membership_call(&tenant);
    home.write("r.yaml", with_groups(&format!("{{login: {BOB}, role: Read Only}}")));
    let sign_ins = || tenant.sim.stats().sign_ins;
    let before = sign_ins();
    home.zia("apply r.yaml --yes").exits(0);
    assert_eq!(tenant.groups_of(BOB), ["ZIA-ReadOnly"]);
    assert_eq!(sign_ins(), before + 2);

    // A new token that is refused too means no permission, and is not renewed again.
    tenant.fail("no-permission,on=zidentity write,times=always");
    home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Read Only}}")));
    let before = sign_ins();
    home.zia("apply r.yaml --yes").exits(1).says("Users Admin");
    assert!(sign_ins() <= before + 2);
}

#[test]
fn a_joiner_goes_ahead_however_having_no_entitlement_is_answered() {
    for answer in ["not-found", "empty-body"] {
        let (tenant, home) = on_zidentity();
        tenant.edit_zidentity(|directory| directory["no_entitlements"] = answer.into());
        home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Help Desk}}")));
        home.zia("apply r.yaml --yes").exits(0);
        assert_eq!(tenant.groups_of(GRACE), ["ZIA-Helpdesk"], "{answer}");

        home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, state: user}}")));
        home.zia("apply r.yaml --yes").exits(0);
        assert_eq!(tenant.groups_of(GRACE), NONE, "{answer}");
    }
}

#[test]
fn an_answer_without_entitlements_does_not_clear_a_leaver_who_is_among_the_administrators() {
    for fault in ["not-found", "empty-body"] {
        let (tenant, home) = on_zidentity();
        tenant.fail(&format!("{fault},on=GET /users/{{id}}/admin-entitlements,times=always"));
        home.write("r.yaml", with_groups(&format!("{{login: {CAROL}, state: absent}}")));
        home.zia("plan r.yaml --check").fails();
        let run = home.zia("apply r.yaml --yes");
        assert!(run.code != Some(0) || tenant.groups_of(CAROL).is_empty(), "{run}");
    }
}

#[test]
fn a_join_whose_result_zidentity_will_not_give_is_taken_back() {
    let (tenant, _) = on_zidentity();
    let (sim, path) = (tenant.sim.clone(), format!("/users/{}/admin-entitlements", tenant.id_of(GRACE)));
    let front = tenant.behind(move |seen, _| {
        (seen.is("GET", &path) && sim.stats().writes == 1).then(|| reply("404 Not Found", b"{}"))
    });
    let home = front
        .client()
        .with_file("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Proxy Migration}}")));

    home.zia("apply r.yaml --yes").exits(5).says("rolled back");
    assert_eq!(tenant.groups_of(GRACE), NONE);
}

#[test]
fn nothing_is_written_about_an_administrator_whose_entitlements_are_not_given() {
    let (tenant, _) = on_zidentity();
    let home = failing_for(&tenant, CAROL, "404 Not Found");
    home.write("r.yaml", with_groups(&format!("{{login: {CAROL}, role: Help Desk}}")));
    home.zia("apply r.yaml --yes").exits(1).says(CAROL);
    home.write(
        "r.yaml",
        format!(
            "roles: [{{name: Network Operations, rank: 1}}]\nadmins: [{{login: {CAROL}, state: absent}}]"
        ),
    );
    home.zia("apply r.yaml --yes").exits(1).says("may still hold it");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn an_entry_that_disables_someone_whose_entitlements_are_not_given_is_left_undone() {
    let (tenant, _) = on_zidentity();
    let home = failing_for(&tenant, CAROL, "404 Not Found")
        .with_file("r.csv", format!("login,disabled\n{CAROL},true"));
    home.zia("plan r.csv --check").exits(6);
    home.zia("apply r.csv --yes").exits(1).says("gave no entitlements");
}

#[test]
fn an_empty_list_of_entitlements_that_the_administrators_group_contradicts_is_told() {
    let (tenant, _) = on_zidentity();
    let leaver = with_groups(&format!("{{login: {CAROL}, state: absent}}"));
    let empty_for = |path: String| {
        let front = tenant.behind(move |seen, _| seen.is("GET", &path).then(|| reply("200 OK", b"[]")));
        front.client().with_file("r.yaml", &leaver)
    };
    let home = empty_for(format!("/users/{}/admin-entitlements", tenant.id_of(CAROL)));
    home.zia(&format!("offboard {CAROL} --yes")).says("as an administrator");
    empty_for("/admin-entitlements".to_owned()).zia("plan r.yaml --check").exits(1);
}

#[test]
fn entitlements_that_are_not_given_switch_off_no_guard_and_clear_no_namesake() {
    let (tenant, _) = on_zidentity();
    let home = failing_for(&tenant, CAROL, "404 Not Found");
    home.write("r.yaml", format!("protected: [{CAROL}]\nroles: [{{name: Network Operations, rank: 7}}]"));
    home.zia("apply r.yaml --yes").exits(4).says("may hold the role");

    home.write("s.csv", format!("login,decision,reviewer\n{BOB},keep,Pat Sample"));
    home.zia("certify s.csv --yes").says(&format!("{CAROL} is left open"));

    tenant.set("accounts", "privacy.auditor@example.com", serde_json::json!({ "loginName": CAROL }));
    let run = home.zia(&format!("offboard {CAROL} --delete --yes -o json")).exits(5);
    assert_eq!(run.json()["receipts"][0]["result"], "failed");
}

#[test]
fn a_leaver_whose_role_has_yet_to_show_is_waited_for() {
    for (line, exit) in [(format!("offboard {GRACE} --yes"), 1), ("apply r.yaml --yes".to_owned(), 0)] {
        let (tenant, home) = on_zidentity();
        tenant.edit_zidentity(|directory| directory["lag_ms"] = 5_000.into());
        let killer = super::Killer::before(&tenant);
        let colleague = killer
            .front
            .client()
            .with_file("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Help Desk}}")));
        killer.kill_after(JOINING, &colleague, "apply r.yaml --yes", "");

        home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, state: user}}")));
        home.zia(&line).exits(exit);
        assert_eq!(tenant.groups_of(GRACE).is_empty(), exit == 0);
    }
}

#[test]
fn no_human_admin_is_created_in_zia_while_zidentity_answers_some_routes() {
    for route in ["GET /users/{id}/admin-entitlements", "zidentity GET /users"] {
        let (tenant, home) = on_zidentity();
        home.zia("export r.csv").exits(0);
        tenant.fail("not-found,on=GET /groups/{id}/users,times=always");
        tenant.fail(&format!("not-found,on={route},times=always"));
        home.zia("apply r.csv --yes --keep-going").exits(1).says("is not created in ZIA");
        assert_eq!(tenant.writes(), NONE);
    }
}
