//! Every reader refuses a file that is past the limits, within 1 GiB, and is quick below them.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::{BOB, Home, Run, ZIA};

/// Far above what linear work takes in a debug build, and far below what quadratic work does.
const PATIENCE: Duration = Duration::from_secs(60);

/// For inputs of tens of MiB, which are about memory, and which a debug build takes half a minute to read.
const LONG_PATIENCE: Duration = Duration::from_secs(240);

fn within_a_gibibyte(home: &Home, command: &str) -> Run {
    within_a_gibibyte_and(PATIENCE, home, command)
}

fn within_a_gibibyte_and(patience: Duration, home: &Home, command: &str) -> Run {
    let started = Instant::now();
    let script = format!("ulimit -v 1048576; exec \"$0\" --demo {command}");
    let run = Run::of(command, home.command("sh").args(["-c", &script, ZIA]).spawn().unwrap());
    assert!(started.elapsed() < patience, "{command} took {:?}", started.elapsed());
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

#[test]
fn a_wide_member_table_is_read() {
    let header: Vec<_> = (1..40).map(|number| format!("{number:x>120}")).collect();
    let rows: String =
        (0..99_000).map(|number| format!("\np{number}@example.com{}", ",12345".repeat(39))).collect();
    let home = Home::new()
        .with_file("r.yaml", "members: [{file: a.csv, role: Read Only}]")
        .with_file("a.csv", format!("login,{}{rows}", header.join(",")));
    within_a_gibibyte_and(LONG_PATIENCE, &home, "validate r.yaml").exits(0).prints("99000 accounts");
}

#[test]
fn a_huge_cell_on_a_sheet_is_refused() {
    let sheet = format!("login,decision,reviewer\n{BOB},keep,{}", "a b ".repeat(13_000_000));
    let home = Home::new().with_file("s.csv", sheet);
    within_a_gibibyte_and(LONG_PATIENCE, &home, "certify s.csv").refuses("a row of more than 8 MiB");
}

#[test]
fn a_flood_of_errors_is_the_first_few_and_a_count() {
    let home = Home::new()
        .with_file(
            "r.csv",
            "login,state\n".to_owned()
                + &(0..5_000).map(|number| format!("p{number},absent\n")).collect::<String>(),
        )
        .with_file("m.yaml", "members: [{file: r.csv, role: Read Only}]")
        .with_file(
            "s.csv",
            "login,decision,reviewer\n".to_owned()
                + &(0..5_000).map(|number| format!("p{number}@example.com,x,Pat\n")).collect::<String>(),
        );
    for command in ["validate r.csv", "plan r.csv", "plan m.yaml", "certify s.csv --dry-run"] {
        let run = home.zia(&format!("--demo {command} -o json")).exits(2).says("4980 more like that");
        assert!(run.stderr.lines().count() < 100, "{run}");
        assert_eq!(run.json()["problems_left_out"], 4_900, "{command}");
    }
    assert!(
        home.zia("--demo plan r.csv -o markdown").exits(2).prints("4900 more").stdout.lines().count() < 200
    );
}
