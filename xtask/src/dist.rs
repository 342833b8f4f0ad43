//! The archive for people who do not build from source.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::process::Command;

use anyhow::Result;
use clap::ValueEnum;
use clap_complete::Shell;

use crate::shell;

pub(crate) fn run() -> Result<()> {
    let name = format!("zia-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let (staging, archive) = (tempfile::tempdir()?, shell::target().join(format!("dist/{name}.tar.gz")));
    let folder = staging.path().join(&name);
    for made in [folder.join("man"), folder.join("completions"), shell::target().join("dist")] {
        fs::create_dir_all(made)?;
    }

    fs::copy(shell::release_binary()?, folder.join("zia"))?;
    clap_mangen::generate_to(zia_cli::command(), folder.join("man"))?;
    for kind in Shell::value_variants() {
        clap_complete::generate_to(*kind, &mut zia_cli::command(), "zia", folder.join("completions"))?;
    }
    let papers = ["README.md", "ARCHITECTURE.md", "LICENSE-APACHE", "LICENSE-MIT", "docs", "samples"];
    shell::run(Command::new("cp").arg("-R").args(papers).arg(&folder).current_dir(shell::root()))?;

    shell::run(Command::new("tar").arg("-czf").arg(&archive).arg("-C").arg(staging.path()).arg(name))?;
    println!("{}", archive.display());
    Ok(())
}
