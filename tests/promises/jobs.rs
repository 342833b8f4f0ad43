//! A job is unfinished until the process ends, and the same command finishes it.

use std::time::Duration;

use zia_sim::Options;

use super::DEMO_ADMIN;
use crate::support::{BOB, DAVE, Home, Run, Tenant, ZIA, joiners};

fn slow() -> Tenant {
    Tenant::with(Options::default().with_latency(Duration::from_millis(300)))
}

fn kill_when(home: &Home, line: &str, tenant: &Tenant, is_time: impl Fn(&Tenant) -> bool) {
    let mut child = home.spawn(line);
    tenant.wait_until(is_time);
    child.kill().and_then(|()| child.wait()).unwrap();
}

/// On Linux zia honours an inherited `nohup`, and the tests themselves may be running under one.
fn spawn_hearing_hang_ups(home: &Home, line: &str) -> std::process::Child {
    if !cfg!(target_os = "linux") {
        return home.spawn(line);
    }
    home.command("env").args(["--default-signal=HUP", ZIA]).args(line.split(' ')).spawn().unwrap()
}

fn has_written(tenant: &Tenant) -> bool {
    tenant.sim.stats().writes > 0
}

#[test]
fn a_rerun_goes_on_in_the_same_journal_and_one_undo_takes_back_the_whole_job() {
    for flag in ["--journal j.jsonl", ""] {
        let tenant = slow();
        let (home, line) =
            (tenant.client().with_file("r.csv", joiners(3)), format!("apply r.csv --yes {flag}"));
        let before = tenant.sim.state().unwrap();
        kill_when(&home, &line, &tenant, has_written);
        let finished = home.json(&line);
        assert_eq!(finished["changes"].as_array().unwrap().len(), 2);

        home.zia(&format!("undo {} --yes", finished["journal"])).exits(0);
        let after = tenant.sim.state().unwrap();
        assert_eq!((&after["accounts"], &after["users"]), (&before["accounts"], &before["users"]));
    }
}

#[test]
fn every_writing_command_finishes_its_job() {
    let lines = [
        format!("admins update {BOB} --comments New"),
        "admins create new@example.com --name New --role 'Read Only'".to_owned(),
        format!("admins delete {BOB} --yes"),
        format!("offboard {BOB} --convert --yes"),
        "roles create Night".to_owned(),
    ];
    std::thread::scope(|scope| {
        for line in &lines {
            scope.spawn(move || {
                let tenant = slow();
                let home = tenant.client();
                kill_when(&home, line, &tenant, has_written);
                home.zia(line).exits(0).says("Journal: ");
                assert_eq!((tenant.sim.stats().writes, tenant.sim.stats().activations), (1, 1), "{line}");
            });
        }
    });
}

#[test]
fn a_finished_job_is_not_taken_up_again() {
    let home = Home::new();
    home.zia(&format!("--demo admins delete {BOB} --yes --journal j.jsonl")).exits(0);
    home.zia(&format!("--demo admins delete {BOB} --yes")).exits(2).says("no such admin");
    home.zia(&format!("--demo admins delete {DAVE} --yes --journal j.jsonl")).exits(2);
}

#[test]
fn a_saved_plan_killed_while_signing_out_is_done() {
    let tenant = slow();
    let home = tenant.client().with_file("r.csv", joiners(1));
    home.zia("plan r.csv --out plan.json").exits(0);
    kill_when(&home, "apply plan.json --yes", &tenant, |tenant| {
        !tenant.sent("DELETE /authenticatedSession").is_empty()
    });
    home.zia("apply plan.json --yes").exits(0);
    home.zia("apply plan.json --yes").exits(4);
}

#[test]
fn a_journal_that_cannot_be_opened_leaves_no_password_file_in_the_way() {
    let home =
        Home::new().with_file("r.csv", "login,name,role,password_login\nnew@example.com,New,Read Only,yes");
    home.zia("--demo apply r.csv --yes --generate-passwords p.csv --journal nowhere/j.jsonl").exits(2);
    home.zia("--demo apply r.csv --yes --generate-passwords p.csv").exits(0);
    assert_eq!(home.read("p.csv").lines().count(), 2);
}

#[test]
fn a_hang_up_or_a_doubled_signal_stops_the_run_in_good_order() {
    for signals in ["kill -HUP $0", "kill -TERM $0; sleep 0.02; kill -TERM $0"] {
        let tenant = slow();
        let home = tenant.admin(DEMO_ADMIN).with_file("r.csv", joiners(3));
        let child = spawn_hearing_hang_ups(&home, "apply r.csv --yes");
        tenant.wait_until(has_written);
        assert!(
            std::process::Command::new("sh")
                .args(["-c", signals, &child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
        Run::of(signals, child).exits(5);
        assert_eq!((tenant.sim.stats().activations, tenant.sim.stats().open_logins), (1, 0), "{signals}");
    }
}

#[test]
fn a_run_under_nohup_outlives_a_hang_up() {
    let tenant = slow();
    let home = tenant.client().with_file("r.csv", joiners(2));
    let child =
        home.command("sh").args(["-c", "trap '' HUP; exec $0 apply r.csv --yes", ZIA]).spawn().unwrap();
    tenant.wait_until(has_written);
    assert!(
        std::process::Command::new("sh")
            .args(["-c", "kill -HUP $0", &child.id().to_string()])
            .status()
            .unwrap()
            .success()
    );
    Run::of("apply", child).exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_output_is_5_only_if_something_was_written() {
    let home = Home::new().with_file("same.csv", format!("login\n{BOB}")).with_file("new.csv", joiners(1));
    for (file, code) in [("same.csv", 1), ("new.csv", 5)] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let child = home.command(ZIA).args(["--demo", "apply", file, "--yes"]).stdout(full).spawn().unwrap();
        Run::of(file, child).exits(code);
    }
}

#[test]
fn a_refused_dry_run_prints_its_problems_as_json() {
    let home = Home::new().with_file("bad.csv", "login,rolle\na@example.com,x");
    let cases = [
        (format!("admins delete {DEMO_ADMIN} --dry-run"), 4, "self-lockout"),
        ("offboard nobody@example.com --dry-run".to_owned(), 2, "no-such-admin"),
        ("apply bad.csv --dry-run".to_owned(), 2, "unknown-key"),
        ("plan bad.csv".to_owned(), 2, "unknown-key"),
    ];
    for (line, code, id) in cases {
        assert_eq!(home.zia(&format!("--demo {line} -o json")).exits(code).json()["problems"][0]["id"], id);
    }
}
