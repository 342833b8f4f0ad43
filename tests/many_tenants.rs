//! Several profiles at once, and `zia offboard`.

use serde_json::json;

use crate::support::{DAVE, Front, Home, Served, column, joiners};

/// Three tenants, of which `b` hangs up on every request.
fn one_down() -> (Home, [Served; 2]) {
    let (a, c, down) = (Served::start(""), Served::start(""), Front::start(None, |_| Vec::new()));
    let profiles = [a.profile("a"), a.profile("b").replace(a.url(), &down.url()), c.profile("c")];
    (Home::of(&a).with_profiles(&profiles.concat()), [a, c])
}

#[test]
fn one_person_is_offboarded_from_three_tenants_of_which_one_is_down() {
    let (home, up) = one_down();

    let result =
        home.zia(&format!("offboard {DAVE} --all-profiles --yes -o json")).exits(5).says("[b]").json();

    assert_eq!(column(&result["receipts"], "tenant"), ["a", "b", "c"]);
    assert_eq!(column(&result["receipts"], "result"), ["disabled", "failed", "disabled"]);
    for served in &up {
        assert_eq!(["writes", "activations", "open_logins"].map(|name| served.stat(name)), [1, 1, 0]);
    }
    assert_eq!(column(&home.json("admins list --search dave --profile a,c"), "disabled"), [true; 2]);

    home.zia(&format!("offboard {DAVE} --all-profiles --yes")).exits(1).prints("already disabled");
    home.json(&format!("undo {} --profile c --yes", result["receipts"][2]["journal"]));
    assert_eq!(column(&home.json("admins list --search dave --profile a,c"), "disabled"), [true, false]);
}

#[test]
fn a_failed_tenant_stops_no_other_and_shows_in_the_exit_code() {
    let (home, _up) = one_down();
    home.write("roster.csv", joiners(1));
    let run =
        |line: &str, code| home.zia(&format!("{line} --all-profiles -o json")).exits(code).says("[b]").json();

    assert_eq!(column(&run("auditors list", 1), "tenant"), ["a", "c"]);
    assert_eq!(column(&run("plan roster.csv --check", 1)["changes"], "tenant"), ["a", "c"]);
    assert_eq!(column(&run("apply roster.csv --yes", 5)["changes"], "result"), ["done"; 2]);
    let review = run("review --check --no-activity", 1);
    assert_eq!((&review["complete"], column(&review["accounts"], "tenant").len()), (&json!(false), 26));
}

#[test]
fn offboarding_converts_or_deletes_and_knows_who_was_never_there() {
    let home = Home::new().with_profiles("  a: {demo_state: a.json}\n  b: {demo_state: b.json}\n");

    home.zia(&format!("offboard {DAVE} --profile a --convert --yes")).exits(0).prints("converted");
    assert_eq!(home.json(&format!("users get {DAVE} --profile a"))["groups"], json!(["Employees"]));
    home.zia(&format!("offboard {DAVE} --profile a --yes")).exits(2).says("no such admin");

    let result = home.json(&format!("offboard {DAVE} --all-profiles --delete --yes"));
    assert_eq!(column(&result["receipts"], "result"), ["no-such-admin", "deleted"]);
    home.zia("offboard nobody@example.com --all-profiles --yes").exits(2).says("no such admin in any");
    home.zia("offboard demo.admin@example.com --all-profiles --yes").exits(4);
}
