//! The archives and wheels for people who do not build from source.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use clap::ValueEnum;
use clap_complete::Shell;

use crate::python::Python;
use crate::shell;
use crate::windows::Toolchain;

pub(crate) fn run() -> Result<()> {
    let python = Python::install()?;
    let out = shell::target().join("dist");
    fs::create_dir_all(&out)?;

    shell::run(python.wheel(&out)?)?;
    let (staging, name) = stage(&shell::target().join("release/zia"), &format!("{ARCH}-{OS}"))?;
    clap_mangen::generate_to(zia_cli::command(), folder_in(staging.path(), &format!("{name}/man"))?)?;
    shell::run(
        Command::new("tar")
            .arg("-czf")
            .arg(out.join(format!("{name}.tar.gz")))
            .arg(name)
            .current_dir(&staging),
    )?;

    match Toolchain::find() {
        Some(toolchain) => {
            shell::run(toolchain.aim(python.wheel(&out)?))?;
            let (staging, name) = stage(&Toolchain::binary()?, "x86_64-windows")?;
            shell::run(
                python
                    .module("zipfile")
                    .arg("-c")
                    .arg(out.join(format!("{name}.zip")))
                    .arg(name)
                    .current_dir(&staging),
            )?;
        }
        None => println!("Nothing is made for Windows, as its tools are missing: see docs/install.md."),
    }
    for file in out.read_dir()? {
        println!("{}", file?.path().display());
    }
    Ok(())
}

fn folder_in(parent: &Path, name: &str) -> Result<PathBuf> {
    fs::create_dir_all(parent.join(name))?;
    Ok(parent.join(name))
}

/// A temporary folder, and the name of the one in it that holds the binary and its papers.
fn stage(binary: &Path, platform: &str) -> Result<(tempfile::TempDir, String)> {
    let staging = tempfile::tempdir()?;
    let name = format!("zia-{}-{platform}", env!("CARGO_PKG_VERSION"));
    let completions = folder_in(staging.path(), &format!("{name}/completions"))?;
    for kind in Shell::value_variants() {
        clap_complete::generate_to(*kind, &mut zia_cli::command(), "zia", &completions)?;
    }
    let papers = ["README.md", "ARCHITECTURE.md", "LICENSE-APACHE", "LICENSE-MIT", "docs", "samples"];
    shell::run(
        Command::new("cp")
            .arg("-R")
            .arg(binary)
            .args(papers)
            .arg(staging.path().join(&name))
            .current_dir(shell::root()),
    )?;
    Ok((staging, name))
}
