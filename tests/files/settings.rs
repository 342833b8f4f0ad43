//! Policies, profiles and the audit CSV get a roster's care.

use serde_json::Value;

use super::run;
use crate::support::{BOB, Home, Run};

const WAIVER: &str = "waivers:\n- check: shared-login\n  login: helpdesk@example.com\n  reason: Night shift\n  until: 2099-03-31\n";

fn review(policy: impl AsRef<[u8]>) -> Run {
    run("review --no-activity -o json --policy", "p.yaml", policy)
}

#[track_caller]
fn findings(policy: &str) -> (Value, Value) {
    let mut review = review(policy).exits(0).json();
    (review["findings"].take(), review["waived"].take())
}

#[test]
fn a_policy_is_read_as_it_was_meant() {
    let dated = WAIVER.replace("2099-03-31", "31 Mar 2099").replace("shared-login", "Shared Login");
    let alike = [
        ("shared_logins: [helpdesk@example.com]", "shared_logins: [helpdesk]"),
        ("domains: ['@example.com']", "domains: [example.com]"),
        ("Domains: '*.example.com, example.org'", "domains: [example.com]"),
        ("waivers:\n#  - check: shared-login\nshared_logins:\n", ""),
        ("break_glass: breakglass@example.com", "break_glass: [breakglass@example.com]"),
        (r#"{"version": 1.0, "MaxSuperAdmins": "2"}"#, "max_super_admins: 2"),
        (&dated, WAIVER),
    ];
    for (written, meant) in alike {
        assert_eq!(findings(written), findings(meant), "{written}");
    }
    assert_ne!(findings(WAIVER), findings(""));
    assert_ne!(findings("shared_logins: [helpdesk]"), findings("shared_logins: [nobody]"));
}

#[test]
fn a_policys_mistake_has_its_place_and_its_own_hint() {
    review("domains: []\ndormant_day: 9")
        .refuses("Did you mean dormant_days?")
        .says("p.yaml")
        .says("2")
        .omits("waiver");
    review("dormant_days: soon").refuses("dormant_days should be a whole number");
    review(WAIVER.replace("2099-03-31", "03/04/2099")).refuses("ambiguous");
    review(WAIVER.replace("  reason: Night shift\n", "")).refuses("reason is required");
    review("break_glass: [breakglass]").exits(0).says("matches nobody");
}

#[test]
fn a_policys_encoding_is_a_rosters() {
    let (before, after) = WAIVER.split_once("Night shift").unwrap();
    let policy =
        [before.as_bytes(), b"\xcd\xee\xf7\xed\xe0\xff \xf1\xec\xe5\xed\xe0", after.as_bytes()].concat();
    review(&policy).refuses("--encoding");
    run("review --no-activity --encoding cp1251 --policy", "p.yaml", policy).exits(0).prints("Ночная смена");
}

#[test]
fn profiles_are_read_as_leniently_and_never_quoted() {
    let with = |profiles: &str| {
        Home::new().with_profiles("").with_file("profiles.yaml", profiles).zia("admins list --profile east")
    };
    with("version: 1.0\nProfiles:\n  east:\n    Demo-State: east.json\n    cloud:\n").exits(0).prints(BOB);
    with("profiles:\n  east: hunter2").refuses("east should be keys with values").omits("hunter2");
}

#[test]
fn audit_rows_are_read_or_refused_and_never_dropped() {
    let report = |header: &str| {
        let rows =
            format!("25/11/2026 08:52,{BOB},Sign In,Successful\n03/12/2026 08:52,{BOB},Sign In,Successful\n");
        let file = format!("Start Time,01 Sep 2026\nEnd Time,20 Dec 2026\n{header},Action,Result\n{rows}");
        run("review -o csv --activity", "audit.csv", file)
    };
    report("Timestamp,Admin ID").exits(0).prints("2026-12-03");
    report("When,Who").refuses("no header with Time and User").says("3");
}
