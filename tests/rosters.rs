//! Export, validate, plan, apply and undo.

use serde_json::json;

use crate::support::{BOB, DAVE, Home, Served, column, joiners, repository};

#[test]
fn the_sample_roster_is_applied_and_undone() {
    let home = Home::new();
    home.write("roster.csv", std::fs::read(repository().join("samples/roster.csv")).unwrap());
    let before = home.json("--demo export");

    home.zia("--demo plan roster.csv --check").exits(6).prints("gains privilege: higher rank (4 to 2)");
    home.zia("--demo plan roster.csv -o markdown").exits(0).prints("**Cannot be undone:**");
    home.zia("--demo apply roster.csv").exits(2).says("--yes");
    let applied = home.json("--demo apply roster.csv --yes");
    assert_eq!(column(&applied["changes"], "action"), ["create", "update", "convert"]);
    assert_eq!(column(&applied["changes"], "result"), ["done"; 3]);
    home.zia("--demo plan roster.csv --check").exits(0).prints("No changes.");

    home.json(&format!("--demo undo {} --yes", applied["journal"]));
    assert_eq!(home.json("--demo export"), before);
}

#[test]
fn an_export_in_each_format_plans_to_nothing_here_and_elsewhere() {
    let (home, served) = (Home::new(), Served::start("--fault odd-lists,times=always"));
    for name in ["r.csv", "r.tsv", "r.xlsx", "r.yaml", "r.json"] {
        home.zia(&format!("--demo export {name}")).exits(0);
        home.zia(&format!("validate {name}")).exits(0).prints("12 accounts");
        home.zia(&format!("--demo plan {name} --check --prune delete")).exits(0);
    }
    Home::of(&served).zia(&format!("plan {} --check", home.path("r.yaml").display())).exits(0);

    home.json(&format!("--demo admins update {BOB} --name \"O'Neil, Zoë\" --comments 'Q&A + Labs  10%'"));
    home.zia("--demo export").prints("\"O'Neil, Zoë\"").prints(",Q&A + Labs  10%\n");
}

#[test]
fn a_refused_write_stops_the_run_and_what_was_done_is_reported() {
    let served = Served::start("--fault refused,skip=2");
    let home = Home::of(&served);
    home.write("roster.csv", joiners(5));

    let result = home.zia("apply roster.csv --yes -o json").exits(5).says("new3@example.com").json();

    assert_eq!(column(&result["changes"], "result"), ["done", "done", "failed", "skipped", "skipped"]);
    assert_eq!(
        (&result["activation"], served.stat("writes"), served.stat("activations")),
        (&json!("active"), 2, 1)
    );
}

#[test]
fn guards_refuse_before_the_first_write() {
    let home = Home::new();
    let before = home.json("--demo export");
    let joiner = "- {login: new@example.com, name: New, role: Read Only}";
    let refusals = [
        (format!("admins:\n{joiner}"), "--prune disable", "--max-removals 9"),
        (
            format!("admins:\n{joiner}\n- {{login: demo.admin@example.com, expires: 2020-01-01}}"),
            "",
            "the caller",
        ),
        (
            format!("protected: [{BOB}]\nadmins:\n{joiner}\n- {{login: {BOB}, state: absent}}"),
            "",
            "protected",
        ),
        (format!("protected: [{BOB}]\nroles: [{{name: Help Desk, rank: 7}}]"), "", "demote a protected"),
    ];
    for (roster, flags, words) in refusals {
        home.write("roster.yaml", roster);
        home.zia(&format!("--demo apply roster.yaml --yes {flags}")).exits(4).says(words);
    }
    assert_eq!(home.json("--demo export"), before);
}

#[test]
fn a_saved_plan_runs_once_and_only_on_what_it_saw() {
    let home = Home::new();
    home.write("roster.csv", format!("login,role\n{DAVE},Read Only"));
    let save = || home.zia("--demo plan roster.csv --out plan.json").exits(0);

    save();
    let plan = home.path("plan.json");
    Home::new().zia(&format!("--demo apply {} --yes", plan.display())).exits(4).says("belongs to");
    home.json(&format!("--demo admins update {DAVE} --comments Changed"));
    home.zia("--demo apply plan.json --yes").exits(4).says("changed after the plan was made");

    save();
    home.write(
        "resaved.json",
        home.read("plan.json").replace("Dave", "Davé").chars().map(|c| c as u8).collect::<Vec<_>>(),
    );
    home.zia("--demo apply resaved.json --yes").exits(2).says("no longer UTF-8");
    assert_eq!(column(&home.json("--demo apply plan.json --yes")["changes"], "result"), ["done"]);
    home.zia("--demo apply plan.json --yes").exits(4);
}

#[test]
fn passwords_come_from_a_variable_or_go_to_a_new_private_file() {
    let home = Home::new();
    home.write(
        "roster.csv",
        "login,name,kind,password_env\na@example.com,A,auditor,A_PASSWORD\nb@example.com,B,auditor,",
    );
    home.zia("--demo plan roster.csv").exits(0);
    home.zia("--demo apply roster.csv --yes").exits(2).says("Set A_PASSWORD").says("--generate-passwords");

    let home = home.with("A_PASSWORD", "Sample-Passw0rd!");
    home.zia("--demo apply roster.csv --yes --generate-passwords roster.csv").exits(2).says("already exists");
    let run = home.zia("--demo apply roster.csv --yes --generate-passwords new.csv -vv").exits(0);

    let file = home.read("new.csv");
    let cells: Vec<_> = file.lines().skip(1).flat_map(|line| line.split(',')).collect();
    assert_eq!((cells.len(), cells[0], cells[1].len()), (3, "b@example.com", 24));
    assert!(home.is_private("new.csv") && !run.to_string().contains(cells[1]));
}

#[test]
fn a_misspelt_login_gets_a_suggestion() {
    let home = Home::new();
    home.write("roster.csv", "login,role\nbob.smaple@example.com,Read Only");
    let run = home.zia("--demo plan roster.csv").exits(2).says(&format!("Did you mean \"{BOB}\"?"));
    assert_eq!(run.stderr.matches("error:").count(), 1, "{run}");
}

#[test]
fn validate_needs_no_tenant_and_points_at_each_problem() {
    let home = Home::new();
    home.write("roster.csv", "login,rolle,Owner\na@example.com,,x\nA@example.com,,y\n");
    home.zia("validate roster.csv --ignore-column owner")
        .exits(2)
        .says("roster.csv, line 1: unknown key \"rolle\"")
        .says("Did you mean role?")
        .says("roster.csv, line 3: A@example.com: duplicate");
    home.zia("validate missing.csv").exits(2).says("missing.csv: the file cannot be read");
}
