//! Roster files as people save them.

use std::io::Write;

use proptest::prelude::*;
use rust_xlsxwriter::{ExcelDateTime, Workbook};
use serde_json::{Value, json};
use zia_admin::AuditLog;
use zia_admin::roster::{self, Format, ReadOptions, RosterFile};
use zia_model::journal::Journal;
use zia_model::review::Review;
use zia_model::{Problem, SavedPlan};

use crate::strategies::seeded;

const CLEAN: &str = "login,name,scope_type,scope,disabled,expires\n\
    zoe@example.com,Zoë Sample,department,\"Sales; IT\",true,2027-04-13\n";

fn read(bytes: &[u8]) -> Value {
    let read = RosterFile::parse(bytes, &ReadOptions::default()).into_roster();
    json!(read.unwrap_or_else(|refusal| panic!("{}: {refusal}", String::from_utf8_lossy(bytes))).0)
}

fn problems(bytes: impl AsRef<[u8]>) -> Vec<Problem> {
    RosterFile::parse(bytes.as_ref(), &ReadOptions::default()).validate()
}

fn places(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let place = |problem: &Problem| problem.location().map(|at| format!(" at {at}")).unwrap_or_default();
    problems(bytes).iter().map(|problem| format!("{}{}", problem.id(), place(problem))).collect()
}

fn workbook(disabled: Option<&str>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "A cover sheet").unwrap();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 1, "Our admins").unwrap();
    sheet.write_row(2, 1, ["Login ID", "Name", "Scope Type", "Scope", "Disabled", "Expires"]).unwrap();
    sheet.write_row(4, 1, ["zoe@example.com", "Zoë Sample", "Department", "Sales; IT"]).unwrap();
    match disabled {
        Some(text) => sheet.write(4, 5, text).unwrap(),
        None => sheet.write(4, 5, true).unwrap(),
    };
    let date = rust_xlsxwriter::Format::new().set_num_format("m/d/yy");
    sheet.write_with_format(4, 6, ExcelDateTime::from_ymd(2027, 4, 13).unwrap(), &date).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn every_way_of_saving_gives_the_same_roster() {
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        format!("sep=|\n{}", CLEAN.replace(',', "|")),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        format!("Our admins, as of May\n\n{}", CLEAN.replace('\n', ",,\n,,,\n\n")),
        CLEAN.replace("login,name,scope_type", "Login ID, NAME ,Scope Type"),
        CLEAN.replace("true", "YES").replace("department", "DEPARTMENT"),
        CLEAN.replace("true", "1").replace("2027-04-13", "46490"),
        CLEAN.replace("disabled", "Status").replace("true", "Disabled"),
        CLEAN.replace("zoe@", "\u{a0} zoe@").replace("Zoë ", "Zoe\u{308}\u{a0}"),
        "admins:\n- {Login: zoe@example.com, name: Zoë Sample, scope_type: department, scope: [Sales, IT],\n   \
         disabled: yes, expires: 2027-04-13}"
            .to_owned(),
        read(CLEAN.as_bytes()).to_string(),
    ];
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let others = [
        utf16(&texts[0], u16::to_le_bytes),
        utf16(&texts[0], u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|latin| latin as u8).collect(),
        workbook(None),
    ];
    let expected = json!({ "admins": [{
        "login": "zoe@example.com", "name": "Zoë Sample", "scope_type": "department", "scope": ["Sales", "IT"],
        "disabled": true, "expires": "2027-04-13",
    }] });
    for bytes in texts.map(String::into_bytes).into_iter().chain(others) {
        assert_eq!(read(&bytes), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn every_problem_comes_at_once_with_its_place_and_a_hint() {
    let csv = "login,scoope,password,disabled,expires,scope\n\
        a@example.com,,,maybe,,\nb@example.com,,,,03/04/2027,\nA@example.com,,,,,\nc@example.com,,,,,Sales\nnobody\n";
    assert_eq!(
        places(csv),
        [
            "unknown-key at line 1",
            "password-column at line 1",
            "value at line 2",
            "date at line 3",
            "duplicate at line 4",
            "scope-without-type at line 5",
            "short-row at line 6",
            "address-form at line 6",
        ]
    );
    assert!(problems(csv).iter().all(|problem| problem.hint().is_some()));
    assert!(problems(csv)[3].message().contains("\"03/04/2027\" is ambiguous"));

    assert_eq!(places(workbook(Some("maybe"))), ["value at cell F5"]);
    assert_eq!(places("admins:\n- login: a@example.com\n  scoope: [Sales]"), ["unknown-key at line 3"]);
    assert_eq!(
        places("{\"admins\": [\n{\"login\": \"a@example.com\",\n\"state\": \"gone\"}]}"),
        ["value at line 3"]
    );
}

#[test]
fn nothing_is_dropped_in_silence() {
    let expected = [
        ("", "empty-roster"),
        ("login,name\n", "empty-roster"),
        ("admins: []", "empty-roster"),
        ("login,name\na@example.com,\"Open\nb@example.com,B\n", "syntax at line 2"),
        ("login,name\na@example.com,Sample, Sam\n", "stray-cell at line 2"),
        ("a@example.com,A\nlogin,name\nb@example.com,B\n", "no-header at line 1"),
        ("admins:\n- login: a@example.com\nadmins:\n- login: b@example.com", "duplicate at line 3"),
        ("admins:\n- login: a@example.com\n---\nadmins:\n- login: b@example.com", "syntax at line 4"),
        ("login,password_env\na@example.com,ZIA_PASSWORD", "password-env at line 2"),
    ];
    for (text, place) in expected {
        assert_eq!(places(text), [place], "{text}");
    }
    let mixed = ["login,name\na@example.com,Zoë Müller\n".as_bytes(), b"b@example.com,Andr\xe9"].concat();
    assert_eq!(
        (places(&mixed), problems(&mixed)[0].is_error()),
        (vec!["encoding at line 3".to_owned()], true)
    );
}

#[test]
fn a_scope_merged_over_two_rows_is_the_scope_of_both() {
    let (mut workbook, plain) = (Workbook::new(), rust_xlsxwriter::Format::new());
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["login", "scope_type", "scope"]).unwrap();
    sheet.write_column(1, 0, ["a@example.com", "b@example.com", "c@example.com"]).unwrap();
    sheet
        .merge_range(1, 1, 2, 1, "department", &plain)
        .unwrap()
        .merge_range(1, 2, 2, 2, "Sales", &plain)
        .unwrap();

    let unmerged = "login,scope_type,scope\na@example.com,department,Sales\nb@example.com,department,Sales\nc@example.com";
    assert_eq!(read(&workbook.save_to_buffer().unwrap()), read(unmerged.as_bytes()));
}

#[test]
fn a_formula_that_was_never_worked_out_is_no_blank() {
    let with_cell = |cell: &str| {
        let mut sound = zip::ZipArchive::new(std::io::Cursor::new(workbook(None))).unwrap();
        let mut edited = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for index in 0..sound.len() {
            let part = sound.by_index(index).unwrap();
            edited.start_file(part.name().unwrap(), zip::write::SimpleFileOptions::default()).unwrap();
            let text = std::io::read_to_string(part).unwrap();
            edited.write_all(text.replace(r#"<c r="F5" t="b"><v>1</v></c>"#, cell).as_bytes()).unwrap();
        }
        edited.finish().unwrap().into_inner()
    };
    assert_eq!(places(with_cell(r#"<c r="F5"><f>A1</f><v></v></c>"#)), ["value at cell F5"]);
    for empty_result in
        [r#"<c r="F5" t="str"><f>A1</f><v></v></c>"#, r#"<c r="F5" t="str"><f>A1</f><v/></c>"#]
    {
        assert_eq!(read(&with_cell(empty_result))["admins"][0]["disabled"], Value::Null);
    }
}

#[test]
fn files_past_the_limits_are_refused() {
    let laughs = (1..9).map(|n| format!("k{n}: &k{n} [{}]\n", format!("*k{}, ", n - 1).repeat(10)));
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default().compression_level(Some(1)))
        .unwrap();
    (0..129).for_each(|_| archive.write_all(&vec![b' '; 1 << 20]).unwrap());

    let files = [
        vec![b' '; (64 << 20) + 1],
        format!("login\n{}", "a\n".repeat(100_100)).into_bytes(),
        format!("{{\"admins\": {}{}}}", "[".repeat(20), "]".repeat(20)).into_bytes(),
        format!("admins: {}{}", "[".repeat(20), "]".repeat(20)).into_bytes(),
        format!("admins: &k0 x\n{}", laughs.collect::<String>()).into_bytes(),
        archive.finish().unwrap().into_inner(),
    ];
    for (number, bytes) in files.into_iter().enumerate() {
        assert_eq!(places(bytes), ["too-large"], "file {number}");
    }
}

/// A sound file of some format with a few bytes replaced and its end perhaps cut off, or noise.
fn damaged_files() -> impl Strategy<Value = Vec<u8>> {
    let sound = crate::tenant::roster(CLEAN);
    let files = [Format::Csv, Format::Xlsx, Format::Yaml, Format::Json]
        .map(|it| roster::to_bytes(&sound, it).unwrap());
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b"\"\n\r,;:[]{}&*-\\0".to_vec())];
    let edits = prop::collection::vec((any::<prop::sample::Index>(), byte), 0..6);
    let damaged =
        (prop::sample::select(files.to_vec()), edits, 0..40_usize).prop_map(|(mut bytes, edits, cut)| {
            edits.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
            bytes.truncate(bytes.len() - cut.saturating_sub(20));
            bytes
        });
    prop_oneof![4 => damaged, 1 => any::<Vec<u8>>()]
}

proptest! {
    #![proptest_config(seeded(1_500))]

    #[test]
    fn any_bytes_give_a_roster_or_an_error_and_never_a_panic(bytes in damaged_files()) {
        for format in [None, Some(Format::Csv), Some(Format::Xlsx), Some(Format::Yaml), Some(Format::Json)] {
            match RosterFile::parse(&bytes, &ReadOptions::default().with_format(format)).into_roster() {
                Ok((roster, _)) => prop_assert!(!roster.admins().is_empty()),
                Err(refusal) => prop_assert!(refusal.is_bad_input()),
            }
        }
        let text = String::from_utf8_lossy(&bytes);
        prop_assert!(AuditLog::parse(&bytes).is_err() && Journal::parse(&text).is_err());
        prop_assert!(SavedPlan::parse(&text).is_err() && Review::parse(&text).is_err());
    }
}
