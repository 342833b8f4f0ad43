//! No bytes make a reader panic, and any roster survives each format.

use std::io::{Cursor, Read, Write};

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::json;
use zia_admin::roster::{self, Format, ReadOptions, RosterFile};
use zia_admin::{AuditLog, files};
use zia_model::journal::Journal;
use zia_model::review::{Checks, Policy, Review};
use zia_model::{AccountSpec, Date, Rank, RoleSpec, Roster, SavedPlan, ScopeType, State, text};

use crate::strategies::seeded;

const FORMATS: [Format; 5] = [Format::Csv, Format::Tsv, Format::Xlsx, Format::Yaml, Format::Json];
const SAMPLES: [&str; 5] = [
    "login;expires;disabled\na@example.com;25.12.2099;VERO\nb@example.com;3 avr. 2027;/Date(1807574400000)/\n",
    r#"{"login": {"0": "a@example.com"}, "scope": {"0": {"value": ["IT"], "Count": 1}}, "columns": ["login"], "data": [["a"]]}"#,
    "version: 1\nbreak_glass: a@example.com\ndormant_days: 9\nwaivers:\n- &w {check: dormant, reason: r, until: 3 Apr 2099}\n- *w\n",
    "Start Time,01 Sep 2026\nTime,User,Result\n\"06 Oct 2026 08:52:41, UTC\",a@example.com,Successful\n",
    r#"{"format": "zia-journal", "version": 1, "entry": "start", "tenant": {"name": "t"}, "tenants": [{}], "changes": [{}]}"#,
];

type Damage = Vec<(Index, Option<u8>)>;

fn damage() -> impl Strategy<Value = Damage> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(&b"0919\"',;:<>/\n -[{"[..])];
    prop::collection::vec((any::<Index>(), prop::option::weighted(0.8, byte)), 0..6)
}

fn damaged(mut bytes: Vec<u8>, damage: &Damage) -> Vec<u8> {
    for (place, byte) in damage {
        let at = place.index(bytes.len());
        match byte {
            Some(byte) => bytes[at] = *byte,
            None => drop(bytes.remove(at)),
        }
    }
    bytes
}

/// Damage to a zip file rarely gets past its checksums, so one part is damaged and zipped again.
fn with_damaged_part(workbook: &[u8], part: Index, damage: &Damage) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let (mut new, target) = (zip::ZipWriter::new(Cursor::new(Vec::new())), part.index(old.len()));
    for index in 0..old.len() {
        let (mut file, mut bytes) = (old.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        let stored =
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        new.start_file(file.name().unwrap(), stored).unwrap();
        new.write_all(&if index == target { damaged(bytes, damage) } else { bytes }).unwrap();
    }
    new.finish().unwrap().into_inner()
}

fn any_file() -> impl Strategy<Value = Vec<u8>> {
    let workbook =
        roster::to_bytes(&Roster::new(vec![AccountSpec::new("a@example.com").name("Zoë")]), Format::Xlsx)
            .unwrap();
    prop_oneof![
        1 => prop::collection::vec(any::<u8>(), 0..200),
        4 => (prop::sample::select(&SAMPLES[..]), damage()).prop_map(|(sample, damage)| damaged(sample.into(), &damage)),
        2 => (any::<Index>(), damage()).prop_map(move |(part, damage)| with_damaged_part(&workbook, part, &damage)),
    ]
}

fn words() -> impl Strategy<Value = String> {
    let tricky = [
        "NO", "null", "~", "007", "1e3", "=1+1", "'-x", "''=x", "- a", "a;b", "a\\", "#N/A", "# x", "a: b",
        "_x0041_", "sep=;", "\"q\"",
    ];
    let text =
        prop_oneof![prop::sample::select(tricky.to_vec()).prop_map(String::from), "[ -~]{1,12}", "\\PC{1,8}"];
    text.prop_map(|text| text::tidy(&text)).prop_filter("blank", |text| !text.is_empty())
}

fn any_account(number: usize) -> impl Strategy<Value = AccountSpec> {
    let names = || prop::collection::vec(words(), 1..4);
    let texts = (words(), words(), words(), words(), names(), names());
    (texts, any::<[bool; 6]>(), 1..=28_i8).prop_map(
        move |((name, role, first, second, scope, groups), choices, day)| {
            let mut spec = AccountSpec::new(format!("person{number}@example.com")).name(name).role(role);
            if choices[0] {
                spec = spec
                    .comments(format!("{first}\n{second}"))
                    .disabled(choices[1])
                    .password_login(choices[2]);
            }
            if choices[3] {
                spec =
                    spec.scope_type(ScopeType::Location).scope(scope).expires(Date::constant(2099, 3, day));
            }
            if choices[4] {
                spec.groups(groups).state(if choices[5] { State::User } else { State::Absent })
            } else {
                spec
            }
        },
    )
}

proptest! {
    #![proptest_config(seeded(3_000))]

    #[test]
    fn no_bytes_make_a_reader_panic_or_fail_without_a_word(bytes in any_file()) {
        let mut problems = Vec::new();
        for format in [None, Some(Format::Yaml), Some(Format::Json)] {
            problems.extend(RosterFile::parse(&bytes, &ReadOptions::default().with_format(format)).validate());
        }
        problems.extend(AuditLog::parse(&bytes).and_then(|log| log.activity()).err());
        let text = String::from_utf8_lossy(&bytes);
        problems.extend(files::from_yaml::<Policy>(&text).map_or_else(|problem| vec![problem], |policy| policy.validate(&Checks::standard())));
        problems.extend([Journal::parse(&text).err(), SavedPlan::parse(&text).err(), Review::parse(&text).err()].into_iter().flatten());
        prop_assert!(!problems.is_empty() && problems.iter().all(|problem| !problem.message().is_empty()));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_roster_survives_each_format(admins in (any_account(0), any_account(1)), role in words(), level in words()) {
        let accounts = Roster::new(vec![admins.0, admins.1]);
        let role = RoleSpec::new(role).rank(Rank::LOWEST).setting("logsLimit", level).permission("AUDIT_LOGS", "NONE");
        let whole = accounts.clone().with_roles(vec![role]).with_protected(vec!["a@example.com".to_owned()]);
        for format in FORMATS {
            let written = if [Format::Yaml, Format::Json].contains(&format) { &whole } else { &accounts };
            let bytes = roster::to_bytes(written, format).unwrap();
            let read = RosterFile::parse(&bytes, &ReadOptions::default().with_format(format)).into_roster();
            prop_assert_eq!(read.map(|(roster, _)| json!(roster)).map_err(|refusal| refusal.to_string()), Ok(json!(written)), "{:?}", format);
        }
    }
}
