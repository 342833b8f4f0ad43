//! Every step of a run is safe, not only its end.

use serde_json::json;

use super::HELPDESK;
use crate::support::{BOB, DAVE, Tenant, column};

#[test]
fn holders_leave_a_role_before_it_is_raised() {
    let tenant = Tenant::new();
    let roster = format!(
        "roles: [{{name: Help Desk, rank: 1}}]\nadmins: [{{login: {BOB}, role: Read Only}}, {{login: {HELPDESK}, role: Read Only}}]"
    );
    tenant.fail("refused,on=PUT /adminUsers/{id}");
    tenant.client().with_file("r.yaml", roster).zia("apply r.yaml --yes --keep-going").exits(5);
    assert_eq!(tenant.account(BOB)["role"]["id"], 104);
    assert_eq!(tenant.get("roles", "Help Desk")["rank"], 6);
}

#[test]
fn a_holder_is_narrowed_or_removed_before_its_role_is_raised() {
    for change in ["scope_type: department, scope: [IT]", "disabled: true", "state: absent"] {
        let tenant = Tenant::new();
        let roster =
            format!("roles: [{{name: Help Desk, rank: 1}}]\nadmins: [{{login: {HELPDESK}, {change}}}]");
        tenant.fail("refused,on=PUT /adminUsers/{id}");
        tenant.fail("refused,on=DELETE /adminUsers/{id}");
        tenant.client().with_file("r.yaml", roster).zia("apply r.yaml --yes --keep-going").exits(1);
        assert_eq!(tenant.get("roles", "Help Desk")["rank"], 6, "{change}");
    }
}

#[test]
fn a_holder_is_widened_only_after_its_role_is_lowered() {
    let tenant = Tenant::new();
    let roster = format!(
        "roles: [{{name: Help Desk, rank: 7}}]\nadmins: [{{login: {BOB}, scope_type: organization}}]"
    );
    tenant.fail("super-admins-only,on=PUT /adminRoles/{id}");
    tenant.client().with_file("r.yaml", roster).zia("apply r.yaml --yes --keep-going").exits(1);
    assert_eq!(tenant.account(BOB)["adminScopeType"], "DEPARTMENT");
}

#[test]
fn two_holders_can_swap_roles_that_both_gain_and_lose() {
    let tenant = Tenant::new();
    let roster = format!(
        "roles: [{{name: Help Desk, rank: 3, permissions: {{USER_MANAGEMENT: NONE}}}}, {{name: Network Operations, rank: 7, permissions: {{INLINE_DLP: READ_WRITE}}}}]\nadmins: [{{login: {BOB}, role: Network Operations}}, {{login: {DAVE}, role: Help Desk}}]"
    );
    let home = tenant.client().with_file("r.yaml", roster);
    home.zia("plan r.yaml --out plan.json").exits(0);
    let changes = &home.json("apply plan.json --yes --journal j.jsonl")["changes"];
    assert_eq!(column(changes, "result"), ["done"; 6], "each role is narrowed, and later widened");
    assert_eq!(home.json("plan r.yaml")["changes"], json!([]));

    home.zia("undo j.jsonl --yes").exits(0);
    assert_eq!(
        (&tenant.get("roles", "Help Desk")["rank"], &tenant.account(BOB)["role"]["id"]),
        (&json!(6), &json!(104))
    );
}
