//! Each release's own examples and library tests, compiled against today's crates.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell;

const LIBRARIES: [&str; 4] = ["zia-model", "zia-transport", "zia-admin", "zia-sim"];

pub(super) fn build() -> Result<()> {
    for commit in fs::read_to_string(shell::root().join("tests/release/commit.txt"))?.split_whitespace() {
        build_release(commit).with_context(|| format!("cannot build the examples and tests of {commit}"))?;
        println!("the examples and tests of {commit} build");
    }
    Ok(())
}

fn build_release(commit: &str) -> Result<()> {
    let folder = shell::target().join("compat").join(commit);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;

    // Today's workspace, with each library's examples and tests put back as they were released.
    let archive = folder.join("release.tar");
    let mut export = Command::new("git");
    export.current_dir(shell::root()).args(["archive", commit, "--output"]).arg(&archive).arg("crates");
    shell::run(export).context("the release's commit must be in this clone's history")?;
    shell::run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
    // Under a name of its own, or cargo would take one workspace's build for another's.
    let crates = format!("released-{commit}");
    fs::rename(folder.join("crates"), folder.join(&crates))?;
    fs::remove_dir_all(folder.join(&crates).join("zia-cli"))?;
    for library in LIBRARIES {
        let today = shell::root().join("crates").join(library);
        let released = folder.join(&crates).join(library);
        fs::remove_dir_all(released.join("src"))?;
        let sources =
            ["src", "templates"].map(|name| today.join(name)).into_iter().filter(|path| path.exists());
        shell::run(Command::new("cp").arg("-R").args(sources).arg(&released))?;
        fs::write(
            released.join("Cargo.toml"),
            without_examples(&fs::read_to_string(today.join("Cargo.toml"))?),
        )?;
    }
    let manifest = fs::read_to_string(shell::root().join("Cargo.toml"))?;
    fs::write(
        folder.join("Cargo.toml"),
        manifest.replace(", \"xtask\"]", "]").replace("crates/", &format!("{crates}/")),
    )?;
    fs::copy(shell::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;

    let mut check = shell::cargo("check --quiet --offline --workspace --examples --tests");
    shell::run(check.current_dir(&folder).env("CARGO_TARGET_DIR", shell::target()))
}

/// Today's manifest may list examples that the release lacks. Cargo finds the others by itself.
fn without_examples(manifest: &str) -> String {
    let sections = manifest.split("\n\n").filter(|section| !section.starts_with("[[example]]"));
    sections.collect::<Vec<_>>().join("\n\n")
}
