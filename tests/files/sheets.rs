//! What a person sees in a workbook, and what zia reads of it.

use rust_xlsxwriter::{ConditionalFormatFormula, Format, Formula, Workbook, Worksheet};

use super::{CAROL, changes, plan, run};
use crate::support::{BOB, Home};

const JUDY: [&str; 3] = ["judy.sample@example.com", "Judy Sample", "Super Admin"];

fn workbook(rows: &[&[&str]], edit: impl FnOnce(&mut Worksheet)) -> Workbook {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (number, cells) in (0..).zip(rows) {
        sheet.write_row(number, 0, cells.iter().copied()).unwrap();
    }
    edit(sheet);
    workbook
}

fn sheet(rows: &[&[&str]], edit: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    workbook(rows, edit).save_to_buffer().unwrap()
}

fn with_judy(edit: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    sheet(&[&["login", "name", "role"], &[BOB], &JUDY], edit)
}

fn struck() -> Format {
    Format::new().set_font_strikethrough()
}

#[test]
fn struck_text_is_refused_in_any_cell_that_counts() {
    let row = with_judy(|sheet| drop(sheet.write_row_with_format(2, 0, JUDY, &struck())));
    plan("r.xlsx", row).refuses("crossed out").says("r.xlsx").says("A3");

    let parts = [(&Format::new(), "Sales; "), (&struck(), "IT")];
    let part = sheet(&[&["login", "scope_type", "scope"], &[BOB, "department"]], |sheet| {
        drop(sheet.write_rich_string(1, 2, &parts))
    });
    plan("r.xlsx", part).refuses("crossed out").says("C2");

    let note = sheet(&[&["login", "Manager"], &[BOB]], |sheet| {
        drop(sheet.write_with_format(1, 1, "Old", &struck()))
    });
    run("plan --ignore-column manager", "r.xlsx", note).exits(0).omits("crossed");

    let rule = ConditionalFormatFormula::new().set_rule("=$C2=\"Super Admin\"").set_format(struck());
    plan("r.xlsx", with_judy(|sheet| drop(sheet.add_conditional_format(1, 0, 9, 2, &rule))))
        .exits(0)
        .says("conditional format");
}

#[test]
fn what_is_hidden_counts_with_a_warning() {
    let blank = Format::new().set_num_format(";;;");
    let cases = [
        (with_judy(|sheet| drop(sheet.set_row_hidden(2))), "still counts: row 3"),
        (with_judy(|sheet| drop(sheet.set_column_hidden(2))), "the column role is hidden"),
        (
            with_judy(|sheet| drop(sheet.write_with_format(2, 2, JUDY[2], &blank))),
            "format hides \"Super Admin\"",
        ),
    ];
    for (file, warning) in cases {
        plan("r.xlsx", file).exits(0).says(warning).prints("create admin judy");
    }
    plan("r.xlsx", with_judy(|_| ())).exits(0).omits("hid");
}

#[test]
fn a_writers_placeholder_is_no_result() {
    let with = |formula: Formula| {
        sheet(&[&["login", "disabled"], &[CAROL]], |sheet| drop(sheet.write_formula(1, 1, formula)))
    };
    plan("r.xlsx", with(Formula::new("=1=1"))).refuses("without its result").says("B2");
    plan("r.xlsx", with(Formula::new("=1=1").set_result("TRUE"))).exits(0).prints("disabled: no -> yes");
}

#[test]
fn only_an_error_in_a_cell_that_is_read_refuses_the_file() {
    let error = || Formula::new("=NA()").set_result("#N/A");
    let file = sheet(&[&["login", "comments"], &[BOB]], |sheet| drop(sheet.write_formula(1, 1, error())));
    plan("r.xlsx", &file).refuses("#N/A").says("B2");
    run("plan --ignore-column comments", "r.xlsx", file).exits(0);

    let mut two = workbook(&[&["login"], &[BOB]], |_| ());
    two.add_worksheet().write_formula(0, 0, error()).unwrap().write(0, 999, "far out").unwrap();
    plan("r.xlsx", two.save_to_buffer().unwrap()).exits(0);
}

#[test]
fn a_csv_exports_apostrophe_is_dropped_and_a_workbook_exports_is_data() {
    let saved = sheet(&[&["login", "comments"], &[BOB, "'- on leave"]], |_| ());
    assert_eq!(
        changes("r.xlsx", saved),
        changes("r.yaml", format!("admins: [{{login: {BOB}, comments: '- on leave'}}]"))
    );

    let home = Home::new();
    home.zia(&format!("--demo admins update {BOB} --comments \"'- on leave\"")).exits(0);
    home.zia("--demo export r.xlsx").exits(0);
    home.zia("--demo plan r.xlsx --check").exits(0);
}

#[test]
fn a_line_break_separates_names_and_a_pasted_link_is_its_address() {
    let file = sheet(
        &[&["login", "scope_type", "scope"], &[&format!("mailto:{BOB}"), "department", "Sales\nIT"]],
        |_| (),
    );
    assert_eq!(
        changes("r.xlsx", file),
        changes("r.csv", format!("login,scope_type,scope\n{BOB},department,Sales; IT"))
    );
}

#[test]
fn a_file_of_another_kind_is_named() {
    let ods =
        [&b"PK\x03\x04"[..], &[0; 26], b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"].concat();
    plan("r.ods", ods).refuses("OpenDocument").says(".xlsx");
    plan("r.xls", "<html><table><tr><td>login").refuses("web page");
    plan("r.xlsx", format!("login\n{BOB}")).refuses("named .xlsx");
}
