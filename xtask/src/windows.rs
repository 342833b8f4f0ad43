//! Building for Windows from Linux, with MinGW.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::shell;

pub(crate) const TARGET: &str = "x86_64-pc-windows-gnu";
const DEBIAN_CARGO: &str = "/usr/bin/cargo";

/// Where the standard library for Windows comes from.
#[derive(Clone, Copy)]
pub(crate) enum Toolchain {
    Rustup,
    /// Debian's Rust, which builds it from source. It cannot unwind, so a panic ends the process.
    Debian,
}

impl Toolchain {
    pub(crate) fn find() -> Option<Self> {
        let prints =
            |program: &str, words: &str| shell::output(Command::new(program).args(words.split(' '))).ok();
        prints("x86_64-w64-mingw32-gcc", "--version")?;
        if prints("rustup", "target list --installed").is_some_and(|targets| targets.contains(TARGET)) {
            return Some(Self::Rustup);
        }
        let root = prints("/usr/bin/rustc", "--print sysroot")?;
        (Path::new(root.trim()).join("lib/rustlib/src/rust/library").exists()
            && Path::new(DEBIAN_CARGO).exists())
        .then_some(Self::Debian)
    }

    /// Adds what cargo and maturin both need to build for Windows.
    pub(crate) fn aim(self, mut command: Command) -> Command {
        command.args(["--target", TARGET, "--target-dir"]).arg(shell::target().join("windows"));
        if let Self::Debian = self {
            let variables = [
                ("CARGO", DEBIAN_CARGO),
                ("RUSTC", "/usr/bin/rustc"),
                ("RUSTC_BOOTSTRAP", "1"),
                ("CARGO_PROFILE_RELEASE_PANIC", "abort"),
            ];
            command.arg("-Zbuild-std=std,panic_abort").envs(variables);
        }
        command
    }

    pub(crate) fn binary() -> Result<PathBuf> {
        Ok(shell::target().join(format!("windows/{TARGET}/release/zia.exe")).canonicalize()?)
    }
}
