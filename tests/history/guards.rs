//! The guards hold on ZIdentity, and across linked tenants.

use serde_json::{Value, json};

use super::{BREAK_GLASS, NONE, everyone_but, in_zpa, on_zidentity, prod_and_lab, push, with_groups};
use crate::support::{BOB, DAVE, Home, Tenant, column};
use crate::zidentity::{CAROL, GRACE, HEIDI, here};

const GLOBAL: &str = "Zscaler Global Administrators";

fn in_lab(role: &str) -> Value {
    json!({ "service": "ZIA", "org": 7_654_321, "role": role })
}

/// The tenant that holds ZIdentity's state, and profiles for it and for a linked one.
fn linked() -> (Tenant, Home) {
    let (prod, _) = on_zidentity();
    let home = prod_and_lab(&prod, &Tenant::serving(prod.sim.linked_tenant()));
    (prod, home)
}

#[test]
fn a_misspelt_protected_login_stops_pruning() {
    let (tenant, home) = on_zidentity();
    tenant.leave(BREAK_GLASS, GLOBAL);
    tenant.add_group("ZIA-Super", BREAK_GLASS, json!([here("Super Admin")]));
    let roster = format!(
        "protected: [breakglas@example.com]\nroles: [{{name: Super Admin, zidentity_group: ZIA-Super}}]\nadmins: [{}]",
        everyone_but(&home, BREAK_GLASS)
    );
    home.write("r.yaml", roster);

    home.zia("apply r.yaml --prune delete --yes").exits(4).says("breakglas@example.com");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_role_is_not_widened_until_its_leaver_has_been_removed_by_hand() {
    let (tenant, home) = on_zidentity();
    home.write(
        "r.yaml",
        format!("roles: [{{name: Network Operations, rank: 1}}]\nadmins: [{{login: {DAVE}, state: user}}]"),
    );
    let run = home.zia("apply r.yaml --yes -o json");
    assert_eq!(tenant.writes(), NONE, "{run}");
    assert!(column(&run.fails().json()["manual"], "login").contains(&json!(DAVE)));

    tenant.edit_person(DAVE, "grants", json!([]));
    tenant.leave(DAVE, "ZIA-Network");
    home.zia("apply r.yaml --yes").exits(0);
    assert_eq!(tenant.get("roles", "Network Operations")["rank"], 1);
}

#[test]
fn one_tenants_plan_cannot_remove_the_last_super_admin_of_a_linked_one() {
    let (tenant, home) = linked();
    tenant.edit_group(GLOBAL, |group| {
        group["grants"].as_array_mut().unwrap().retain(|grant| *grant != in_lab("Super Admin"))
    });
    for login in [BOB, HEIDI] {
        tenant.edit_person(login, "grants", json!([]));
    }
    tenant.add_group("ZIA-Shared", GRACE, json!([here("Read Only"), in_lab("Super Admin")]));
    home.write(
        "r.yaml",
        format!("roles: [{{name: Read Only, zidentity_group: ZIA-Shared}}]\nadmins: [{{login: {GRACE}, state: user}}]"),
    );
    home.zia("plan r.yaml --profile lab").exits(4);

    let run = home.zia("apply r.yaml --all-profiles --yes");
    assert_eq!(tenant.writes(), NONE, "{run}");
    run.exits(4);
}

#[test]
fn a_movers_loss_in_another_product_is_named() {
    let (tenant, home) = on_zidentity();
    tenant.edit_group("ZIA-Helpdesk", |group| push(&mut group["grants"], in_zpa("ZPA Administrator")));
    home.write("r.yaml", with_groups(&format!("{{login: {BOB}, role: Read Only}}")));

    home.zia("apply r.yaml --yes").exits(0).says("ZPA Administrator");
    assert_eq!(tenant.groups_of(BOB), ["ZIA-ReadOnly"]);
}

#[test]
fn the_last_super_admin_of_zidentity_is_not_moved() {
    let (tenant, home) = on_zidentity();
    let over_zidentity = json!({ "service": "ZIAM", "org": 0, "role": "Super Admin" });
    tenant.edit_group(GLOBAL, |group| {
        group["grants"].as_array_mut().unwrap().retain(|grant| *grant != over_zidentity)
    });
    tenant.add_group("ZIA-Owners", GRACE, json!([here("Help Desk"), over_zidentity]));
    let roster = with_groups(&format!("{{login: {GRACE}, role: Read Only}}"));
    home.write("r.yaml", roster.replace("ZIA-Helpdesk", "ZIA-Owners"));

    let run = home.zia("apply r.yaml --yes -o json");
    assert_eq!(tenant.writes(), NONE, "{run}");
    assert_eq!(column(&run.fails().json()["manual"], "login"), [GRACE]);
}

#[test]
fn nobody_joins_a_group_that_may_outrank_the_role_of_a_linked_tenants_protected_admin() {
    let (tenant, home) = linked();
    tenant.edit_group("ZIA-Helpdesk", |group| push(&mut group["grants"], in_lab("Help Desk")));
    tenant.add_group("Lab-Super", GRACE, json!([in_lab("Super Admin")]));
    home.write(
        "r.yaml",
        with_groups(&format!("{{login: {GRACE}, role: Help Desk}}")) + &format!("protected: [{GRACE}]"),
    );
    home.zia("apply r.yaml --all-profiles --yes").exits(4).says("leave or join");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_role_that_the_same_run_plans_in_a_linked_tenant_is_no_excess() {
    let (tenant, home) = linked();
    tenant.edit_group("ZIA-Helpdesk", |group| push(&mut group["grants"], in_lab("Help Desk")));
    home.write("r.yaml", with_groups(&format!("{{login: {GRACE}, role: Help Desk}}")));

    home.zia("apply r.yaml --all-profiles --yes").exits(0);
    assert_eq!(tenant.groups_of(GRACE), ["ZIA-Helpdesk"]);
    home.zia("plan r.yaml --all-profiles --check").exits(0);
}

#[test]
fn a_saved_plan_is_stale_once_its_leaver_is_zidentitys_last_super_admin() {
    let (tenant, home) = on_zidentity();
    let over_zidentity = json!({ "service": "ZIAM", "org": 0, "role": "Super Admin" });
    tenant.add_group("ZIA-Owners", GRACE, json!([here("Help Desk"), over_zidentity]));
    home.write(
        "r.yaml",
        with_groups(&format!("{{login: {GRACE}, state: user}}")).replace("ZIA-Helpdesk", "ZIA-Owners"),
    );
    home.zia("plan r.yaml --out plan.json").exits(0).prints("ZIA-Owners");
    tenant.edit_group(GLOBAL, |group| {
        group["grants"].as_array_mut().unwrap().retain(|grant| *grant != over_zidentity)
    });

    home.zia("apply plan.json --yes").exits(4).says("last Super Admin");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_linked_tenant_that_cannot_be_read_keeps_its_super_admin() {
    let (tenant, _) = on_zidentity();
    let lab = Tenant::serving(tenant.sim.linked_tenant());
    lab.fail("refused,on=GET /adminUsers,times=always");
    tenant.add_group("ZIA-Shared", GRACE, json!([here("Read Only"), in_lab("Super Admin")]));
    let roster = format!(
        "roles: [{{name: Read Only, zidentity_group: ZIA-Shared}}]\nadmins: [{{login: {GRACE}, state: user}}]"
    );
    let home = prod_and_lab(&tenant, &lab).with_file("r.yaml", roster);

    home.zia("apply r.yaml --all-profiles --yes").fails().says("could not be read");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_change_that_a_linked_tenants_run_has_made_brings_no_warning_of_its_reverse() {
    let (tenant, home) = linked();
    tenant.add_group("ZIA-Shared", GRACE, json!([here("Read Only"), in_lab("Read Only")]));
    home.write("r.yaml", format!("roles: [{{name: Read Only, zidentity_group: ZIA-Shared}}]\nadmins: [{{login: {GRACE}, state: user}}]"));

    let run = home.zia("apply r.yaml --all-profiles --yes").exits(0);
    assert!(!run.stderr.contains("they hold"), "{run}");
}

#[test]
fn a_protected_user_without_a_role_here_holds_up_no_leaver_and_zidentitys_own_role_is_named() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(BOB, "grants", json!([{ "service": "ZIAM", "org": 0, "role": "Super Admin" }]));
    home.write(
        "r.yaml",
        with_groups(&format!("{{login: {BOB}, state: user}}")) + &format!("protected: [{GRACE}]"),
    );

    home.zia("apply r.yaml --yes").exits(0).says("Super Admin of ZIdentity");
    assert_eq!(tenant.groups_of(BOB), NONE);
}

#[test]
fn nobody_joins_a_shared_group_until_each_tenants_role_is_narrowed() {
    let (tenant, home) = linked();
    tenant.edit_group("ZIA-Helpdesk", |group| push(&mut group["grants"], in_lab("Help Desk")));
    tenant.set("roles", "Help Desk", json!({ "rank": 1 }));
    let roster = with_groups(&format!("{{login: {GRACE}, role: Help Desk}}"));
    home.write("r.yaml", roster.replace("ZIA-Helpdesk}", "ZIA-Helpdesk, rank: 6}"));

    home.zia("apply r.yaml --all-profiles --yes").exits(5).says("joins no group until");
    assert_eq!(
        (tenant.groups_of(GRACE), tenant.get("roles", "Help Desk")["rank"].take()),
        (vec![], json!(6))
    );
    home.zia("apply r.yaml --all-profiles --yes").exits(0);
    assert_eq!(tenant.groups_of(GRACE), ["ZIA-Helpdesk"]);
}

#[test]
fn a_removal_that_one_tenants_limit_refuses_is_not_made_through_a_linked_one() {
    let (tenant, home) = linked();
    tenant.edit_group("ZIA-Network", |group| push(&mut group["grants"], in_lab("Network Operations")));
    tenant.join(GRACE, "ZIA-Network");
    let leavers = [CAROL, GRACE].map(|login| format!("{{login: {login}, state: absent}}"));
    tenant.leave(DAVE, "ZIA-Network");
    tenant.leave(super::HELPDESK, "ZIA-Network");
    home.write("r.yaml", with_groups(&leavers.join(", ")));

    home.zia("plan r.yaml --profile prod").exits(0);
    home.zia("apply r.yaml --all-profiles --yes").exits(4).says("the same change of groups is refused");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_joiner_is_shown_and_judged_with_the_role_as_the_plan_leaves_it() {
    for rank in [3, 7] {
        let (tenant, home) = on_zidentity();
        let roster = with_groups(&format!("{{login: {GRACE}, role: Help Desk}}"));
        home.write("r.yaml", roster.replace("ZIA-Helpdesk}", &format!("ZIA-Helpdesk, rank: {rank}}}")));
        home.zia("apply r.yaml --yes").exits(0).prints(&format!("new admin of rank {rank}"));
        assert_eq!(tenant.groups_of(GRACE), ["ZIA-Helpdesk"]);
    }
}

#[test]
fn no_guard_is_got_round_by_entitlements_that_come_back_blank() {
    for (status, body) in [("404 Not Found", "{}"), ("200 OK", ""), ("200 OK", "[]")] {
        let (tenant, _) = on_zidentity();
        let path = format!("/users/{}/admin-entitlements", tenant.id_of(CAROL));
        let front = tenant.behind(move |seen, _| {
            seen.is("GET", &path).then(|| crate::support::reply(status, body.as_bytes()))
        });
        let leaver = with_groups(&format!("{{login: {CAROL}, state: user}}"));
        let home = front.client().with_file("r.yaml", format!("{leaver}protected: [{CAROL}]"));
        home.zia("apply r.yaml --yes").fails();

        tenant.leave(BREAK_GLASS, GLOBAL);
        tenant.edit_person("demo.admin@example.com", "grants", json!([]));
        tenant.add_group("ZIA-Super", CAROL, json!([here("Super Admin")]));
        home.write("r.yaml", format!("roles: [{{name: Super Admin, zidentity_group: ZIA-Super}}]\nadmins: [{{login: {CAROL}, state: user}}]"));
        home.zia("apply r.yaml --yes").says(CAROL);
        assert_eq!(tenant.writes(), NONE, "{status} {body}");
    }
}
