//! Jobs that a release left unfinished are finished from their notes. The samples are never edited.
//!
//! Each folder of samples holds the notes, the journal and the input of one command, which was
//! killed after its first write. They ran one after another on the tenant in `demo.json`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{BOB, DAVE, Home, repository};

/// The data folder of the runs that were killed. A note names its journal by the whole path.
const ORIGINAL_FOLDER: &str = "/tmp/zia/";

fn entries_of(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// A home that is also the data folder, as the command of this sample left it.
fn cut_off(sample: &str) -> Home {
    let samples = repository().join("tests/formats/v1/unfinished");
    let home = Home::new().with_file("demo.json", std::fs::read(samples.join("demo.json")).unwrap());
    let data_folder = home.path("").display().to_string();
    let folder = samples.join(sample);
    for entry in entries_of(&folder) {
        let files = if entry.is_dir() { entries_of(&entry) } else { vec![entry] };
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap().replace(ORIGINAL_FOLDER, &data_folder);
            home.write(file.strip_prefix(&folder).unwrap().to_str().unwrap(), text);
        }
    }
    home.with("ZIA_DATA_DIR", data_folder).with("ZIA_DEMO_STATE", "demo.json")
}

/// The action and the object of each write that the simulator has ever taken.
fn writes_to_tenant(home: &Home) -> Vec<String> {
    let state: Value = home.read("demo.json").parse().unwrap();
    let describe = |row: &Value| ["action", "resource"].map(|key| row[key].as_str().unwrap()).join(" ");
    state["audit"].as_array().unwrap().iter().map(|row| describe(row).trim().to_owned()).collect()
}

fn lines_of(journal: &Path) -> Vec<Value> {
    std::fs::read_to_string(journal).unwrap().lines().map(|line| line.parse().unwrap()).collect()
}

/// Runs the sample's command again, which must update the `remaining` accounts and then activate.
#[track_caller]
fn finishes(sample: &str, line: &str, remaining: &[&str]) {
    let home = cut_off(sample);
    let [journal] = &entries_of(&home.path("journals"))[..] else { panic!("{sample} needs one journal") };
    let earlier_lines = lines_of(journal);
    let earlier_writes = writes_to_tenant(&home).len();

    // Many commands would succeed as a new job too, but only the note leads to the journal.
    let run = home.zia_with_input(&format!("--demo {line}"), "Sample-Passw0rd!\n").exits(0);
    run.says(&format!("Journal: {}", journal.display()));
    assert_eq!(entries_of(&home.path("unfinished")), [] as [PathBuf; 0]);

    let mut expected: Vec<_> = remaining.iter().map(|login| format!("Update {login}")).collect();
    expected.push("Activate".to_owned());
    assert_eq!(writes_to_tenant(&home)[earlier_writes..], expected);

    assert_eq!(entries_of(&home.path("journals")), std::slice::from_ref(journal));
    let lines = lines_of(journal);
    assert_eq!(events(&lines), [events(&earlier_lines), ["begin", "end"].repeat(remaining.len())].concat());
}

fn events(lines: &[Value]) -> Vec<&str> {
    lines.iter().map(|line| line["event"].as_str().unwrap()).collect()
}

#[test]
fn admins_create() {
    let line = "admins create judy.sample@example.com --name 'Judy \"J\" Sample' --email judy@example.com \
                --role 'Help Desk' --scope-type department --scope Sales --scope Support \
                --comments 'Night shift' --exec-app false";
    finishes("admins-create", line, &[]);
}

#[test]
fn admins_update() {
    let line = "admins update kim.sample@example.com --role 'Help Desk' --disabled --comments ''";
    finishes("admins-update", line, &[]);
}

#[test]
fn admins_convert() {
    let line = "admins convert leo.sample@example.com --group Employees --group Contractors --department Sales --yes";
    finishes("admins-convert", line, &[]);
}

#[test]
fn admins_delete() {
    finishes("admins-delete", "admins delete mia.sample@example.com --yes", &[]);
}

#[test]
fn auditors_create() {
    let line = "auditors create second.auditor@example.com --name 'Second Auditor' --password-stdin";
    finishes("auditors-create", line, &[]);
}

#[test]
fn roles_create() {
    let line = "roles create 'Night Shift' --kind admin --rank 6 --permission AUDIT_LOGS=READ_ONLY \
                --permission LOCATIONS=READ_WRITE --setting logsLimit=MONTH_3";
    finishes("roles-create", line, &[]);
}

#[test]
fn roles_update() {
    let line =
        "roles update Reporting --rank 6 --permission AUDIT_LOGS=READ_ONLY --setting reportTimeDuration=24";
    finishes("roles-update", line, &[]);
}

#[test]
fn roles_delete() {
    finishes("roles-delete", "roles delete Retired --yes", &[]);
}

#[test]
fn users_create() {
    let line = "users create victor.sample@example.com --name Victor --group Employees --group 'IT Staff' \
                --department IT --comments New --password-stdin";
    finishes("users-create", line, &[]);
}

#[test]
fn password_expiry_set() {
    finishes("password-expiry-set", "password-expiry set --days 90", &[]);
}

#[test]
fn offboard() {
    finishes("offboard", "offboard ned.sample@example.com --yes", &[]);
}

#[test]
fn offboard_by_converting() {
    finishes("offboard-convert", "offboard olga.sample@example.com --convert --group Contractors --yes", &[]);
}

#[test]
fn offboard_by_deleting() {
    finishes("offboard-delete", "offboard pat.sample@example.com --delete --yes", &[]);
}

#[test]
fn apply_a_roster_and_prune() {
    finishes("apply-prune", "apply roster.csv --prune disable --yes", &[BOB, DAVE]);
}

#[test]
fn apply_a_roster_with_members() {
    finishes("apply-members", "apply roster.yaml --yes", &["quinn.sample@example.com"]);
}

#[test]
fn apply_a_saved_plan() {
    finishes("apply-plan", "apply plan.json --yes", &["erin.sample@example.com"]);
}

#[test]
fn undo() {
    finishes("undo", "undo moves.jsonl --yes", &["rita.sample@example.com"]);
}

#[test]
fn certify() {
    finishes("certify", "certify sheet.csv --yes", &["uma.sample@example.com"]);
}
