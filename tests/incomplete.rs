//! For every command, a list that may hide admins says so, and "not seen" is never "gone".

use serde_json::json;

use crate::support::{Home, Served, column};

const HIDDEN: &str = "breakglass@example.com";

fn assert_every_command_says(home: &Home, cause: &str) {
    home.write("leaver.csv", format!("login,state\n{HIDDEN},absent"));
    home.write("joiner.csv", format!("login,name,role\n{HIDDEN},Glass,Read Only"));
    let commands = [
        ("admins list".to_owned(), 0),
        ("admins list --search nobody".to_owned(), 0),
        ("auditors list".to_owned(), 0),
        ("export".to_owned(), 0),
        ("plan leaver.csv".to_owned(), 0),
        ("apply leaver.csv --yes".to_owned(), 0),
        ("review".to_owned(), 0),
        (format!("admins get {HIDDEN}"), 2),
        (format!("admins update {HIDDEN} --disabled true"), 2),
        (format!("admins convert {HIDDEN} --group Employees --yes"), 2),
        (format!("admins delete {HIDDEN} --yes"), 2),
        (format!("offboard {HIDDEN} --yes"), 1),
    ];
    for (line, code) in commands {
        let run = home.zia(&line).exits(code).says("incomplete").says(cause).says("still");
        assert!(!run.to_string().contains("no such admin"), "{run}");
    }

    let plan = home.json("plan leaver.csv");
    assert_eq!((&plan["complete"], &plan["unverified"]), (&json!(false), &json!([HIDDEN])));
    home.zia("plan joiner.csv").exits(0).says("may already exist");

    let review = home.json("review --html page.html");
    assert_eq!(review["complete"], false);
    assert!(!column(&review["checks"], "status").contains(&json!("passed")), "{}", review["checks"]);
    assert!(home.read("page.html").contains("This review is incomplete"));
}

#[test]
fn on_zidentity_without_one_api() {
    let served = Served::start("--zidentity");
    assert_every_command_says(&Home::of(&served), "ZIdentity");
    assert_eq!(served.stat("writes"), 0);
}

#[test]
fn under_a_higher_rank() {
    let served = Served::start("");
    assert_every_command_says(&Home::of(&served).with("ZIA_USERNAME", "alice.sample@example.com"), "rank 2");
    assert_eq!(served.stat("writes"), 0);
}
