//! What runs is what was approved, and the guards still hold when it runs.

use std::time::Duration;

use serde_json::{Value, json};
use zia_sim::Options;

use super::{BREAK_GLASS, DEFAULT_ADMIN, DEMO_ADMIN};
use crate::support::{BOB, Prompted, Run, Tenant, joiners};

fn with_two_super_admins(options: Options) -> Tenant {
    let tenant = Tenant::with(options);
    tenant.set("accounts", DEFAULT_ADMIN, json!({ "disabled": true }));
    tenant
}

#[test]
fn the_last_super_admin_stays_though_the_other_left_during_the_question() {
    let tenant = with_two_super_admins(Options::default());
    let home = tenant.client();
    let asking = Prompted::start(&home, &format!("offboard {DEMO_ADMIN}"));
    tenant.set("accounts", BREAK_GLASS, json!({ "disabled": true }));
    asking.agree().exits(4).says("no enabled super admin");
    assert_eq!(tenant.account(DEMO_ADMIN)["disabled"], false);
}

#[test]
fn a_role_that_was_widened_during_the_question_is_not_handed_out() {
    let tenant = Tenant::new();
    let home = tenant.client().with_file("r.csv", joiners(1));
    let asking = Prompted::start(&home, "apply r.csv");
    tenant.set("roles", "Read Only", json!({ "rank": 1 }));
    asking.agree().exits(4).says("after the plan was made");
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn two_runs_at_once_take_turns_and_leave_a_super_admin() {
    let tenant = with_two_super_admins(Options::default().with_latency(Duration::from_millis(200)));
    let home = tenant.client();
    let runs = [DEMO_ADMIN, BREAK_GLASS].map(|login| home.spawn(&format!("offboard {login} --yes")));
    let mut codes = runs.map(|child| Run::of("offboard", child).code);
    codes.sort();
    assert_eq!((codes, tenant.sim.stats().writes), ([Some(0), Some(4)], 1));
}

#[test]
fn a_race_with_another_machine_is_noticed_afterwards() {
    let tenant = with_two_super_admins(Options::default());
    let rival = Tenant { sim: tenant.sim.clone(), url: String::new() };
    let raced = tenant.behind(move |seen, _| {
        if seen.line.starts_with("PUT") {
            rival.set("accounts", BREAK_GLASS, json!({ "disabled": true }));
        }
        None
    });
    raced
        .client()
        .zia(&format!("offboard {DEMO_ADMIN} --yes"))
        .exits(5)
        .says("no enabled super admin is left");
}

#[test]
fn a_saved_plan_is_stale_once_a_row_has_expired() {
    let tenant = Tenant::new();
    let home = tenant
        .client()
        .with_file("r.csv", "login,name,role,expires\nnew@example.com,New,Read Only,2021-06-30");
    // A replay plans at the time of its recording.
    home.zia("plan r.csv --record now.json").exits(0);
    let mut recording: Value = home.read("now.json").parse().unwrap();
    recording["notes"]["time"] = "2021-06-01T00:00:00Z".into();
    home.write("then.json", recording.to_string());
    home.zia("plan r.csv --replay then.json --out plan.json").exits(0).prints("create admin");

    home.zia("apply plan.json --yes").exits(4).says("2021-06-30");
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn a_saved_role_edit_is_stale_once_the_role_has_a_new_holder() {
    let tenant = Tenant::new();
    let home = tenant.client().with_file("r.yaml", "roles: [{name: Proxy Migration, rank: 1}]");
    home.zia("plan r.yaml --out plan.json").exits(0).prints("for 0 holders");
    tenant.set("accounts", BOB, json!({ "role": { "id": 107 } }));
    home.zia("apply plan.json --yes").exits(4).says(BOB);
    assert_eq!(tenant.get("roles", "Proxy Migration")["rank"], 3);
}
