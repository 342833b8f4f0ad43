//! `zia review` and `zia audit-log`.

use calamine::{Reader, Xlsx};
use serde_json::{Value, json};

use crate::support::{BOB, DAVE, Home, Served, column};

fn findings(review: &Value, check: &str) -> Vec<Value> {
    let of_check = review["findings"].as_array().unwrap().iter().filter(|finding| finding["check"] == check);
    of_check.map(|finding| finding["login"].clone()).collect()
}

fn status<'a>(review: &'a Value, check: &str) -> &'a Value {
    &review["checks"].as_array().unwrap().iter().find(|result| result["id"] == check).unwrap()["status"]
}

#[test]
fn a_review_finds_the_demos_problems_and_changes_nothing() {
    let served = Served::start("--rate-limits");

    let run =
        Home::of(&served).zia("review --check -o json").exits(6).says("replaces the tenant's previous one");

    let review = run.json();
    assert_eq!((&review["complete"], column(&review["accounts"], "login").len()), (&json!(true), 12));
    assert_eq!(findings(&review, "secret-in-comments"), [BOB]);
    assert_eq!(findings(&review, "password-login"), [BOB, "breakglass@example.com", "helpdesk@example.com"]);
    assert!(findings(&review, "dormant").contains(&json!(DAVE)));
    assert_eq!(["writes", "activations", "rate_limited"].map(|name| served.stat(name)), [0; 3]);
}

#[test]
fn a_secret_in_comments_is_in_no_form_of_the_report() {
    let home = Home::new();
    let printed = ["table", "json", "csv", "markdown"].map(|format| {
        home.zia(&format!("--demo review -o {format} --html page.html --xlsx book.xlsx")).exits(0).to_string()
    });

    let mut book: Xlsx<_> = calamine::open_workbook(home.path("book.xlsx")).unwrap();
    let cells = format!("{:?}", book.worksheets());
    for text in printed.into_iter().chain([home.read("page.html"), cells]) {
        assert!(text.contains("secret-in-comments") && !text.contains("Sample#2024x"), "{text}");
    }
    let accounts = book.worksheet_range("accounts").unwrap();
    let last_two: Vec<_> =
        accounts.rows().map(|row| format!("{}{}", row[row.len() - 2], row[row.len() - 1])).collect();
    assert_eq!(last_two, [&["decisionreviewer"][..], &[""; 12]].concat());
}

#[test]
fn a_policy_a_roster_and_a_downloaded_log_feed_the_checks() {
    let home = Home::new();
    let bare = home.json("--demo review --no-activity");
    assert_eq!([status(&bare, "dormant"), status(&bare, "not-in-roster")], ["not-assessed"; 2]);

    let waiver = |login: &str, until| {
        format!("- {{check: password-login, login: {login}, reason: Kiosk, until: {until}}}\n")
    };
    let waivers = waiver(BOB, "2999-01-01") + &waiver("helpdesk@example.com", "2020-01-01");
    home.write("policy.yaml", format!("break_glass: [breakglass@example.com]\nwaivers:\n{waivers}"));
    home.write("roster.csv", format!("login,expires\n{DAVE},2020-01-01"));
    let today = &bare["time"].as_str().unwrap()[..10];
    home.write("audit.csv", format!("Time,User\n2020-01-01 08:00,{BOB}\n{today} 00:00,{DAVE}\n"));

    let review = home.json("--demo review --policy policy.yaml --roster roster.csv --activity audit.csv");

    assert_eq!(findings(&review, "password-login"), ["helpdesk@example.com"]);
    assert_eq!(
        (findings(&review, "expired-access"), findings(&review, "not-in-roster").len()),
        (vec![json!(DAVE)], 10)
    );
    assert!(
        findings(&review, "dormant").contains(&json!(BOB))
            && !findings(&review, "dormant").contains(&json!(DAVE))
    );

    home.write("policy.yaml", "dormant_day: 30");
    home.zia("--demo review --policy policy.yaml").exits(2).says("dormant_day");
}

#[test]
fn since_shows_who_came_left_and_gained() {
    let home = Home::new();
    home.write("earlier.json", home.json("--demo review").to_string());
    home.write(
        "roster.csv",
        format!(
            "login,name,role,state\nnew@example.com,New,Read Only,\n{BOB},,Super Admin,\n{DAVE},,,absent"
        ),
    );
    home.json("--demo apply roster.csv --yes");

    let changes = &home.json("--demo review --since earlier.json")["since"]["changes"];

    assert_eq!(column(changes, "login"), [BOB, "new@example.com", DAVE]);
    assert_eq!(column(changes, "change"), ["gained", "came", "left"]);
}

#[test]
fn the_audit_log_is_filtered_and_clean_in_both_flows() {
    for flags in ["", "--no-status-id"] {
        let served = Served::start(flags);
        let rows = Home::of(&served).json(&format!("audit-log --days 45 --admin {BOB} --action sign-in"));
        assert_eq!(
            (column(&rows, "user"), column(&rows, "result")),
            (vec![json!(BOB); 2], vec![json!("Successful"); 2])
        );
    }
}
