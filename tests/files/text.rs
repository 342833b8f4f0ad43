//! Rosters in CSV, YAML and JSON.

use super::{CAROL, changes, plan, run};
use crate::support::{BOB, Home};

fn named(name: &[u8]) -> Vec<u8> {
    [format!("login,name\r\n{CAROL},").as_bytes(), name, b"\r\n"].concat()
}

#[test]
fn a_table_has_no_comments() {
    let rows = [
        "login,name,role\n#judy.sample@example.com,Judy,Super Admin",
        "login,name,role\n// judy.sample@example.com,Judy,Super Admin",
        "login,name,role\n# leavers, as of May, and one, two more",
        "name,login,role\n#Judy,judy.sample@example.com,Super Admin",
    ];
    for file in rows {
        plan("r.csv", file).refuses("a table has no comments").says("2");
    }
    run("plan --ignore-column ticket", "r.csv", format!("ticket,login\n#1042,{BOB}"))
        .exits(0)
        .omits("comments");
}

#[test]
fn a_row_that_is_cut_short_is_a_warning() {
    let file = "login,name,role,scope_type,scope\njudy.sample@example.com,Judy Sample,Help Desk";
    plan("r.csv", file).exits(0).says("fewer cells").says("scope_type, scope");
}

#[test]
fn what_a_program_left_does_not_pass_for_a_name() {
    for error in ["#N/A", "#REF!", "#NAME?", "#¡VALOR!", "Err:502", "Zo\u{fffd}"] {
        plan("r.csv", named(error.as_bytes())).refuses("name");
    }
    for nothing in ["NULL", "nan", "None", "System.Object[]"] {
        plan("r.csv", named(nothing.as_bytes())).exits(0).says("stands for an empty value");
    }
    plan("r.csv", named("ZoÃ« Sample".as_bytes())).exits(0).says("was probably \"Zoë\"");
    plan("r.csv", named(b"???? ??????")).exits(0).says("letters may have been lost");
    plan("r.csv", named("SÃO Zoë".as_bytes())).exits(0).omits("warning");
}

#[test]
fn what_the_tenant_already_has_may_stay_however_odd() {
    let home = Home::new();
    home.zia(&format!("--demo admins update {BOB} --comments '#N/A'")).exits(0);
    home.zia("--demo export r.csv").exits(0);
    home.zia("--demo plan r.csv --check").exits(0).omits("#N/A");
}

#[test]
fn an_encoding_in_doubt_is_refused_until_it_is_named() {
    let cases: [(&str, &[u8], &str); 3] = [
        ("cp1251", b"\xc8\xe2\xe0\xed \xcf\xe5\xf2\xf0\xee\xe2", "Иван Петров"),
        ("gbk", b"\xcd\xf5\xd0\xa1\xc3\xf7", "王小明"),
        ("mac_roman", b"Zo\x91 M\x9fller", "Zoë Müller"),
    ];
    for (encoding, bytes, name) in cases {
        plan("r.csv", named(bytes)).refuses("--encoding");
        run(&format!("plan --encoding {encoding}"), "r.csv", named(bytes)).exits(0).prints(name);
        run(&format!("plan --encoding {encoding}"), "r.csv", named(name.as_bytes())).exits(0).prints(name);
    }
    plan("r.csv", named(b"Zo\xeb M\xfcller")).exits(0).says("Windows-1252").prints("Zoë Müller");
    run("plan --encoding klingon", "r.csv", named(b"x")).exits(2).says("windows-1251");
}

#[test]
fn one_clear_date_settles_a_column_and_dotted_dates_are_day_first() {
    let last_days = |first: &str, second: &str| {
        let home =
            Home::new().with_file("r.csv", format!("login;expires\n{BOB};{first}\n{CAROL};{second}\n"));
        let run = home.zia("--demo plan r.csv --out plan.json");
        if run.code == Some(0) { home.read("plan.json") } else { run.stderr }
    };
    assert!(last_days("25/12/2099", "03/04/2099").contains("2099-04-03"));
    assert!(last_days("12/25/2099", "03/04/2099").contains("2099-03-04"));
    assert!(last_days("", "03.04.2099").contains("2099-04-03"));
    assert!(last_days("2099-12-25", "03/04/2099").contains("ambiguous"));
}

#[test]
fn booleans_are_read_in_the_spreadsheets_language() {
    let disabling =
        |yes: &str, no: &str| changes("r.csv", format!("login;disabled\n{CAROL};{yes}\n{BOB};{no}\n"));
    let clean = disabling("true", "false");
    assert_eq!(clean.as_array().unwrap().len(), 1);
    for (yes, no) in [
        ("VERO", "FALSO"),
        ("PRAWDA", "FAŁSZ"),
        ("ИСТИНА", "ЛОЖЬ"),
        ("DOĞRU", "YANLIŞ"),
        ("ΑΛΗΘΕΣ", "ΨΕΥΔΕΣ"),
    ] {
        assert_eq!(disabling(yes, no), clean, "{yes}");
    }
}

#[test]
fn what_powershell_and_pandas_write_is_read() {
    let clean = changes("r.csv", "login,role\nBOB,Read Only".replace("BOB", BOB));
    let record = r#"{"Login": "BOB", "Role": "Read Only", "Disabled": null}"#;
    let shapes = [
        "[RECORD]",
        "RECORD",
        "RECORD\n{\"login\": \"carol.sample@example.com\"}\n",
        r#"{"version": 1.0, "admins": [RECORD]}"#,
        r#"{"Admins": RECORD, "Protected": "breakglass@example.com"}"#,
        r#"{"value": [RECORD], "Count": 1}"#,
        r#"{"0": RECORD}"#,
        r#"{"login": {"0": "BOB"}, "role": {"0": "Read Only"}, "expires": {"0": 4102358400000}}"#,
        r#"{"columns": ["login", "role"], "index": [0], "data": [["BOB", "Read Only"]]}"#,
        r#"{"schema": {"fields": []}, "data": [{"index": 0, "login": "BOB", "role": "Read Only"}]}"#,
    ];
    for shape in shapes {
        assert_eq!(changes("r.json", shape.replace("RECORD", record).replace("BOB", BOB)), clean, "{shape}");
    }
    assert_eq!(changes("r.csv", format!(",login,role\n0,{BOB},Read Only\n1,{CAROL},\n")), clean);
}

#[test]
fn a_cause_is_told_once_and_no_hint_drops_a_name_or_offers_another_person() {
    plan("r.csv", format!("login\n{BOB},a\n{CAROL},b\n")).refuses("no header");
    plan("r.json", format!(r#"[{{"login": "{BOB}", "boss": 1}}, {{"login": "{CAROL}", "boss": 2}}]"#))
        .refuses("boss");
    plan("r.csv", format!("login,scope_type,scope\n{BOB},department,\"Sales, IT\""))
        .refuses("put ; between")
        .omits("Did you mean");
    plan("r.csv", "login,role\nivan.sample@example.com,Read Only").exits(2).omits("Did you mean");
    plan("r.csv", "login,role\nbob.sampel@example.com,Read Only").exits(2).says(BOB);
}

#[test]
fn a_dash_is_standard_input() {
    let (home, roster) = (Home::new(), format!("login,role\n{BOB},Read Only\n"));
    home.zia_with_input("--demo plan -", &roster).exits(0).prints("Help Desk -> Read Only");
    home.zia_with_input("validate -", &roster).exits(0).prints("1 account");
    home.zia_with_input("--demo apply -", &roster).exits(2).says("--yes");
    home.zia_with_input("--demo review --policy - --roster -", "").refuses("only one file");
}

#[test]
fn text_that_a_windows_console_has_garbled_is_a_warning() {
    for name in ["M├╝ller", "Ren├®", "╨ÿ╨▓╨░╨╜"] {
        plan("r.csv", format!("login,name\n{CAROL},{name}")).exits(0).says("looks garbled");
    }
    for name in ["Müller", "Größe", "René"] {
        plan("r.csv", format!("login,name\n{CAROL},{name}")).exits(0).omits("garbled");
    }
}

#[test]
fn a_name_before_an_address_is_one_error() {
    for command in ["plan", "validate"] {
        super::run(command, "r.csv", format!("login\nCarol Sample <{CAROL}>"))
            .refuses(&format!("alone: {CAROL}"));
    }
}
