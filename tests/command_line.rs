//! What holds for every command: exit codes, streams, and tenant text staying text.

use serde_json::json;

use crate::support::{BOB, DAVE, Home, Run, Served, column};

#[test]
fn bad_input_is_2_a_forbidden_act_is_4_and_neither_writes() {
    let home = Home::new();
    home.zia("sim reset").exits(0);
    let state = home.json("--demo export");
    let new = "admins create new@example.com --name New";
    let refusals = [
        (format!("{new} --role 'Help Dsk'"), 2, "Did you mean \"Help Desk\"?"),
        (format!("{new} --role 'Help Desk' --scope Sales"), 2, "without a scope type"),
        (format!("{new} --role 'Help Desk' --scope-type department"), 2, "at least one department"),
        (format!("{new} --role 'Help Desk' --password-login true"), 2, "a password is required"),
        ("admins create nonsense --role 'Help Desk'".to_owned(), 2, "name is required"),
        (format!("admins create {BOB} --name Bob --role 'Help Desk'"), 2, "already exists"),
        (format!("admins delete {DAVE}"), 2, "Add --yes"),
        ("admins delete dave --yes".to_owned(), 2, "no such admin"),
        (format!("{new} --role 'Automation API'"), 4, "never given to an admin"),
        (format!("admins update {BOB} --exec-app true"), 4, "needs organization scope"),
        ("admins convert 1001 --group Employees --yes".to_owned(), 4, "default admin"),
        ("admins update 1001 --comments x".to_owned(), 4, "default admin"),
        ("admins update demo.admin@example.com --disabled true".to_owned(), 4, "may not disable itself"),
        ("admins update demo.admin@example.com --role 'Read Only'".to_owned(), 4, "may not demote itself"),
        ("roles delete 'Help Desk' --yes".to_owned(), 4, "still held by 2 accounts"),
    ];
    for (line, code, words) in refusals {
        assert_eq!(
            home.zia(&format!("--demo {line}")).exits(code).says(words).says("hint:").stdout,
            "",
            "{line}"
        );
    }
    home.zia(&format!("--demo admins delete {DAVE} --dry-run")).exits(0).prints("- delete admin dave");
    assert_eq!(home.json("--demo export"), state);
}

#[test]
fn only_a_command_that_saved_something_activates() {
    let served = Served::start("");
    let home = Home::of(&served);
    home.zia(&format!("admins update {DAVE} --comments Contractor")).exits(0).says("already as asked");
    home.zia(&format!("admins update {DAVE} --disabled true --no-activate"))
        .exits(0)
        .says("clears the password")
        .says("publishes by itself on sign-out");
    assert_eq!((served.stat("writes"), served.stat("activations")), (1, 0));
}

#[test]
fn faults_of_the_service_each_end_with_their_own_exit_code() {
    let create =
        "admins create new@example.com --name New --role 'Help Desk' --scope-type department --scope IT";
    let outcomes = [
        ("ignored-scope", 5, "new@example.com was saved, but not as asked: its scope is \"organization\""),
        ("rate-limit-hourly", 1, "waiting 1800 s"),
        ("maintenance", 1, "in maintenance"),
        ("lost-reply", 0, "the saved changes are live"),
        ("'refused,on=POST /status/activate'", 5, "saved, but the activation failed"),
        ("queued", 0, "queued (PENDING)"),
    ];
    for (fault, code, words) in outcomes {
        let served = Served::start(&format!("--fault {fault}"));
        let max_wait = if fault == "queued" { 0 } else { 300 };
        Home::of(&served).zia(&format!("{create} --max-wait {max_wait}")).exits(code).says(words);
        assert_eq!((served.stat("writes"), served.stat("open_logins")), (u64::from(code != 1), 0), "{fault}");
    }
}

#[test]
fn tenant_text_stays_text() {
    let home = Home::new();
    let name = "=cmd|' /C calc'!A0 \u{1b}[2J\u{9b}\u{202e}<b>";
    let stored = home.json(&format!("--demo admins update {BOB} --name \"{name}\""));
    assert_eq!(stored["name"], name);

    for command in
        ["admins list", "admins get 1005", "review", "admins update 1005 --name B --dry-run", "export"]
    {
        for format in ["table", "json", "csv", "markdown"] {
            let run = home.zia(&format!("--demo {command} -o {format} -vv")).exits(0);
            assert!(!run.to_string().contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{run}");
            assert!(
                format != "csv" || !(run.stdout.contains(",=cmd") || run.stdout.contains(",\"=cmd")),
                "{run}"
            );
        }
    }
    home.zia("--demo admins list -o csv").prints(",'=cmd");
}

#[test]
fn results_fit_the_terminal_and_colour_obeys_the_usual_variables() {
    let home = Home::new().with("COLUMNS", "80");
    for command in
        ["admins list", "roles list", "users list", "review", "doctor", "audit-log", "whoami", "--help"]
    {
        let run = home.zia(&format!("--demo {command}")).exits(0);
        assert!(run.stdout.lines().all(|line| line.chars().count() <= 80), "{run}");
    }
    let coloured = Home::new().with("CLICOLOR_FORCE", "1");
    coloured.zia("--demo admins list").prints("\u{1b}[1m");
    assert!(!coloured.with("NO_COLOR", "1").zia("--demo admins list").stdout.contains('\u{1b}'));
}

#[test]
fn a_closed_pipe_is_silent_and_still_signs_out() {
    let served = Served::start("--latency 100");
    let home = Home::of(&served);
    let mut child = home.spawn("admins list");
    drop(child.stdout.take());
    assert_eq!(Run::of("admins list", child).exits(0).stderr, "");
    assert_eq!((served.stat("sign_ins"), served.stat("open_logins")), (1, 0));
}

#[test]
fn commands_at_once_lose_none_of_the_demo_companys_changes() {
    let home = Home::new().with("ZIA_DEMO_STATE", "state.json");
    let line = |number| format!("--demo admins create new{number}@example.com --name New --role 'Read Only'");
    let children: Vec<_> = (0..6).map(|number| home.spawn(&line(number))).collect();
    children.into_iter().for_each(|child| drop(Run::of("admins create", child).exits(0)));
    assert_eq!(column(&home.json("--demo admins list --search new"), "name"), vec![json!("New"); 6]);
    assert!(home.is_private("state.json"));
}

#[test]
fn a_replay_shows_what_it_missed_and_what_was_nearest() {
    let home = Home::new();
    home.zia("--demo admins list --search bob --record tape.json").exits(0);
    home.zia("--replay tape.json admins list --search rob").exits(1).says("search=rob").says("search=bob");
}

#[test]
fn every_commands_help_has_an_example_that_parses() {
    fn check(command: &clap::Command) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default().replace("\\\n", "");
        let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  zia ")).collect();
        assert!(!examples.is_empty(), "{} has no example", command.get_name());
        for example in examples {
            let words = shlex::split(example.split(" < ").next().unwrap()).unwrap();
            zia_cli::command()
                .try_get_matches_from(words)
                .unwrap_or_else(|error| panic!("{example}: {error}"));
        }
        command.get_subcommands().for_each(check);
    }
    check(&zia_cli::command());
}
