//! The virtual environment with Zscaler's SDK.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use serde_json::Value;

use crate::sandbox::{Sandbox, Tenant};
use crate::shell;

fn folder() -> PathBuf {
    shell::root().join("xtask/python")
}

pub(crate) struct Python(PathBuf);

impl Python {
    pub(crate) fn install() -> Result<Self> {
        let environment = shell::target().join("venv");
        let python = environment.join("bin/python");
        if !python.exists() {
            shell::run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
        }
        let pip = "-m pip install --quiet --disable-pip-version-check --requirement requirements.txt";
        shell::run(Command::new(&python).args(pip.split(' ')).current_dir(folder()))?;
        Ok(Self(python))
    }

    pub(crate) fn module(&self, name: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.args(["-m", name]);
        command
    }

    /// Installs a package into `folder` for its data alone, without what its code needs.
    pub(crate) fn unpack(&self, package: &str, folder: &Path) -> Result<()> {
        let pip = "install --quiet --disable-pip-version-check --no-deps --upgrade --target";
        shell::run(self.module("pip").args(pip.split(' ')).arg(folder).arg(package))
    }

    /// Builds the release binary, and packs it into a wheel in `out`. Only this needs maturin and zig.
    pub(crate) fn wheel(&self, out: &Path) -> Result<Command> {
        shell::run(self.module("pip").args([
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "maturin>=1.9,<2",
            "ziglang>=0.14,<0.16",
        ]))?;
        let mut maturin = shell::without_own_variables(Command::new(self.0.with_file_name("maturin")));
        maturin
            .env("CARGO_ZIGBUILD_PYTHON_PATH", &self.0)
            .args(["build", "--release", "--locked", "--out"])
            .arg(out)
            .current_dir(shell::root());
        Ok(maturin)
    }

    /// The SDK, carrying out `steps` in one sign-in. It prints a list of their results.
    pub(crate) fn sdk(&self, sandbox: &Sandbox, tenant: &Tenant, steps: &Value) -> Command {
        let mut command = sandbox.command(&self.0);
        command.arg(folder().join("sdk.py")).arg(steps.to_string());
        tenant.aim(command)
    }

    /// The SDK's ZIdentity client. It prints the logins that are in the group afterwards.
    pub(crate) fn identity(&self, sandbox: &Sandbox, tenant: &Tenant, arguments: &[&str]) -> Command {
        let mut command = sandbox.command(&self.0);
        command.arg("-B").arg(folder().join("identity.py")).args(arguments);
        tenant.aim(command)
    }
}

pub(crate) fn lint() -> Result<()> {
    let python = Python::install()?;
    ["ruff check", "ruff format --check", "mypy ."].iter().try_for_each(|tool| {
        shell::run(Command::new(&python.0).arg("-m").args(tool.split(' ')).current_dir(folder()))
    })
}

/// The schema comes with the package, so nothing is fetched.
pub(crate) fn check_workflows() -> Result<()> {
    let mut check = Python::install()?.module("check_jsonschema");
    check.args([
        "--builtin-schema",
        "vendor.github-workflows",
        "samples/pipeline/zia.yml",
        ".github/workflows/ci.yml",
    ]);
    shell::run(check.current_dir(shell::root()))
}
