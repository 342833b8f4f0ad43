//! From a review, through its reviewers, to changes and a record.

use calamine::{Reader, SheetVisible, Xlsx};
use serde_json::{Value, json};
use zia_sim::Options;

use crate::support::{BOB, DAVE, Home, Tenant, column};

const ALICE: &str = "alice.sample@example.com";
const CAROL: &str = "carol.sample@example.com";
const FRANK: &str = "frank.sample@example.com";
pub(crate) const REVIEWER: &str = "manager@example.com";

/// For some logins, the decision and the reviewer. Everyone else is kept.
pub(crate) type Decisions<'a> = &'a [(&'a str, &'a str, &'a str)];

fn decided<'a>(decisions: Decisions<'a>, cells: &[String]) -> [&'a str; 2] {
    let own = decisions.iter().find(|(login, ..)| cells.iter().take(2).any(|cell| cell == login));
    own.map_or(["keep", REVIEWER], |(_, decision, reviewer)| [decision, reviewer])
}

/// Saves `review.xlsx` again as `filled.xlsx`: filled in, sorted the other way, and with a column of notes.
pub(crate) fn fill_workbook(home: &Home, decisions: Decisions<'_>, keeps_hidden_sheets: bool) {
    fill_and_edit_workbook(home, decisions, keeps_hidden_sheets, |_| {});
}

/// The same, where a reviewer also does `edit` to each account's row.
pub(crate) fn fill_and_edit_workbook(
    home: &Home,
    decisions: Decisions<'_>,
    keeps_hidden_sheets: bool,
    edit: impl Fn(&mut [String]),
) {
    let mut old: Xlsx<_> = calamine::open_workbook(home.path("review.xlsx")).unwrap();
    let mut new = rust_xlsxwriter::Workbook::new();
    for sheet in old.sheets_metadata().to_vec() {
        let range = old.worksheet_range(&sheet.name).unwrap();
        let mut rows: Vec<Vec<_>> =
            range.rows().map(|row| row.iter().map(ToString::to_string).collect()).collect();
        if sheet.name == "accounts" {
            rows[1..].reverse();
            for row in &mut rows[1..] {
                let (width, filled) = (row.len(), decided(decisions, row).map(str::to_owned));
                row[width - 2..].clone_from_slice(&filled);
                edit(row);
            }
            for row in &mut rows {
                row.insert(2, "My notes".to_owned());
            }
        }
        let is_hidden = sheet.visible != SheetVisible::Visible;
        if keeps_hidden_sheets || !is_hidden {
            new.add_worksheet()
                .set_name(&sheet.name)
                .unwrap()
                .set_hidden(is_hidden)
                .write_row_matrix(0, 0, rows)
                .unwrap();
        }
    }
    new.save(home.path("filled.xlsx")).unwrap();
}

/// As an Italian spreadsheet saves it.
pub(crate) fn fill_csv(home: &Home, flags: &str, decisions: Decisions<'_>) {
    let csv = home.zia(&format!("review --no-activity -o csv {flags}")).exits(0).stdout;
    let mut lines = Vec::new();
    for line in csv.lines() {
        let cells: Vec<_> = line.split(',').map(str::to_owned).collect();
        lines.push(match line.strip_suffix(",,") {
            Some(start) => format!("{start},{}", decided(decisions, &cells).join(",")),
            None => line.to_owned(),
        });
    }
    home.write(
        "filled.csv",
        lines.join("\r\n").replace(',', "\t").replace("true", "VERO").replace("false", "FALSO"),
    );
}

pub(crate) fn reviewed(tenant: &Tenant) -> Home {
    let home = tenant.client();
    home.zia("review --no-activity --xlsx review.xlsx").exits(0);
    home
}

#[test]
fn a_filled_in_workbook_becomes_changes_and_a_record_and_a_rerun_is_clean() {
    let tenant = Tenant::new();
    tenant.set("accounts", "helpdesk@example.com", json!({ "email": DAVE }));
    let home = reviewed(&tenant);
    let decisions = [
        (BOB, "Disable", REVIEWER),
        (DAVE, " DELETE ", REVIEWER),
        (FRANK, "convert", REVIEWER),
        ("breakglass@example.com", "Role:security admin", ALICE),
    ];
    fill_workbook(&home, &decisions, true);
    home.zia("certify filled.xlsx").exits(2).says("--yes");
    home.zia("certify filled.xlsx --dry-run --html record.html").exits(0).prints("- delete admin dave");
    assert!(home.read("record.html").contains("has not been carried out") && tenant.sim.stats().writes == 0);

    let run = home.json("certify filled.xlsx --yes --check --html record.html");
    assert_eq!((column(&run["changes"], "result"), &run["unreviewed"]), (vec![json!("done"); 4], &json!([])));
    let page = home.read("record.html");
    let digest = aws_lc_rs::digest::digest(
        &aws_lc_rs::digest::SHA256,
        &std::fs::read(home.path("filled.xlsx")).unwrap(),
    );
    let hex: Vec<_> = digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
    for words in [
        &hex.concat(),
        "Nothing. Every account has a decision",
        "<td>not an admin</td>",
        "Security Admin, organization, enabled",
        REVIEWER,
    ] {
        assert!(page.contains(words), "{words} in {page}");
    }
    assert_eq!(home.json("certify filled.xlsx --yes --check --html record.html")["changes"], json!([]));
    assert_eq!(tenant.sim.stats().writes, 4);
}

#[test]
fn every_fault_of_a_sheet_is_told_at_once_and_nothing_is_sent() {
    let tenant = Tenant::new();
    let home = tenant.client();
    let forbidden = [
        (ALICE, "keep", "Sample Alice"),
        (CAROL, "keep", "Carol <CAROL.sample@example.com>"),
        (BOB, "role: Super Admin", REVIEWER),
        (DAVE, "delete", REVIEWER),
    ];
    fill_csv(&home, "", &forbidden);
    let run = home.zia("certify filled.csv --yes --html record.html").exits(4).says("would gain privilege");
    assert_eq!(run.stderr.matches("may not review their own account").count(), 2);

    let lacking = [(FRANK, "", REVIEWER), (DAVE, "delete", ""), ("helpdesk@example.com", "remove", REVIEWER)];
    fill_csv(&home, "", &[&lacking[..], &forbidden].concat());
    home.zia("certify filled.csv --yes")
        .exits(2)
        .says("no decision")
        .says("no reviewer")
        .says("\"remove\" is not")
        .says("would gain")
        .says("their own");
    assert!(tenant.sim.stats().writes == 0 && !home.path("record.html").exists());
}

#[test]
fn a_keep_does_not_cover_what_came_or_grew_since() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    fill_csv(&home, "", &[(DAVE, "delete", REVIEWER)]);
    let later = [
        "admins create grace.sample@example.com --name Grace --role 'Read Only'",
        "admins update bob.sample@example.com --scope-type organization",
        "admins update frank.sample@example.com --disabled false",
        "admins update dave.sample@example.com --role 'Super Admin'",
        "roles update 'Security Admin' --permission ROLE_MANAGEMENT=READ_WRITE --permission NEW_FEATURE=READ_WRITE",
        "admins update helpdesk@example.com --disabled true",
    ];
    for line in later {
        home.zia(line).exits(0);
    }
    let unreviewed = |file: &str| {
        home.zia(&format!("certify {file} --yes --check --html r.html -o json")).exits(6).json()["unreviewed"]
            .take()
    };
    let seen_in_rows = json!([BOB, FRANK, "grace.sample@example.com"]);
    assert_eq!(unreviewed("filled.csv"), seen_in_rows);
    home.zia(&format!("admins get {DAVE}")).exits(2);

    // As a workbook of the first release is.
    fill_workbook(&home, &[], false);
    assert_eq!(unreviewed("filled.xlsx"), seen_in_rows);
    home.zia("certify filled.xlsx --yes").exits(0).says("goes unseen");

    fill_workbook(&home, &[], true);
    assert_eq!(unreviewed("filled.xlsx"), json!([ALICE, BOB, FRANK, "grace.sample@example.com"]));
    let page = home.read("r.html");
    assert!(
        page.find("not certified: since the review: wider scope").unwrap()
            < page.find("<h2>Decisions").unwrap()
    );
}

#[test]
fn a_sheet_is_held_to_its_tenant_and_to_half_its_accounts() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    let leavers = [ALICE, BOB, CAROL, DAVE, FRANK, "erin.sample@example.com", "helpdesk@example.com"];
    fill_workbook(&home, &leavers.map(|login| (login, "delete", REVIEWER)), true);
    home.zia("--demo certify filled.xlsx --yes").exits(4).says("another tenant");
    home.zia("certify filled.xlsx --yes").exits(4).says("--max-removals 7");
    home.zia("review --xlsx filled.xlsx").exits(2).says("decisions");
}

#[test]
fn each_of_several_tenants_gets_its_own_rows() {
    let home =
        Home::new().with_profiles("  east: {demo_state: east.json}\n  west: {demo_state: west.json}\n");
    home.zia(&format!("admins delete {BOB} --profile west --yes")).exits(0);
    home.zia("review --all-profiles --no-activity --xlsx review.xlsx").exits(0);
    fill_workbook(&home, &[(BOB, "disable", REVIEWER), (DAVE, "disable", REVIEWER)], true);
    home.zia("certify filled.xlsx --profile east --dry-run").exits(0).says("rows for west were left aside");
    let run = home.json("certify filled.xlsx --all-profiles --yes --check");
    assert_eq!(column(&run["changes"], "tenant"), ["east", "east", "west"]);
}

#[test]
fn on_zidentity_a_decision_is_a_step_and_stays_open() {
    let tenant = Tenant::with(Options::default().with_zidentity(true));
    let home = reviewed(&tenant);
    fill_workbook(&home, &[(BOB, "delete", REVIEWER)], true);
    let run = home.zia("certify filled.xlsx --yes --html r.html -o json").exits(1).json();
    assert_eq!((column(&run["manual"], "login"), &run["unreviewed"]), (vec![Value::from(BOB)], &json!([])));
    assert!(home.read("r.html").contains("a manual step"));

    fill_workbook(&home, &[(BOB, "role: Super Admin", REVIEWER)], true);
    home.zia("certify filled.xlsx --yes").exits(4).says("would gain privilege");
}
