//! Running other programs.

use std::borrow::BorrowMut;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub(crate) fn root() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

pub(crate) fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), |folder| root().join(folder))
}

/// Cargo, without the variables that it gave this program. Build scripts watch those, and would run again.
pub(crate) fn cargo(words: &str) -> Command {
    let mut cargo = without_own_variables(Command::new(env!("CARGO")));
    cargo.args(words.split(' ')).current_dir(root());
    cargo
}

pub(crate) fn without_own_variables(mut command: Command) -> Command {
    for (name, _) in std::env::vars()
        .filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        command.env_remove(name);
    }
    command
}

pub(crate) fn run(mut command: impl BorrowMut<Command>) -> Result<()> {
    let command = command.borrow_mut();
    let status = command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(status.success(), "{} failed ({status})", describe(command));
    Ok(())
}

/// The standard output of a command that must succeed.
pub(crate) fn output(mut command: impl BorrowMut<Command>) -> Result<String> {
    let command = command.borrow_mut();
    let output = command.output().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(
        output.status.success(),
        "{} failed:\n{}",
        describe(command),
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

fn describe(command: &Command) -> String {
    format!("{:?} {:?}", command.get_program(), command.get_args())
}

pub(crate) fn debug_binary() -> Result<PathBuf> {
    run(cargo("build --quiet --locked --workspace --bin zia"))?;
    Ok(target().join("debug/zia"))
}

pub(crate) fn release_binary() -> Result<PathBuf> {
    run(cargo("build --release --locked --package zia-cli"))?;
    Ok(target().join("release/zia"))
}
