//! The ways in which people get zia, tried outside the checkout.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::sandbox::Sandbox;
use crate::shell;

const LIBRARIES: [&str; 4] = ["zia-model", "zia-transport", "zia-admin", "zia-sim"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// It shares one build folder, so that dependencies are compiled once.
fn cargo_in(folder: &Path, words: &str) -> Command {
    let mut cargo = shell::cargo(words);
    cargo.current_dir(folder).env("CARGO_TARGET_DIR", shell::target().join("install-check"));
    cargo
}

pub(crate) fn run() -> Result<()> {
    let outside = tempfile::tempdir()?;
    let outside = outside.path();

    let url = format!("file://{}", shell::root().display());
    shell::run(cargo_in(outside, "install --debug --locked --root from-git zia-cli --git").arg(url))?;
    ensure_applies_roster(&outside.join("from-git/bin/zia"))?;
    println!("ok  installed from the last commit");

    unpack_crates(outside)?;
    shell::run(cargo_in(outside, &format!("install --debug --root from-crates --path zia-cli-{VERSION}")))?;
    ensure_applies_roster(&outside.join("from-crates/bin/zia"))?;
    println!("ok  installed from the packaged crates");

    ensure_builds_without(
        outside,
        "zia-model",
        "zia_model::Rules::standard()",
        &["tokio", "async-trait", "futures-core"],
    )?;
    let replay = "zia_transport::Fixture::parse(\"\").map(zia_transport::Replay::new)";
    ensure_builds_without(outside, "zia-transport", replay, &["rustls", "reqwest", "aws-lc-sys"])?;
    let intent = "zia_admin::model::Intent::delete_account(\"jo@example.com\")";
    ensure_builds_without(outside, "zia-admin", intent, &["rustls", "calamine"])
}

/// The packaged crates stand in for the registry's.
fn unpack_crates(outside: &Path) -> Result<()> {
    shell::run(shell::cargo("package --workspace --exclude xtask --locked --no-verify --allow-dirty"))?;
    for name in LIBRARIES.into_iter().chain(["zia-cli"]) {
        let package = shell::target().join(format!("package/{name}-{VERSION}.crate"));
        shell::run(Command::new("tar").arg("-xzmf").arg(package).current_dir(outside))?;
    }
    let patches = LIBRARIES.map(|name| format!("{name}.path = \"{name}-{VERSION}\"\n"));
    fs::create_dir(outside.join(".cargo"))?;
    Ok(fs::write(outside.join(".cargo/config.toml"), format!("[patch.crates-io]\n{}", patches.concat()))?)
}

fn ensure_applies_roster(zia: &Path) -> Result<()> {
    let sandbox = Sandbox::new(zia)?;
    fs::copy(shell::root().join("samples/roster.csv"), sandbox.path("roster.csv"))?;
    let result = shell::output(sandbox.zia("--demo apply roster.csv --yes"))?;
    ensure!(result.contains("3 done, 0 failed"), "{result}");
    Ok(())
}

fn ensure_builds_without(outside: &Path, library: &str, expression: &str, unwanted: &[&str]) -> Result<()> {
    let folder = outside.join(format!("uses-{library}"));
    fs::create_dir_all(folder.join("src"))?;
    let manifest = format!(
        "[package]\nname = \"embedder\"\nedition = \"2024\"\n\n\
         [dependencies]\n{library} = {{ version = \"0.1\", default-features = false }}\n"
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::write(folder.join("src/main.rs"), format!("fn main() {{ println!(\"{{:?}}\", {expression}); }}"))?;

    shell::output(cargo_in(&folder, "run"))?;
    let tree = shell::output(cargo_in(&folder, "tree --edges normal --prefix none"))?;
    let found: Vec<_> = tree
        .lines()
        .filter(|line| unwanted.iter().any(|name| line.starts_with(&format!("{name} "))))
        .collect();
    ensure!(found.is_empty(), "{library} brings in {found:?}");
    println!("ok  an outside crate on {library} builds without {}", unwanted.join(", "));
    Ok(())
}
