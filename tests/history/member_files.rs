//! Member files decide whatever an entry does not state.

use serde_json::{Value, json};

use super::{HELPDESK, NONE};
use crate::support::{BOB, Home, Tenant, column};
use crate::zidentity::GRACE;

const NIGHTLY: &str = "apply r.json --prune disable --yes";

/// Writes the help desk's group as Okta lists it, from logins and their statuses.
fn set_desk(home: &Home, people: &[(&str, &str)]) {
    let person = |(login, status): &(&str, &str)| json!({ "status": status, "profile": { "login": login } });
    let everyone = people.iter().chain(&[(HELPDESK, "ACTIVE")]);
    home.write("desk.json", everyone.map(person).collect::<Value>().to_string());
}

/// A sync of that group, after `export` has added an entry for everyone else.
fn synced(people: &[(&str, &str)], entries: Value) -> (Tenant, Home) {
    let tenant = Tenant::new();
    let roster = json!({ "members": [{ "file": "desk.json", "role": "Help Desk" }], "admins": entries });
    let home = tenant.client().with_file("r.json", roster.to_string());
    set_desk(&home, people);
    home.zia("export r.json").exits(0);
    (tenant, home)
}

#[test]
fn two_scopes_for_one_person_conflict_until_an_entry_states_the_scope() {
    let tenant = Tenant::new();
    let home = tenant.client().with_file("finance.txt", GRACE).with_file("sales.txt", GRACE);
    let members = "members:
  - {file: finance.txt, role: Help Desk, scope_type: department, scope: Finance}
  - {file: sales.txt, role: Help Desk, scope_type: department, scope: Sales}
";
    home.write("r.yaml", format!("{members}admins: [{{login: {GRACE}, role: Help Desk}}]"));
    home.zia("apply r.yaml --yes").exits(2).says(GRACE);
    assert_eq!(tenant.writes(), NONE);

    home.write(
        "r.yaml",
        format!("{members}admins: [{{login: {GRACE}, scope_type: department, scope: Sales}}]"),
    );
    home.zia("apply r.yaml --yes").exits(0);
    assert_eq!(column(&tenant.account(GRACE)["adminScopeScopeEntities"], "name"), ["Sales"]);
}

#[test]
fn an_export_adds_no_key_that_a_member_file_decides() {
    let (tenant, home) = synced(&[(BOB, "ACTIVE")], json!([{ "login": BOB, "expires": "2099-06-30" }]));
    set_desk(&home, &[(BOB, "SUSPENDED")]);
    let run = home.zia(NIGHTLY).exits(0);
    assert_eq!(tenant.account(BOB)["disabled"], true, "{run}");

    let roster: Value = home.read("r.json").parse().unwrap();
    let entry = roster["admins"].as_array().unwrap().iter().find(|entry| entry["login"] == BOB).unwrap();
    assert_eq!(entry["expires"], "2099-06-30");
    assert!(entry["disabled"].is_null() && entry["role"].is_null(), "{entry}");
}

#[test]
fn an_entry_never_enables_someone_who_is_suspended_at_the_source() {
    let (tenant, home) = synced(&[], json!([]));
    set_desk(&home, &[(BOB, "SUSPENDED")]);
    home.zia(&format!("offboard {BOB} --yes")).exits(0);

    let run = home.zia(NIGHTLY);
    assert_eq!(tenant.account(BOB)["disabled"], true, "{run}");
    run.exits(0);
}

#[test]
fn an_entry_that_keeps_a_suspended_member_enabled_gets_a_warning() {
    let (_, home) = synced(&[], json!([]));
    set_desk(&home, &[(BOB, "SUSPENDED")]);
    home.zia(NIGHTLY).exits(0).says(BOB);
}

#[test]
fn someone_who_was_pruned_and_is_back_in_the_group_is_named() {
    let (tenant, home) = synced(&[(BOB, "ACTIVE")], json!([]));
    set_desk(&home, &[]);
    home.zia(NIGHTLY).exits(0);
    set_desk(&home, &[(BOB, "ACTIVE")]);

    home.zia(NIGHTLY).exits(0).says(BOB);
    assert_eq!(tenant.account(BOB)["disabled"], true);
}

#[test]
fn a_refused_joiner_names_the_removals_that_were_skipped() {
    let (tenant, home) = synced(&[(BOB, "ACTIVE")], json!([]));
    set_desk(&home, &[(GRACE, "ACTIVE")]);
    tenant.fail("refused,on=POST /adminUsers,times=always");

    let run = home.zia(NIGHTLY).exits(1).says("--keep-going");
    // The warnings about the plan name the leaver too.
    assert!(run.stderr.split_once("error:").unwrap().1.contains(BOB), "{run}");
    home.zia(&format!("{NIGHTLY} --keep-going")).exits(5);
    assert_eq!(tenant.account(BOB)["disabled"], true);
}

#[test]
fn export_never_turns_a_disabling_that_is_yet_to_be_applied_into_its_opposite() {
    let (tenant, home) = synced(&[(BOB, "SUSPENDED")], json!([{ "login": BOB, "disabled": true }]));
    home.zia(NIGHTLY).exits(0);
    assert_eq!(tenant.account(BOB)["disabled"], true);
}

#[test]
fn a_file_of_another_role_widens_nobody_to_the_organization() {
    let bob = crate::support::BOB;
    let members = "members: [{file: all.txt, role: Read Only, scope_type: organization}]";
    let home = crate::support::Home::new()
        .with_file("all.txt", bob)
        .with_file("r.yaml", format!("{members}\nadmins: [{{login: {bob}, role: Help Desk}}]"));
    home.zia("--demo plan r.yaml --check").exits(0);
}
