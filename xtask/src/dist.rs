//! The archives and wheels for people who do not build from source.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use clap_complete::Shell;

use crate::python::Python;
use crate::windows::{self, Toolchain};
use crate::{notices, shell};

/// That of RHEL 7, which is what `manylinux2014` stands for.
const NEWEST_GLIBC: [u32; 2] = [2, 17];

pub(crate) fn run() -> Result<()> {
    let python = Python::install()?;
    let out = shell::target().join("dist");
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    fs::create_dir_all(&out)?;

    // zig links against an older C library than this machine has.
    let target = format!("{ARCH}-unknown-linux-gnu");
    notices::write(Some(&target))?;
    shell::run(python.wheel(&out)?.args(["--zig", "--compatibility", "manylinux2014", "--target", &target]))?;
    let binary = shell::target().join(format!("{target}/release/zia"));
    ensure_old_glibc_will_do(&binary)?;
    let (staging, name) = stage(&binary, &format!("{ARCH}-{OS}"))?;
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
            notices::write(Some(windows::TARGET))?;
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
    fs::remove_file(shell::root().join(notices::FILE))?;
    for file in out.read_dir()? {
        let path = file?.path();
        let mut list = if path.extension().is_some_and(|end| end == "gz") {
            Command::new("tar")
        } else {
            python.module("zipfile")
        };
        let flag = if list.get_program() == "tar" { "-tf" } else { "-l" };
        ensure!(
            shell::output(list.arg(flag).arg(&path))?.contains(notices::FILE),
            "{} lacks the notices",
            path.display()
        );
        println!("{}", path.display());
    }
    Ok(())
}

fn ensure_old_glibc_will_do(binary: &Path) -> Result<()> {
    let symbols = shell::output(Command::new("objdump").arg("-T").arg(binary))?;
    let version = |rest: &str| -> Vec<u32> {
        let number = rest.split(|c: char| !c.is_ascii_digit() && c != '.').next().unwrap_or_default();
        number.split('.').filter_map(|part| part.parse().ok()).collect()
    };
    let newest = symbols.split("GLIBC_").skip(1).map(version).max().unwrap_or_default();
    ensure!(!newest.is_empty() && newest[..] <= NEWEST_GLIBC[..], "the binary needs glibc {newest:?}");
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
    let papers = [
        "README.md",
        "ARCHITECTURE.md",
        "CONTRIBUTING.md",
        "SECURITY.md",
        "LICENSE-APACHE",
        "LICENSE-MIT",
        notices::FILE,
        "docs",
        "samples",
    ];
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
