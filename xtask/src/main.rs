//! Development tasks, run as `cargo xtask`.

mod bench;
mod browser;
mod compat;
mod conformance;
mod dist;
mod generate;
mod identity_conformance;
mod install;
mod interop;
mod notices;
mod problems;
mod python;
mod sandbox;
mod shell;
mod tidy;
mod vendor_model;
mod windows;

use std::path::PathBuf;

use clap::Parser;

/// Development tasks for zia
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run everything that CI runs
    Ci,
    /// Fail if a library item, a flag, a JSON key or an id of any release is gone or has changed
    Compat {
        /// Afterwards, add today's to those of the releases
        #[arg(long)]
        record: bool,
    },
    /// Fail on code that has a plainer form, and say what to write instead
    Tidy,
    /// Feed recorded responses of a real tenant through the client's decoding
    Conformance {
        /// A folder of JSON lists of {method, target, status, headers, body}
        folder: PathBuf,
    },
    /// Check that zia and Zscaler's Python SDK read each other's changes
    Interop,
    /// Check zia's requests and the simulator's replies against Zscaler's description of its API
    VendorModel,
    /// Check the Python files with ruff and mypy
    LintPython,
    /// Check the GitHub Actions files against that service's schema
    Workflows,
    /// Test the review page in headless Chromium
    Browser {
        /// Also save the page here: wide, narrow and printed
        #[arg(long, value_name = "FOLDER")]
        pictures: Option<PathBuf>,
    },
    /// Time the release binary beside Zscaler's Python SDK
    Bench {
        /// Only the benchmarks whose name contains this
        filter: Option<String>,
    },
    /// Write the command reference, the table of problem ids and the roster's schema
    Generate {
        /// Fail if they are out of date, and write nothing
        #[arg(long)]
        check: bool,
    },
    /// Make the wheels, and archives of the binary with its man pages and completions
    Dist,
    /// Write LICENSE-THIRD-PARTY, for a wheel that is built on this machine without `dist`
    Notices,
    /// Install from git and from packaged crates, and build outside crates on the libraries
    InstallCheck,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Ci => shell::run(std::process::Command::new(shell::root().join(".ci/run"))),
        Task::Compat { record } => compat::run(record),
        Task::Tidy => tidy::run(),
        Task::Conformance { folder } => conformance::run(&folder),
        Task::Interop => interop::run(),
        Task::VendorModel => vendor_model::run(),
        Task::LintPython => python::lint(),
        Task::Workflows => python::check_workflows(),
        Task::Browser { pictures } => browser::run(pictures.as_deref()),
        Task::Bench { filter } => bench::run(&filter.unwrap_or_default()),
        Task::Generate { check } => generate::run(check),
        Task::Dist => dist::run(),
        Task::Notices => notices::write(None),
        Task::InstallCheck => install::run(),
    }
}
