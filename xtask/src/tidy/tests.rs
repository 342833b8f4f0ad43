//! Each rule, on code that breaks it and on the nearest code that does not.

use std::path::Path;

use super::rules::{self, Rule};
use super::source::Source;

fn hits_in(path: &str, text: &str) -> Vec<(usize, Rule)> {
    rules::hits(&Source::parse(Path::new(path), text).unwrap())
}

#[track_caller]
fn check(rule: Rule, untidy: &[&str], tidy: &[&str]) {
    let hits_of = |statement: &str| hits_in("src/a.rs", &format!("fn f() {{ {statement}; }}"));
    for statement in untidy {
        assert_eq!(hits_of(statement), [(1, rule)], "{statement}");
    }
    for statement in tidy {
        assert_eq!(hits_of(statement), [], "{statement}");
    }
}

#[test]
fn a_filter_for_an_if() {
    check(
        Rule::FilterAsIf,
        &["name.filter(|_| is_shown)", "name.filter(move |_| count > 1)"],
        &["name.filter(|name| name.is_empty())", "pairs.filter(|(_, b)| *b)", "name.map(|_| 1)"],
    );
}

#[test]
fn several_bindings_on_a_line() {
    check(
        Rule::TupleBinding,
        &["let (a, mut b) = (x, y)", "let (a, b): (u8, u8) = (1, 2)", "(self.a, b) = (x, y)"],
        &[
            "let (a, b) = pair()",
            "(a, b) = pair()",
            "let pair = (x, y)",
            "let (Some(a), Some(b)) = (x, y) else { return }",
            "if let (Some(a), true) = (x, y) {}",
        ],
    );
}

#[test]
fn booleans_in_order() {
    check(
        Rule::OrderedBooleans,
        &["a.is_doubtful() <= b.is_doubtful()", "was > self.has_role", "!is_old < new", "has_role(a) >= b"],
        &["a.is_doubtful() == b.is_doubtful()", "a.rank() <= b.rank()", "is_old && issued < hash"],
    );
}

#[test]
fn a_bare_boolean_among_arguments() {
    check(
        Rule::BareBoolean,
        &["reader.plan(sheet, true)", "draw(false, true, row)"],
        &["file.read(true)", "Some(false)", "row.insert(key, true)", "plan(sheet, is_fresh)"],
    );
}

#[test]
fn a_fold_for_a_loop() {
    check(
        Rule::FoldAsLoop,
        &["rows.iter().fold(start, add)", "rows.into_iter().fold(start, add)", "text.lines().for_each(show)"],
        &["text::fold(login)", "rows.iter().map(width).fold(0.0, f64::max)", "for row in rows.iter() {}"],
    );
}

#[test]
fn an_extend_for_an_if() {
    check(
        Rule::ExtendAsIf,
        &["all.extend(is_new.then(make))", "all.extend((count > 1).then_some(one))"],
        &["all.extend(others)", "let one = is_new.then(make)"],
    );
}

#[test]
fn hidden_items() {
    check(
        Rule::DocHidden,
        &[
            "#[doc(hidden)] pub fn g() {}",
            "impl A { #[cfg_attr(unix, doc(hidden))] pub fn g() {} }",
            "getters! { #[doc(hidden)] ref name: &str; }",
        ],
        &["#[doc = \"hidden\"] pub fn g() {}", "#[doc(alias = \"hidden\")] pub fn g() {}"],
    );
}

#[test]
fn only_the_internal_module_of_a_crate_may_be_hidden() {
    let hit = [(1, Rule::DocHidden)];
    assert_eq!(hits_in("a/src/lib.rs", "#[doc(hidden)] pub mod internal;"), []);
    assert_eq!(hits_in("a/src/lib.rs", "#[doc(hidden)] pub mod internal { pub use a::B; }"), []);
    assert_eq!(hits_in("a/src/lib.rs", "#[doc(hidden)] pub use internal::run;"), []);
    assert_eq!(hits_in("a/src/lib.rs", "#[doc(hidden)] pub use files::read;"), hit);
    assert_eq!(hits_in("a/src/lib.rs", "#[doc(hidden)] pub mod files;"), hit);
    assert_eq!(hits_in("a/src/lib.rs", "pub mod internal { #[doc(hidden)] pub use a::B; }"), hit);
    assert_eq!(hits_in("a/src/lib.rs", "pub mod files { #[doc(hidden)] pub mod internal; }"), hit);
    assert_eq!(hits_in("a/src/files.rs", "#[doc(hidden)] pub mod internal;"), hit);
    assert_eq!(hits_in("a/src/files.rs", "#![doc(hidden)]"), hit);
}

#[test]
fn branching_on_an_id() {
    check(
        Rule::BranchOnId,
        &[
            r#"problem.id() == "syntax""#,
            "fields::PASSWORD_REQUIRED != problem.id()",
            r#"match problem.id() { "a" | "b" if is_late => 1, _ => 2 }"#,
            "match problem.id() { NO_SUCH_ADMIN => 1, _ => 2 }",
            r#"matches!(problem.id(), "a" | "b")"#,
            r#"if let "a" = problem.id() {}"#,
        ],
        &[
            "role.id() == other.id()",
            "role.id() == None",
            "match role.id() { Some(id) => 1, None => 2 }",
            "matches!(role.id(), Some(_))",
            r#"role.name() == "Help Desk""#,
        ],
    );
}

#[test]
fn code_inside_macros_counts() {
    check(
        Rule::BareBoolean,
        &[
            r#"format!("{} {b}", draw(a, true), b = 1)"#,
            "vec![draw(a, true); 3]",
            r#"json!({"a": [{"b": draw(a, true)}]})"#,
        ],
        &["assert_eq!(a, true)", r#"println!("draw(a, true)")"#],
    );
}

#[test]
fn tests_are_left_alone() {
    assert_eq!(hits_in("src/a.rs", "#[cfg(test)] mod tests { fn f() { draw(a, true) } }"), []);
    assert_eq!(hits_in("src/a.rs", "#[tokio::test] async fn f() { draw(a, true) }"), []);
    assert_eq!(hits_in("src/a.rs", "#[cfg(not(test))] fn f() { draw(a, true) }").len(), 1);
}

#[test]
fn a_hit_in_a_chain_has_its_own_line() {
    let text = "fn f() {\n    name\n        .filter(|_| is_shown)\n}";
    assert_eq!(hits_in("src/a.rs", text), [(3, Rule::FilterAsIf)]);
}
