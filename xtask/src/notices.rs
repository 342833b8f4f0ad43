//! The licence notices of everything that is linked into the binary.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::shell;

/// maturin packs it by the pattern in `pyproject.toml`.
pub(crate) const FILE: &str = "LICENSE-THIRD-PARTY";
const NOTICE_NAMES: [&str; 5] = ["license", "licence", "copying", "copyright", "notice"];
const INTRODUCTION: &str = "The zia binary contains the following software, under these licences.

The Rust standard library, copyright The Rust Project Developers, is under MIT OR Apache-2.0:
see LICENSE-MIT and LICENSE-APACHE for the terms.
";
const MINGW: &str = "/usr/share/doc/mingw-w64-common/copyright";

/// Writes the notices for a build for `target`, or else for this machine.
pub(crate) fn write(target: Option<&str>) -> Result<()> {
    let target_flag = target.map(|target| format!(" --target {target}")).unwrap_or_default();
    let tree = format!(
        "tree --locked --package zia-cli --edges normal,no-proc-macro --prefix none --format {{p}}{target_flag}"
    );
    let tree = shell::output(shell::cargo(&tree))?;
    let linked: BTreeSet<_> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();
    let metadata: Value = shell::output(shell::cargo("metadata --locked --format-version 1"))?.parse()?;

    // Many crates have the same text, which is given once.
    let mut owners: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        let text = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", text("name"), text("version"));
        if package["source"].is_null() || !linked.contains(name.as_str()) {
            continue;
        }
        let folder = Path::new(text("manifest_path")).parent().context("a manifest has no folder")?;
        let mut notices = Vec::new();
        for file in notices_in(folder)? {
            notices.push(String::from_utf8_lossy(&fs::read(file)?).trim().replace("\r\n", "\n"));
        }
        if notices.is_empty() {
            ensure!(text("license").contains("MIT"), "{name} has no licence file, and is not under MIT");
            notices.push(format!(
                "By {}, under the terms in LICENSE-MIT. Its package has no notice of its own.",
                package["authors"]
            ));
        }
        for notice in notices {
            owners.entry(notice).or_default().push(format!("{name} ({})", text("license")));
        }
    }
    ensure!(!owners.is_empty(), "no linked crate was found");
    if target.is_some_and(|target| target.ends_with("windows-gnu")) {
        let notice =
            fs::read_to_string(MINGW).with_context(|| format!("cannot read MinGW's notice, {MINGW}"))?;
        owners.insert(notice, vec!["The MinGW-w64 runtime".to_owned()]);
    }

    let mut sections: Vec<_> = owners.into_iter().map(|(notice, names)| (names.join("\n"), notice)).collect();
    sections.sort();
    let mut file = INTRODUCTION.to_owned();
    for (names, notice) in sections {
        write!(file, "\n{}\n{names}\n\n{notice}\n", "=".repeat(79))?;
    }
    Ok(fs::write(shell::root().join(FILE), file)?)
}

/// At any depth, since a crate can bundle another project's code.
fn notices_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_in_licence_folder = folder.ends_with("LICENSES") || folder.ends_with("licenses");
        if path.is_dir() {
            found.extend(notices_in(&path)?);
        } else if is_in_licence_folder
            || (NOTICE_NAMES.iter().any(|start| name.starts_with(start)) && !name.ends_with(".rs"))
        {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}
