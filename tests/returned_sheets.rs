//! A review that comes back in pieces, and edited.

use calamine::{Reader, SheetVisible, Xlsx};
use serde_json::{Value, json};

use crate::certify::{REVIEWER, fill_and_edit_workbook, reviewed};
use crate::support::{BOB, DAVE, Home, Tenant, column};

const OTHER_REVIEWER: &str = "director@example.com";
const SCOPE: usize = 7;

type Rows = Vec<Vec<String>>;

/// Saves the workbook `from` again as `to`, after `edit` has had each sheet's name and rows.
fn resave(home: &Home, from: &str, to: &str, edit: impl Fn(&str, &mut Rows)) {
    let mut old: Xlsx<_> = calamine::open_workbook(home.path(from)).unwrap();
    let mut new = rust_xlsxwriter::Workbook::new();
    for sheet in old.sheets_metadata().to_vec() {
        let range = old.worksheet_range(&sheet.name).unwrap();
        let mut rows: Rows = range.rows().map(|row| row.iter().map(ToString::to_string).collect()).collect();
        edit(&sheet.name, &mut rows);
        let is_hidden = sheet.visible != SheetVisible::Visible;
        new.add_worksheet()
            .set_name(&sheet.name)
            .unwrap()
            .set_hidden(is_hidden)
            .write_row_matrix(0, 0, rows)
            .unwrap();
    }
    new.save(home.path(to)).unwrap();
}

/// Writes into the last two cells of each account's row what `decide` gives for its login.
fn fill(rows: &mut Rows, reviewer: &str, decide: impl Fn(&str) -> &'static str) {
    for row in rows[1..].iter_mut().filter(|row| !row[0].is_empty()) {
        let (width, decision) = (row.len(), decide(&row[0]));
        if !decision.is_empty() {
            row[width - 2..].clone_from_slice(&[decision.to_owned(), reviewer.to_owned()]);
        }
    }
}

fn part(home: &Home, name: &str, reviewer: &str, decide: impl Fn(&str) -> &'static str) {
    resave(home, "review.xlsx", name, |sheet, rows| {
        if sheet == "accounts" {
            fill(rows, reviewer, &decide);
        }
    });
}

/// The demo company has no comma in any cell.
fn csv_rows(home: &Home) -> Rows {
    let csv = home.zia("review --no-activity -o csv").exits(0).stdout;
    csv.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

fn csv(rows: &Rows, reviewer: &str, decide: impl Fn(&str) -> &'static str) -> String {
    let mut rows = rows.clone();
    fill(&mut rows, reviewer, decide);
    rows.iter().map(|row| row.join(",") + "\n").collect()
}

fn only_dave(login: &str) -> &'static str {
    if login == DAVE { "delete" } else { "" }
}

fn all_but_dave(login: &str) -> &'static str {
    if login == DAVE { "" } else { "keep" }
}

fn changed(home: &Home, sheets: &str) -> Vec<Value> {
    column(&home.json(&format!("certify {sheets} --dry-run --check"))["changes"], "login")
}

#[test]
fn reviewers_parts_are_certified_together_and_the_record_lists_each() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    part(&home, "a.xlsx", REVIEWER, all_but_dave);
    part(&home, "b.xlsx", OTHER_REVIEWER, |login| if login == BOB { "Keep" } else { only_dave(login) });
    home.zia("certify a.xlsx --yes").exits(2).says("no decision");

    home.zia("certify a.xlsx b.xlsx a.xlsx --yes --check --html record.html").exits(0);
    assert_eq!((tenant.account(DAVE), tenant.sim.stats().writes), (Value::Null, 1));
    let record = home.read("record.html");
    for file in ["a.xlsx", "b.xlsx"] {
        let digest =
            aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, &std::fs::read(home.path(file)).unwrap());
        let hex: String = digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(record.matches(&hex).count(), 1, "{file} in {record}");
    }
    assert!(record.contains(&format!("{REVIEWER}; {OTHER_REVIEWER}")), "{record}");
    home.zia("certify a.xlsx b.xlsx --yes --html b.xlsx").exits(2).says("is an input");
}

#[test]
fn a_part_without_ids_is_held_to_the_names_that_the_other_parts_have() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    part(&home, "a.xlsx", REVIEWER, all_but_dave);
    let with_name = |name: &str| format!("login,name,decision,reviewer\n{DAVE},{name},delete,{REVIEWER}\n");
    home.write("b.csv", with_name("Carol Sample"));
    home.zia("certify a.xlsx b.csv --yes").exits(2).says("does not belong with its name");
    assert_eq!(tenant.sim.stats().writes, 0);
    home.write("b.csv", with_name("Dave Sample"));
    home.zia("certify a.xlsx b.csv --yes").exits(0);
}

#[test]
fn parts_that_disagree_or_leave_a_row_to_each_other_are_refused() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    part(&home, "a.xlsx", REVIEWER, |_| "keep");
    part(&home, "b.xlsx", OTHER_REVIEWER, only_dave);
    let run = home
        .zia("certify a.xlsx b.xlsx --yes")
        .exits(2)
        .says("b.xlsx, cell")
        .says("\"keep\" in a.xlsx, cell");
    assert_eq!(run.stderr.matches("error:").count(), 1, "{run}");

    part(&home, "a.xlsx", REVIEWER, |login| if login == BOB { "" } else { all_but_dave(login) });
    home.zia("certify a.xlsx b.xlsx --yes").exits(2).says(&format!("{BOB}: there is no decision"));

    part(&home, "a.xlsx", REVIEWER, all_but_dave);
    part(&home, "b.xlsx", "Bob Sample", |login| if login == BOB { "keep" } else { only_dave(login) });
    home.zia("certify a.xlsx b.xlsx --yes").exits(4).says("their own account");
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn parts_of_different_reviews_are_refused() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    part(&home, "a.xlsx", REVIEWER, all_but_dave);
    let earlier = csv_rows(&home);
    home.zia("review --no-activity --xlsx review.xlsx").exits(0);
    part(&home, "b.xlsx", REVIEWER, only_dave);
    home.zia("certify a.xlsx b.xlsx --yes").exits(2).says("another review");

    tenant.set("accounts", BOB, json!({ "disabled": true }));
    let mut later = csv_rows(&home);
    later.retain(|row| row[0] == "login" || row[0] == DAVE);
    home.write("a.csv", csv(&earlier, REVIEWER, all_but_dave));
    home.write("b.csv", csv(&later, REVIEWER, only_dave));
    for sheets in ["a.csv b.csv", "a.xlsx b.csv"] {
        home.zia(&format!("certify {sheets} --yes")).exits(2).says("another review");
    }
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn joined_files_and_a_signature_under_the_table_are_read() {
    let home = Tenant::new().client();
    let rows = csv_rows(&home);
    let mut with_notes = rows.clone();
    for row in &mut with_notes {
        row.insert(1, "notes".to_owned());
    }
    let (first, second) = (csv(&rows, REVIEWER, all_but_dave), csv(&with_notes, OTHER_REVIEWER, only_dave));
    for signature in
        ["Signed off by Pat Sample", "Signed off by:,Pat Sample,2026-01-31", ",Signed: manager@example.com"]
    {
        home.write("joined.csv", format!("{first}\n{signature}\n\u{feff}{second}\n{signature}"));
        assert_eq!(changed(&home, "joined.csv"), [DAVE], "{signature}");
    }
    for joined in [first.trim_end().to_owned() + &second, first + &second.replace(',', ";")] {
        home.write("joined.csv", joined);
        home.zia("certify joined.csv --yes").exits(2).says("another file's header");
    }
}

#[test]
fn a_decision_on_another_sheet_is_told() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    part(&home, "kept.xlsx", REVIEWER, |_| "keep");
    home.zia("certify kept.xlsx --yes").exits(0).omits("is typed in");

    let on_findings = |text: &'static str| {
        resave(&home, "kept.xlsx", "filled.xlsx", |sheet, rows| {
            if let Some(row) = rows.iter_mut().find(|row| sheet == "findings" && row[2] == BOB) {
                row[8] = text.to_owned();
            }
        });
        home.zia("certify filled.xlsx --yes")
    };
    on_findings("disable").exits(2).says(BOB).says("of the sheet \"findings\"");
    on_findings("please remove").exits(0).says("\"please remove\" is typed in");
    on_findings("keep").exits(0).omits("is typed in");
}

#[test]
fn a_reviewers_own_columns_do_not_pass_for_the_reviews() {
    let home = reviewed(&Tenant::new());
    let add_own = |rows: &mut Rows, tenant: &str| {
        for (at, row) in rows.iter_mut().enumerate() {
            let own = if at == 0 { [tenant, "Role", "Name"] } else { ["EMEA", "Super Admin", "Pat"] };
            row.splice(1..1, own.map(str::to_owned));
        }
    };
    let decide = |login: &str| if login == DAVE { "delete" } else { "keep" };
    resave(&home, "review.xlsx", "filled.xlsx", |sheet, rows| {
        if sheet == "accounts" {
            fill(rows, REVIEWER, decide);
            add_own(rows, "tenant");
        }
    });
    assert_eq!(changed(&home, "filled.xlsx"), [DAVE]);

    let own_csv = |tenant: &str| {
        let mut rows = csv_rows(&home);
        rows.retain(|row| !row[0].is_empty());
        add_own(&mut rows, tenant);
        home.write("filled.csv", csv(&rows, REVIEWER, decide));
    };
    own_csv("Tenant");
    assert_eq!(changed(&home, "filled.csv"), [DAVE]);
    own_csv("tenant");
    home.zia("certify filled.csv --yes").exits(2).says("its column \"tenant\"");
}

#[test]
fn an_edited_scope_cell_is_told_as_that() {
    let home = reviewed(&Tenant::new());
    for (scope, exit) in [("Sales", 6), ("Sales; Support; IT", 0)] {
        fill_and_edit_workbook(&home, &[], true, |row| {
            if row[0] == BOB {
                row[SCOPE] = scope.to_owned();
            }
        });
        home.zia("certify filled.xlsx --yes --check")
            .exits(exit)
            .says("was edited")
            .omits("since the review");
    }
}

#[test]
fn a_scope_that_is_too_long_for_its_cell_is_no_change() {
    let tenant = Tenant::new();
    let department =
        |number| json!({ "id": 700_000 + number, "name": format!("Sample department number {number}") });
    let departments: Vec<_> = (0..1_500).map(department).collect();
    tenant.edit("departments", |all| all.extend(departments.clone()));
    tenant.set("accounts", BOB, json!({ "adminScopeScopeEntities": departments }));
    let home = reviewed(&tenant);
    for keeps_review in [true, false] {
        fill_and_edit_workbook(&home, &[], keeps_review, |row| {
            assert!(row[0] != BOB || row[SCOPE].len() == 32_000)
        });
        home.zia("certify filled.xlsx --yes --check").exits(0).omits("edited");
    }
}

#[test]
fn a_workbooks_login_column_that_is_sorted_apart_from_its_rows_is_refused() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    resave(&home, "review.xlsx", "filled.xlsx", |sheet, rows| {
        if sheet == "accounts" {
            fill(rows, REVIEWER, |login| if login == DAVE { "delete" } else { "keep" });
            let logins: Vec<_> = rows[1..].iter().rev().map(|row| row[0].clone()).collect();
            for (row, login) in rows[1..].iter_mut().zip(logins) {
                row[0] = login;
            }
        }
    });
    home.zia("certify filled.xlsx --yes").exits(2).says("does not belong with");
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn logins_that_were_swapped_together_with_their_ids_are_refused_in_a_csv() {
    let tenant = Tenant::new();
    let home = tenant.client();
    crate::certify::fill_csv(&home, "", &[(DAVE, "delete", REVIEWER)]);
    let id = |login| format!("zia:{}", tenant.account(login)["id"]);
    let swap = |line: &str, from, to| line.replacen(from, to, 1).replace(&id(from), &id(to));
    let swapped = |line: &str| match line.split('\t').next() {
        Some(BOB) => swap(line, BOB, DAVE),
        Some(DAVE) => swap(line, DAVE, BOB),
        _ => line.to_owned(),
    };
    home.write("filled.csv", home.read("filled.csv").lines().map(swapped).collect::<Vec<_>>().join("\n"));
    home.zia("certify filled.csv --yes").exits(2).says("does not belong with");
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn without_ids_a_decision_is_not_carried_out_on_an_account_with_another_email() {
    let tenant = Tenant::new();
    let sheet = format!("login,email,decision,reviewer\n{DAVE},someone.else@example.com,delete,{REVIEWER}");
    tenant.client().with_file("s.csv", sheet).zia("certify s.csv --yes").says("another name or email");
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn swapped_logins_are_refused_on_a_sheet_that_kept_only_the_names_beside_them() {
    let tenant = Tenant::new();
    let home = reviewed(&tenant);
    resave(&home, "review.xlsx", "filled.xlsx", |sheet, rows| {
        if sheet == "accounts" {
            fill(rows, REVIEWER, |login| if login == DAVE { "delete" } else { "keep" });
            let is_kept: Vec<_> = rows[0]
                .iter()
                .map(|title| ["login", "name", "decision", "reviewer"].contains(&title.as_str()))
                .collect();
            for row in rows.iter_mut() {
                let mut kept = is_kept.iter();
                row.retain(|_| kept.next() == Some(&true));
                row[0] = match row[0].as_str() {
                    BOB => DAVE,
                    DAVE => BOB,
                    other => other,
                }
                .to_owned();
            }
        }
    });
    home.zia("certify filled.xlsx --yes").exits(2).says("does not belong with");
    assert_eq!(tenant.sim.stats().writes, 0);
}

#[test]
fn reviewers_who_agree_on_rows_that_differ_are_refused_in_either_order() {
    let home = reviewed(&Tenant::new());
    part(&home, "a.xlsx", REVIEWER, |_| "keep");
    resave(&home, "a.xlsx", "b.xlsx", |sheet, rows| {
        if let Some(row) = rows.iter_mut().find(|row| sheet == "accounts" && row[0] == BOB) {
            row[SCOPE] = "Sales".to_owned();
        }
    });
    for sheets in ["a.xlsx b.xlsx", "b.xlsx a.xlsx"] {
        home.zia(&format!("certify {sheets} --yes")).exits(2).says("other access than");
    }
}

#[test]
fn a_decision_in_a_reviewers_own_column_is_told() {
    let home = reviewed(&Tenant::new());
    resave(&home, "review.xlsx", "a.xlsx", |sheet, rows| {
        if sheet == "accounts" {
            fill(rows, REVIEWER, |_| "keep");
            for row in rows.iter_mut() {
                row.push(if row[0] == "login" { "Second opinion" } else { only_dave(&row[0]) }.to_owned());
            }
        }
    });
    home.zia("certify a.xlsx --yes").exits(0).says("\"delete\" stands outside the column decision");
}

#[test]
fn a_part_that_lacks_its_ids_takes_them_from_the_others() {
    let tenant = Tenant::new();
    let home =
        tenant.client().with_file("b.csv", format!("login,decision,reviewer\n{DAVE},delete,{REVIEWER}"));
    home.write("a.csv", csv(&csv_rows(&home), REVIEWER, all_but_dave));
    home.zia(&format!("admins delete {DAVE} --yes")).exits(0);
    home.zia(&format!("admins create {DAVE} --name 'Dave Sample' --role 'Read Only'")).exits(0);
    for sheets in ["a.csv b.csv", "b.csv a.csv"] {
        home.zia(&format!("certify {sheets} --yes --check")).exits(6).prints("No changes");
    }

    let tenant = Tenant::with(zia_sim::Options::default().with_zidentity(true));
    let home =
        reviewed(&tenant).with_file("b.csv", format!("login,decision,reviewer\n{DAVE},delete,{REVIEWER}"));
    part(&home, "a.xlsx", REVIEWER, |_| "keep");
    home.zia("certify a.xlsx b.csv --yes").exits(2).says("\"keep\" in a.xlsx");
}

#[test]
fn the_removal_of_a_login_that_was_never_reviewed_stays_open() {
    let home = reviewed(&Tenant::new())
        .with_file("b.csv", format!("login,decision,reviewer\ndave.smaple@example.com,delete,{REVIEWER}"));
    part(&home, "a.xlsx", REVIEWER, |_| "keep");
    home.zia("certify a.xlsx b.csv --yes --check").exits(6).says("may be misspelt");
}
