//! Offboarding and certifying on ZIdentity, through a roster's groups or by disabling the user.

use serde_json::{Value, json};

use super::{ALICE, CAROL, GRACE, GROUPS, NETWORK, here, tenant};
use crate::certify::{REVIEWER, fill_csv, fill_workbook};
use crate::support::{BOB, Home, Prompted, Tenant, reply};

const ERIN: &str = "erin.sample@example.com";
const BREAK_GLASS: &str = "breakglass@example.com";
const NONE: [&str; 0] = [];

fn with_roster(rest: &str) -> (Tenant, Home) {
    let (tenant, home) = tenant();
    (tenant, home.with_file("r.yaml", format!("{GROUPS}{NETWORK}{rest}")))
}

fn user(tenant: &Tenant, login: &str) -> Value {
    let state = tenant.sim.state().unwrap();
    state["zidentity"]["users"]
        .as_array()
        .unwrap()
        .iter()
        .find(|user| user["login"] == login)
        .unwrap()
        .clone()
}

fn receipt(home: &Home, line: &str) -> Value {
    home.json(&format!("offboard {line} --yes"))["receipts"][0].take()
}

#[test]
fn a_rosters_groups_let_a_leaver_be_taken_out_and_the_receipt_says_what_they_keep() {
    let (tenant, home) = with_roster(&format!("admins: [{{login: {BOB}, role: Help Desk}}]"));
    let line = format!("offboard {BOB} --roster r.yaml --yes --journal j.jsonl");
    home.zia(&line)
        .exits(0)
        .says("would bring them back")
        .prints("converted")
        .prints("keeps: Super Admin in ZIA (organization 7654321)");
    assert_eq!((tenant.groups_of(BOB), &user(&tenant, BOB)["enabled"]), (vec![], &json!(true)));

    let again = receipt(&home, &format!("{BOB} --roster r.yaml"));
    assert_eq!(
        (&again["result"], again["kept_roles"].as_array().unwrap().len()),
        (&json!("already-removed"), 1)
    );
    home.zia(&format!("offboard {CAROL} --delete --roster r.yaml --yes"))
        .exits(0)
        .prints("converted")
        .omits("bring them back");
    home.zia("undo j.jsonl --yes").exits(0);
    assert_eq!(tenant.groups_of(BOB), ["ZIA-Helpdesk"]);
    assert_eq!(receipt(&Tenant::new().client(), BOB)["kept_roles"], json!([]));
}

#[test]
fn a_rosters_protected_logins_stay() {
    let (tenant, home) = with_roster(&format!("protected: [{BOB}, {GRACE}]"));
    for line in [BOB.to_owned(), format!("{BOB} --disable-identity"), format!("{GRACE} --disable-identity")] {
        home.zia(&format!("offboard {line} --roster r.yaml --yes")).exits(4).says("protected");
    }
    fill_csv(&home, "", &[(BOB, "delete", REVIEWER)]);
    home.zia("certify filled.csv --roster r.yaml --yes").exits(4).says("protected");
    assert_eq!(tenant.writes(), NONE);

    let older = Tenant::new().client().with_file("r.yaml", home.read("r.yaml"));
    older.zia(&format!("offboard {BOB} --roster r.yaml --yes")).exits(4).says("protected");
}

#[test]
fn a_hosted_user_is_disabled_with_its_other_fields_and_enabled_again_by_undo() {
    let (tenant, home) = tenant();
    let before = user(&tenant, BOB);
    let run = home.zia(&format!("offboard {BOB} --disable-identity --yes --journal j.jsonl")).exits(0);
    run.says("Super Admin in ZIA (organization 7654321)")
        .says("ZIA and ZPA as an end user")
        .prints("disabled");
    let mut disabled = before.clone();
    disabled["enabled"] = false.into();
    assert_eq!((user(&tenant, BOB), tenant.writes()), (disabled, vec!["PUT /users/{id}".to_owned()]));
    assert_eq!(receipt(&home, &format!("{BOB} --disable-identity --delete"))["result"], "already-disabled");

    home.zia("undo j.jsonl --yes").exits(0).prints("gains privilege");
    assert_eq!(user(&tenant, BOB), before);
    home.zia("undo j.jsonl --yes").exits(0).prints("No changes");
}

#[test]
fn both_means_together_disable_the_user_and_leave_the_groups() {
    let (tenant, home) = with_roster("");
    let before = user(&tenant, CAROL);
    assert_eq!(
        receipt(&home, &format!("{CAROL} --disable-identity --roster r.yaml --journal j.jsonl"))["result"],
        "disabled"
    );
    assert_eq!((tenant.groups_of(CAROL), &user(&tenant, CAROL)["enabled"]), (vec![], &json!(false)));
    home.zia("undo j.jsonl --yes").exits(0);
    assert_eq!((tenant.groups_of(CAROL), user(&tenant, CAROL)), (vec!["ZIA-Network".to_owned()], before));

    assert_eq!(receipt(&home, &format!("{GRACE} --disable-identity"))["result"], "disabled");
    assert_eq!(user(&tenant, GRACE)["enabled"], false);
}

#[test]
fn undo_enables_nobody_who_has_been_given_more_since() {
    let (tenant, home) = tenant();
    home.zia(&format!("offboard {CAROL} --disable-identity --yes --journal j.jsonl")).exits(0);
    for grants in
        [json!([here("Super Admin")]), json!([{ "service": "ZPA", "org": 1, "role": "ZPA Administrator" }])]
    {
        tenant.edit_person(CAROL, "grants", grants);
        home.zia("undo j.jsonl --yes").exits(1).says("left alone");
        assert_eq!(user(&tenant, CAROL)["enabled"], false);
    }
}

#[test]
fn a_provisioned_user_and_the_last_super_admins_are_not_disabled() {
    let (tenant, home) = tenant();
    home.zia(&format!("offboard {ALICE} --disable-identity --yes")).exits(1).says("at the identity provider");
    home.zia(&format!("offboard {BREAK_GLASS} --disable-identity --yes"))
        .exits(4)
        .says("Super Admin in ZIAM");

    tenant.edit_person(GRACE, "grants", json!([{ "service": "ZIAM", "org": 0, "role": "Super Admin" }]));
    let asked = Prompted::start(&home, &format!("offboard {BREAK_GLASS} --disable-identity"));
    tenant.edit_person(GRACE, "enabled", json!(false));
    asked.agree().exits(4).says("Super Admin in ZIAM");

    tenant.edit_person(BREAK_GLASS, "enabled", json!(false));
    home.zia("offboard demo.admin@example.com --disable-identity --yes")
        .exits(4)
        .says("no enabled super admin");
    assert_eq!(tenant.writes(), NONE);
}

#[test]
fn a_status_counts_only_once_it_is_read_back() {
    let (tenant, home) = tenant();
    let ignoring = tenant.behind(|seen, _| seen.line.starts_with("PUT").then(|| reply("200 OK", b"")));
    ignoring
        .client()
        .zia(&format!("offboard {ERIN} --disable-identity --yes"))
        .exits(5)
        .says("does not show the user as disabled");

    tenant.fail("lost-reply,on=zidentity write");
    assert_eq!(receipt(&home, &format!("{ERIN} --disable-identity"))["result"], "disabled");
    assert_eq!(tenant.writes().len(), 1);

    tenant.fail("refused,on=GET /users/{id}/service-entitlements,times=always");
    home.zia(&format!("offboard {CAROL} --disable-identity --dry-run"))
        .exits(0)
        .says("which could not be read");
}

#[test]
fn without_either_flag_the_hint_names_the_one_that_would_work() {
    let (tenant, home) = tenant();
    let hinted = |login: &str| home.zia(&format!("offboard {login} --yes")).exits(1);
    hinted(ERIN).says("--disable-identity").omits("--roster");
    hinted(ALICE).omits("--disable-identity").omits("--roster");
    tenant.edit_person(CAROL, "source", json!("SCIM"));
    hinted(CAROL).says("\"ZIA-Network\"").says("--roster").omits("--disable-identity");
}

#[test]
fn a_thorough_review_is_certified_through_a_roster_with_nothing_open() {
    let (tenant, home) = with_roster(&format!("admins: [{{login: {BOB}, role: Help Desk}}]"));
    tenant.set("roles", "Read Only", json!({ "featurePermissions": { "LOCATIONS": "READ_ONLY" } }));
    home.zia("review --thorough --no-activity --xlsx review.xlsx").exits(0);
    let decisions = [
        (BOB, "role: Read Only", REVIEWER),
        (CAROL, "disable", REVIEWER),
        ("frank.sample@example.com", "delete", REVIEWER),
    ];
    fill_workbook(&home, &decisions, true);
    home.zia("certify filled.xlsx --yes").exits(1).says("--roster");

    let certify = "certify filled.xlsx --roster r.yaml --yes --check --html record.html";
    home.zia(certify).exits(0).says("still gives them \"Help Desk\"");
    assert_eq!((tenant.groups_of(BOB), tenant.groups_of(CAROL)), (vec!["ZIA-ReadOnly".to_owned()], vec![]));
    assert!(
        home.read("record.html").contains("Nothing. Every account has a decision"),
        "{}",
        home.read("record.html")
    );

    tenant.edit_person(GRACE, "grants", json!([here("Help Desk")]));
    home.zia(certify).exits(6).says(GRACE);
}
