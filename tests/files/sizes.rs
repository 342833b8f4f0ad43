//! Every reader refuses a file that is past the limits, within 1 GiB, and is quick below them.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::{Home, Run, ZIA};

/// Far above what linear work takes in a debug build, and far below what quadratic work does.
const PATIENCE: Duration = Duration::from_secs(60);

fn within_a_gibibyte(home: &Home, command: &str) -> Run {
    let started = Instant::now();
    let script = format!("ulimit -v 1048576; exec \"$0\" --demo {command}");
    let run = Run::of(command, home.command("sh").args(["-c", &script, ZIA]).spawn().unwrap());
    assert!(started.elapsed() < PATIENCE, "{command} took {:?}", started.elapsed());
    run
}

fn refused(command: &str, name: &str, content: String, words: &str) {
    within_a_gibibyte(&Home::new().with_file(name, content), &format!("{command} {name}")).refuses(words);
}

#[test]
fn too_many_names_are_refused() {
    let header = "login,scope_type,scope\n".to_owned();
    let row = format!("a@example.com,department,{}\n", "IT;".repeat(130));
    refused("plan", "r.csv", header.clone() + &row.repeat(40_000), "4,000,000 values");
    refused("plan", "r.csv", header + "a@example.com,department," + &"x;".repeat(2_000_000), "100,000 names");
}

#[test]
fn stored_files_have_the_same_limits() {
    for (command, format) in [
        ("apply", "plan"),
        ("undo", "journal"),
        ("review --since", "review"),
        ("admins list --replay", "fixture"),
    ] {
        let content = format!(r#"{{"format":"zia-{format}","version":1,"x":[{}0]}}"#, "0,".repeat(4_100_000));
        let home = Home::new().with_file("f.json", content);
        let demo = if format == "fixture" { "" } else { "--demo" };
        home.zia(&format!("{demo} {command} f.json")).refuses("4,000,000 values");
    }
}

#[test]
fn tiny_rows_and_empty_lines_are_refused() {
    refused(
        "review --activity",
        "a.csv",
        "Time,User\n".to_owned() + &"1,a\n".repeat(15_000_000),
        "100,000 rows",
    );
    refused("plan", "r.csv", "\n".repeat(16 << 20), "empty");
}

#[test]
fn many_protected_logins_and_new_roles_are_planned_in_linear_time() {
    let logins: Vec<_> = (0..10_000).map(|number| format!("person{number}@example.com")).collect();
    let roles: Vec<_> = (0..10_000).map(|number| json!({ "name": format!("Role {number}") })).collect();
    let admins: Vec<_> = logins
        .iter()
        .zip(&roles)
        .map(|(login, role)| json!({ "login": login, "name": "Sample", "role": role["name"] }))
        .collect();
    let home = Home::new()
        .with_file("r.json", json!({ "admins": admins, "roles": roles, "protected": logins }).to_string());
    let plan = within_a_gibibyte(&home, "plan r.json -o json").exits(0).json();
    assert_eq!(plan["changes"].as_array().unwrap().len(), 20_000);
}

#[test]
fn a_large_demo_company_is_reviewed_in_linear_time() {
    let mut state: Value = zia_sim::Sim::demo().state().unwrap();
    let accounts = state["accounts"].as_array_mut().unwrap();
    let (model, known) = (accounts[4].clone(), accounts.len());
    for number in 0..1_000 {
        let mut account = model.clone();
        (account["id"], account["loginName"]) =
            (json!(50_000 + number), json!(format!("person{number}@example.com")));
        accounts.push(account);
    }
    let home = Home::new().with_file("state.json", state.to_string()).with("ZIA_DEMO_STATE", "state.json");
    let review = within_a_gibibyte(&home, "review -o json").exits(0).json();
    assert_eq!(review["accounts"].as_array().unwrap().len(), known + 1_000);
}
