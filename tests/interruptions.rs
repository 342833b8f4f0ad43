//! A run that is killed or interrupted.

use std::process::{Child, Command};

use crate::support::{Home, Run, Served, column, joiners};

fn interrupt(child: &Child) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
}

/// Kills `apply` once the tenant has saved so many writes, and runs it again.
fn kill_and_repeat(file: &str, killed_at: u64) {
    // The activation follows the last write at once, so it is made to hang until the kill.
    let hang = if killed_at == 3 { "--fault 'edit-lock,on=POST /status/activate'" } else { "" };
    let served = Served::start(&format!("--sign-in oneapi --latency 300 {hang}"));
    let home = Home::of(&served);
    home.write("roster.csv", joiners(3));
    home.zia("plan roster.csv --out plan.json").exits(0);

    let mut child = home.spawn(&format!("apply {file} --yes --journal first.jsonl"));
    served.await_stat("writes", killed_at);
    if !hang.is_empty() {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!((served.stat("writes"), served.stat("activations")), (killed_at, 0));

    let finished = home.json(&format!("apply {file} --yes"));
    assert_eq!(column(&finished["changes"], "result"), vec!["done"; 3 - killed_at as usize]);
    assert_eq!(finished["activation"], "active");
    assert_eq!(home.json("apply roster.csv --yes")["activation"], "not-needed");
    assert_eq!((served.stat("writes"), served.stat("activations")), (3, 1));

    let undo = home.json("undo first.jsonl --dry-run");
    assert_eq!(column(&undo["changes"], "action"), vec!["delete"; killed_at as usize]);
}

#[test]
fn a_roster_killed_part_way_is_finished_by_running_it_again() {
    kill_and_repeat("roster.csv", 2);
}

#[test]
fn a_saved_plan_killed_part_way_is_finished_by_running_it_again() {
    kill_and_repeat("plan.json", 1);
}

#[test]
fn a_run_killed_before_its_activation_is_activated_by_running_it_again() {
    kill_and_repeat("roster.csv", 3);
}

#[test]
fn ctrl_c_finishes_the_write_in_flight_reports_and_signs_out() {
    let served = Served::start("--latency 300");
    let home = Home::of(&served);
    home.write("roster.csv", joiners(3));

    let child = home.spawn("apply roster.csv --yes -o json");
    served.await_stat("writes", 1);
    interrupt(&child);

    let result = Run::of("apply", child).exits(5).says("interrupted").json();
    assert_eq!(column(&result["changes"], "result"), ["done", "skipped", "skipped"]);
    assert_eq!(["writes", "activations", "open_logins"].map(|name| served.stat(name)), [1, 1, 0]);
}

#[test]
fn ctrl_c_during_the_sign_in_still_signs_out() {
    let served = Served::start("--latency 500");
    let home = Home::of(&served);

    let child = home.spawn("admins list");
    served.await_stat("open_logins", 1);
    interrupt(&child);

    assert_eq!(Run::of("admins list", child).exits(1).stdout, "");
    assert_eq!(served.stat("open_logins"), 0);
}
