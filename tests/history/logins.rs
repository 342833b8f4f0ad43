//! A login is not a person.

use serde_json::json;

use super::{ERIN, NONE, on_zidentity, with_groups};
use crate::support::{DAVE, Tenant};
use crate::zidentity::CAROL;

#[test]
fn undo_makes_no_admin_of_the_next_user_with_a_deleted_login() {
    let tenant = Tenant::new();
    let home = tenant.client();
    home.zia(&format!("offboard {DAVE} --delete --yes --journal j.jsonl")).exits(0);
    home.zia(&format!("users create {DAVE} --name Newcomer --group Employees --department Sales")).exits(0);
    home.zia("undo j.jsonl --yes").says("belongs to a new user");
    assert!(tenant.account(DAVE).is_null());
}

#[test]
fn a_protected_person_stays_protected_under_a_new_login() {
    let renamed = "carol.renamed@example.com";
    let (tenant, home) = on_zidentity();
    home.write("r.yaml", with_groups("") + &format!("protected: [{CAROL}]"));
    home.zia(&format!("offboard {CAROL} --yes")).exits(1);
    tenant.edit_person(CAROL, "login", json!(renamed));
    for login in [CAROL, renamed] {
        home.zia(&format!("offboard {login} --roster r.yaml --yes")).exits(4).says("protected");
    }
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn neither_of_two_users_whose_logins_differ_only_in_case_is_changed() {
    let (tenant, home) = on_zidentity();
    tenant.edit_person(CAROL, "login", json!(ERIN.to_uppercase()));
    home.zia(&format!("admins get {ERIN}")).exits(2).says("ignoring case");
    home.zia("admins list").exits(0).says("More than one ZIdentity user");
    home.zia(&format!("offboard {ERIN} --disable-identity --yes")).exits(2).says("ignoring case");
    assert_eq!(tenant.writes(), NONE);
}
