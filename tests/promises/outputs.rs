//! An output never destroys what cannot be made again.

use super::{ALICE, BREAK_GLASS};
use crate::support::{BOB, DAVE, Home, joiners};

#[test]
fn an_export_keeps_what_only_the_file_knew() {
    let roster = format!(
        "protected: [{BREAK_GLASS}]\nroles: [{{name: Old, state: absent}}]\nadmins:\n- {{login: {DAVE}, expires: 2099-01-31}}\n- {{login: gone@example.com, state: absent}}\n"
    );
    let home = Home::new().with_file("team.yaml", roster);
    home.zia("--demo export team.yaml").exits(0).omits("warning");
    let exported = home.read("team.yaml");
    for kept in ["protected:", "2099-01-31", "gone@example.com", "name: Old", ALICE] {
        assert!(exported.contains(kept), "{kept} is not in {exported}");
    }
    home.zia("--demo plan team.yaml --check").exits(0);
}

#[test]
fn an_export_tells_what_it_cannot_keep_and_sets_the_old_file_aside() {
    let files = [
        ("a.csv", format!("login,Manager,expires\n{DAVE},Sample,2099-01-31"), "Manager"),
        (
            "b.yaml",
            format!("# Approved in CHG-1\nadmins: [{{login: {DAVE}, expires: 2099-01-31}}]"),
            "comments",
        ),
        (
            "c.csv",
            format!("login,name,role,expires\nnew@example.com,New,Read Only,\n{DAVE},,,2099-01-31"),
            "new@example.com",
        ),
    ];
    for (name, content, lost) in files {
        let home = Home::new().with("ZIA_DATA_DIR", "data").with_file(name, &content);
        home.zia(&format!("--demo export {name}")).exits(0).says(lost).says("data/replaced");
        assert!(home.read(name).contains("2099-01-31"));
        let copy = home.path("data/replaced").read_dir().unwrap().next().unwrap().unwrap().path();
        assert_eq!(std::fs::read_to_string(copy).unwrap(), content);
    }
}

#[test]
fn no_output_replaces_a_file_of_another_kind() {
    let home = Home::new().with("ZIA_DEMO_STATE", "demo.json").with_file("policy.yaml", "dormant_days: 30");
    home.write("r.csv", "login,name,role,password_login\nnew@example.com,New,Read Only,yes");
    home.write("other.csv", joiners(1));
    home.zia("--demo apply r.csv --yes --journal j.json --generate-passwords p.csv").exits(0);
    home.write("review.json", home.json("--demo review --no-activity").to_string());
    let cases = [
        ("plan r.csv --out", "j.json"),
        ("plan r.csv --out", "other.csv"),
        ("plan r.csv --out", "demo.json"),
        ("export", "j.json"),
        ("export", "p.csv"),
        ("export", "review.json"),
        ("export", "policy.yaml"),
        ("review --no-activity --html", "j.json"),
    ];
    for (line, file) in cases {
        let before = home.read(file);
        home.zia(&format!("--demo {line} {file}")).exits(2).says("cannot be made again");
        assert_eq!(home.read(file), before);
    }
    for _first_and_again in 0..2 {
        home.zia("--demo plan other.csv --out plan.json").exits(0);
        home.zia("--demo review --no-activity --xlsx r.xlsx --html r.html").exits(0);
    }
    home.zia("--demo apply other.csv --yes --journal both.json --record both.json").exits(2);
}

#[test]
fn a_workbook_with_decisions_is_not_replaced() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let rows = [["login", "decision", "reviewer"], [BOB, "keep", ALICE]];
    workbook.add_worksheet().set_name("accounts").unwrap().write_row_matrix(0, 0, rows).unwrap();
    let home = Home::new().with_file("r.xlsx", workbook.save_to_buffer().unwrap());
    home.zia("--demo review --no-activity --xlsx r.xlsx").exits(2).says("decisions");
}
