//! Files that a release stored still open whole. The samples are never edited.

use serde_json::{Value, json};

use crate::support::{BOB, DAVE, Home, column, repository};

const CAROL: &str = "carol.sample@example.com";
const GRACE: &str = "grace.sample@example.com";

/// The samples are of the simulated tenant in `demo.json`, or by their name of that in `demo.zidentity.json`.
fn with_samples() -> Home {
    let home = Home::new().with("ZIA_PROFILES", "profiles.yaml").with("ZIA_DEMO_STATE", "demo.json");
    for file in repository().join("tests/formats/v1").read_dir().unwrap().flatten() {
        if file.path().is_file() {
            home.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
    }
    home
}

#[test]
fn rosters_profiles_and_demo_state() {
    let home = with_samples();
    for extension in ["csv", "tsv", "xlsx", "yaml", "json"] {
        let plan = home.json(&format!("--profile sample plan roster.{extension}"));
        assert_eq!((&plan["changes"], &plan["unmentioned"]), (&json!([]), &json!([])), "{extension}");
    }
    assert_eq!(
        home.json("--demo export").to_string(),
        home.read("roster.json").parse::<serde_json::Value>().unwrap().to_string()
    );
}

#[test]
fn a_saved_plan() {
    let home = with_samples().with("SAMPLE_PASSWORD", "Sample-Passw0rd!");
    let changes = &home.json("--demo apply plan.json --yes")["changes"];
    assert_eq!(column(changes, "result"), ["done"; 5]);
    assert_eq!(home.json("--demo admins get ivan.sample@example.com")["role"], "Night Shift");
    assert_eq!(home.json("--demo users get ivan.sample@example.com")["groups"], json!(["IT Staff"]));
}

#[test]
fn a_journal() {
    let home = with_samples();
    assert_eq!(column(&home.json("--demo undo journal.jsonl --yes")["changes"], "result"), ["done"; 3]);
    assert_eq!(home.json(&format!("--demo admins get {DAVE}"))["email"], "dave@contractor.example");
}

#[test]
fn a_review_and_a_policy() {
    let review = with_samples().json("--demo review --no-activity --since review.json --policy policy.yaml");
    assert_eq!(column(&review["since"]["changes"], "change"), ["gained", "came", "left"]);
    assert_eq!(column(&review["waived"], "check"), ["shared-login"]);
}

#[test]
fn a_filled_in_workbook() {
    let home = with_samples();
    let certified = home.json("--demo certify review.xlsx --yes --check");
    assert_eq!(column(&certified["changes"], "result"), ["done"; 3]);
    assert_eq!(certified["unreviewed"], json!([]));
    assert_eq!(home.json(&format!("--demo admins get {CAROL}"))["role"], "Read Only");
    assert_eq!(home.json("--demo admins get erin.sample@example.com")["disabled"], true);
    assert!(!column(&home.json("--demo admins list"), "login").contains(&json!("frank.sample@example.com")));
}

#[test]
fn the_hidden_sheet_of_a_workbook() {
    let home = with_samples();
    // No visible column shows what a role allowed at the time.
    home.json("--demo roles update 'Help Desk' --permission FIREWALL_CONTROL=READ_WRITE");
    let certified = home.zia("--demo certify review.xlsx --yes --check -o json").exits(6).json();
    assert_eq!(certified["unreviewed"], json!([BOB, GRACE, "helpdesk@example.com"]));
}

#[test]
fn a_roster_with_members() {
    let home = with_samples();
    let applied = home.json("--demo apply roster.members.yaml --yes");
    assert_eq!(column(&applied["changes"], "source"), ["members-readers.json", "members-sales.csv"]);
    // The shared login has no entry, and only `members-helpdesk.txt` mentions it.
    assert_eq!(applied["unmentioned"], json!([]));
    let judy = home.json("--demo admins get judy.sample@example.com");
    assert_eq!([&judy["name"], &judy["role"]], ["Judy Sample", "Read Only"]);
    assert_eq!(home.json("--demo admins get kim.sample@example.com")["scope"], json!(["Sales"]));
}

/// The roles of Bob, Carol and Grace, who are the ones that the ZIdentity samples move.
fn roles_in_zidentity(home: &Home) -> [Value; 3] {
    let admins = home.json("--demo-zidentity admins list");
    [BOB, CAROL, GRACE].map(|login| {
        let admin = admins.as_array().unwrap().iter().find(|admin| admin["login"] == login);
        admin.map_or(Value::Null, |admin| admin["role"].clone())
    })
}

#[test]
fn the_zidentity_demo_state() {
    let home = with_samples();
    // In a new demo company all three are otherwise.
    assert_eq!(roles_in_zidentity(&home), [json!("Read Only"), Value::Null, json!("Help Desk")]);
    assert_eq!(home.json(&format!("--demo-zidentity admins get {GRACE}"))["managed_in"], "zidentity");
}

#[test]
fn a_saved_plan_with_group_changes() {
    let home = with_samples();
    let applied = home.json("--demo-zidentity apply plan.zidentity.json --yes");
    assert_eq!(column(&applied["changes"], "result"), ["done"; 3]);
    assert_eq!(roles_in_zidentity(&home), [json!("Help Desk"), json!("Read Only"), Value::Null]);
}

#[test]
fn a_journal_with_group_changes() {
    let home = with_samples();
    let undone = home.json("--demo-zidentity undo journal.zidentity.jsonl --yes");
    assert_eq!(column(&undone["changes"], "result"), ["done"; 3]);
    assert_eq!(roles_in_zidentity(&home), [json!("Help Desk"), json!("Network Operations"), Value::Null]);
}

#[test]
fn a_recording() {
    let updated =
        with_samples().json(&format!("--replay recording.json admins update {BOB} --comments Moved"));
    assert_eq!((&updated["comments"], &updated["scope"]), (&json!("Moved"), &json!(["Sales", "Support"])));
}

#[test]
fn recordings_of_the_release_replay_though_later_code_asks_for_more() {
    let home = Home::new();
    home.write("roster.csv", std::fs::read(repository().join("samples/roster.csv")).unwrap());
    let replay = |name: &str, line: &str| {
        let recording = repository().join(format!("tests/release/recordings/{name}.json"));
        home.json(&format!("--replay '{}' {line}", recording.display()))
    };
    assert_eq!(column(&replay("apply", "apply roster.csv --yes")["changes"], "result"), ["done"; 3]);
    assert_eq!(replay("offboard", &format!("offboard {DAVE} --yes"))["receipts"][0]["result"], "disabled");
    assert!(column(&replay("review", "review")["findings"], "check").contains(&json!("dormant")));
    assert_eq!(replay("review", "export")["admins"].as_array().unwrap().len(), 12);
    assert_eq!(column(&replay("zidentity", "admins list"), "kind"), ["auditor", "partner"]);
    let review = replay("zidentity", "review --no-activity");
    assert!(column(&review["accounts"], "role").contains(&json!("Security Admin")));
}

#[test]
fn a_file_from_a_later_release_is_refused() {
    let uses = [
        ("plan.json", "--demo apply plan.json --yes"),
        ("journal.jsonl", "--demo undo journal.jsonl --yes"),
        ("review.json", "--demo review --since review.json"),
        ("policy.yaml", "--demo review --policy policy.yaml"),
        ("profiles.yaml", "--profile sample status"),
        ("recording.json", "--replay recording.json status"),
        ("demo.json", "--demo status"),
    ];
    for (name, line) in uses {
        let home = with_samples();
        let spellings = ["\"version\": ", "\"version\":", "version: "];
        let later = spellings
            .iter()
            .fold(home.read(name), |text, key| text.replace(&format!("{key}1"), &format!("{key}2")));
        home.write(name, &later);
        home.zia(line).exits(2).says("version 2");
        assert_eq!(home.read(name), later);
    }
}
