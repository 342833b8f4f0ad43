//! The modules of zia-model and zia-admin import only downward, and by path.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::support::repository;

/// Each from the bottom up.
const MODEL: [&str; 13] = [
    "macros", "text", "words", "problem", "stored", "records", "snapshot", "wanted", "change", "plan",
    "rules", "review", "internal",
];
const ADMIN: [&str; 15] = [
    "error",
    "files",
    "passwords",
    "read",
    "client",
    "audit",
    "write",
    "connection",
    "settings",
    "job",
    "workflow",
    "roster",
    "reports",
    "protected",
    "internal",
];

fn sources(name: &str) -> PathBuf {
    repository().join("crates").join(name).join("src")
}

fn code_under(path: &Path) -> String {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| code_under(&entry.unwrap().path())).collect();
    }
    let source = std::fs::read_to_string(path.with_extension("rs")).unwrap();
    source.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The first name of a path, or of each path in a group such as `{text, words}`.
fn modules_in(path: &str) -> Vec<String> {
    let first_name = |path: &str| path.trim().chars().take_while(|c| c.is_alphanumeric()).collect();
    match path.strip_prefix('{').and_then(|group| group.split_once('}')) {
        Some((group, _)) => group.split(',').map(first_name).collect(),
        None => vec![first_name(path)],
    }
}

#[test]
fn each_layer_imports_only_those_below_it() {
    for (name, layers) in [("zia-model", &MODEL[..]), ("zia-admin", &ADMIN[..])] {
        let entries = sources(name).read_dir().unwrap().map(|entry| entry.unwrap().path());
        let modules: BTreeSet<_> =
            entries.map(|path| path.file_stem().unwrap().display().to_string()).collect();
        let listed = layers.iter().chain(&["lib"]).map(|layer| (*layer).to_owned()).collect();
        assert_eq!(modules, listed, "every module of {name} is a layer");

        for (height, layer) in layers.iter().enumerate() {
            let code = code_under(&sources(name).join(layer));
            assert!(!code.contains("super::super"), "{name}'s {layer} climbs out of its folder");
            for imported in code.split("crate::").skip(1).flat_map(modules_in) {
                assert!(
                    layers[..=height].contains(&imported.as_str()),
                    "{name}'s {layer} imports crate::{imported}"
                );
            }
        }
    }
}

#[test]
fn no_message_of_a_library_names_a_command_or_a_flag() {
    for name in ["zia-model", "zia-admin"] {
        let code = code_under(&sources(name));
        assert_eq!(["`zia ", " --", "(--"].into_iter().find(|sign| code.contains(sign)), None, "{name}");
    }
}
