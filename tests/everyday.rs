//! The commands that people run daily: few requests, a sign of life, and readable output.

use serde_json::json;
use zia_sim::Options;

use crate::support::{BOB, Home, Tenant, column, drawn_by};

fn reads_by_id(tenant: &Tenant) -> usize {
    tenant.sim.calls().iter().filter(|call| call.route() == "GET /adminUsers/{id}").count()
}

#[test]
fn a_list_that_shows_password_login_is_confirmed_by_one_read_and_gives_the_same_export() {
    let tenant = Tenant::with(Options::default().with_password_login_listed(true));
    let home = tenant.client();
    let exported = home.zia("export").exits(0).stdout;
    assert_eq!(exported, Home::new().zia("--demo export").stdout);
    // The other one is the auditor's.
    assert_eq!(reads_by_id(&tenant), 2);

    tenant.sim.grow_to(500).unwrap();
    home.zia("export r.csv").exits(0).omits("left blank");
    home.zia("plan r.csv --check").exits(0);
    home.zia("review --no-activity").exits(0).omits("way of signing in is unknown");
    assert!(reads_by_id(&tenant) <= 8);
}

#[test]
fn if_the_one_read_disagrees_all_are_read() {
    let tenant = Tenant::with(Options::default().with_password_login_listed(true));
    let front = tenant.behind(|seen, url| {
        let reply = String::from_utf8(seen.line.contains("/adminUsers?").then(|| seen.relay(url))?).unwrap();
        // The first two that have it lose it, and keep their length.
        Some(reply.replacen("isPasswordLoginAllowed", "isSomethingElseAllowed", 2).into_bytes())
    });
    let accounts = front.client().json("export")["admins"].take();
    assert_eq!(column(&accounts, "password_login").iter().filter(|flag| **flag == json!(true)).count(), 4);
}

#[test]
fn long_work_shows_progress_on_a_terminal_only() {
    let home = Tenant::new().client();
    let shown = drawn_by(&home.with("TERM", "xterm"), "export r.csv");
    assert!(shown.contains("reading accounts: ") && shown.contains(" s left"), "{shown}");
    assert_eq!(Tenant::new().client().zia("export r.csv").exits(0).stderr, "Wrote 12 accounts to r.csv.\n");
}

#[test]
fn a_boolean_flag_stands_alone_on_either_side_of_the_login() {
    let home = Home::new();
    let lines = [
        ("BOB --disabled", true),
        ("--disabled false BOB", false),
        ("--disabled BOB", true),
        ("BOB --disabled=no --comments x", false),
    ];
    for (line, expected) in lines {
        assert_eq!(
            home.json(&format!("--demo admins update {}", line.replace("BOB", BOB)))["disabled"],
            expected,
            "{line}"
        );
    }
    home.zia(&format!("--demo admins update {BOB} --disabled flase")).exits(2);
}

#[test]
fn a_narrow_table_keeps_each_login_whole() {
    let home = Home::new().with("COLUMNS", "44");
    for command in ["admins list", "review --no-activity"] {
        home.zia(&format!("--demo {command}"))
            .exits(0)
            .prints("admin@1234567.zscalerthree.net  ")
            .prints("privacy.auditor@example.com  ");
    }
}

#[test]
fn a_terminal_that_cannot_draw_gets_a_line_for_each_change() {
    let home = Tenant::new()
        .client()
        .with("TERM", "dumb")
        .with_file("r.csv", format!("login,name\n{BOB},Robert Sample"));
    let shown = drawn_by(&home, "apply r.csv --yes -o csv");
    assert!(shown.contains("[1/1] done: update admin bob") && !shown.contains('\u{1b}'), "{shown}");
}
