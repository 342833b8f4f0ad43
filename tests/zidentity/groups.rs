//! Joiners, movers and leavers, through the groups that a roster names.

use serde_json::{Value, json};

use super::{CAROL, GRACE, GROUPS, NETWORK, role_of, tenant};
use crate::support::{BOB, DAVE, column};

#[test]
fn from_list_to_review_with_a_joiner_a_mover_and_a_leaver() {
    let (tenant, home) = tenant();
    let roles = || [GRACE, BOB, CAROL].map(|login| role_of(&home, login));
    let at_first = roles();
    home.write("r.yaml", format!("{GROUPS}{NETWORK}"));
    home.zia("export r.yaml").exits(0);
    assert!(home.read("r.yaml").contains("zidentity_group: ZIA-Network"));
    home.zia("plan r.yaml --check").exits(0);

    let admins = format!(
        "[{{login: {GRACE}, role: Help Desk}}, {{login: {BOB}, role: Read Only}}, {{login: {CAROL}, expires: 2020-01-01}}]"
    );
    home.write("r.yaml", format!("{GROUPS}{NETWORK}admins: {admins}"));
    home.zia("plan r.yaml --check --out plan.json").exits(6).says("cannot be read beforehand");
    let run = home.json("apply plan.json --yes --journal j.jsonl");
    assert_eq!(
        (column(&run["changes"], "result"), &run["activation"]),
        (vec![json!("done"); 3], &json!("not-needed"))
    );
    assert_eq!(roles(), [json!("Help Desk"), json!("Read Only"), Value::Null]);
    assert!(
        tenant.writes().iter().all(|route| route.ends_with("/groups/{id}/users/{id}")),
        "{:?}",
        tenant.writes()
    );
    home.zia("plan r.yaml --check").exits(0);
    home.zia(&format!("offboard {CAROL} --yes")).exits(0).prints("already removed");
    assert!(!home.json("review --roster r.yaml")["findings"].to_string().contains(CAROL));

    home.zia("undo j.jsonl --yes").exits(0);
    assert_eq!(roles(), at_first);
    assert_eq!(home.json("undo j.jsonl --yes")["changes"], json!([]));
}

#[test]
fn more_than_was_planned_is_taken_back_and_stops_the_run() {
    let cases = [
        (GRACE, "role: Proxy Migration", "ZPA Administrator in ZPA"),
        (BOB, "role: Proxy Migration", "ZPA Administrator in ZPA"),
        ("helpdesk@example.com", "state: user", "they held Network Operations"),
    ];
    for (login, wanted, held) in cases {
        let (tenant, home) = tenant();
        let groups = tenant.groups_of(login);
        home.write("r.yaml", format!("{GROUPS}admins: [{{login: {login}, {wanted}}}]"));
        let run = home
            .zia("apply r.yaml --yes --keep-going -o json")
            .exits(5)
            .says(held)
            .says("rolled back")
            .json();
        assert_eq!((tenant.groups_of(login), column(&run["manual"], "login")), (groups, vec![json!(login)]));
    }
}

#[test]
fn a_direct_role_that_stays_is_a_failure_with_a_step() {
    let (tenant, home) = tenant();
    home.write("r.yaml", format!("{GROUPS}{NETWORK}admins: [{{login: {DAVE}, role: Read Only}}]"));
    let run = home.zia("apply r.yaml --yes -o json").exits(5).says("they hold Network Operations").json();
    assert_eq!((column(&run["manual"], "login"), tenant.groups_of(DAVE)), (vec![json!(DAVE)], Vec::new()));
    home.zia("apply r.yaml --yes").exits(1).prints("without being in the group");
}

#[test]
fn a_client_that_may_only_view_is_told_so_and_a_lost_reply_is_looked_up() {
    let (tenant, home) = tenant();
    home.write("r.yaml", format!("{GROUPS}admins: [{{login: {GRACE}, role: Help Desk}}]"));
    tenant.edit_zidentity(|directory| directory["permission"] = "view".into());
    home.zia("apply r.yaml --yes").exits(1).says("Users Admin");

    tenant.edit_zidentity(|directory| directory["permission"] = "manage".into());
    tenant.fail("lost-reply");
    let refused = tenant.writes().len();
    home.zia("apply r.yaml --yes").exits(0);
    assert_eq!(tenant.writes().len(), refused + 1);
}

#[test]
fn a_saved_plan_is_held_to_the_group_as_it_is_now() {
    let (tenant, home) = tenant();
    home.write("r.yaml", format!("{GROUPS}admins: [{{login: {GRACE}, role: Help Desk}}]"));
    home.zia("plan r.yaml --out plan.json").exits(0);
    tenant.edit_zidentity(|directory| directory["groups"][2]["source"] = "SCIM".into());
    home.zia("apply plan.json --yes").exits(4).says("ZIA-Helpdesk");
    assert_eq!(tenant.writes(), [""; 0]);

    home.write("r.yaml", "roles: [{name: Help Desk, zidentity_group: ZIA-Help}]");
    home.zia("plan r.yaml").exits(2).says("no group \"ZIA-Help\"");
}
