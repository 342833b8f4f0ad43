//! An empty home folder, and simulated tenants to run against.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};
use serde_json::Value;

/// Programs that run in it see none of the developer's own credentials or files.
pub(crate) struct Sandbox {
    folder: tempfile::TempDir,
    zia: PathBuf,
}

impl Sandbox {
    pub(crate) fn new(zia: &Path) -> Result<Self> {
        Ok(Self { folder: tempfile::tempdir()?, zia: zia.to_owned() })
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().env("HOME", self.folder.path()).current_dir(self.folder.path());
        command
    }

    pub(crate) fn zia(&self, words: &str) -> Command {
        let mut command = self.command(&self.zia);
        command.args(words.split_whitespace());
        command
    }

    pub(crate) fn serve(&self, flags: &str) -> Result<Tenant> {
        self.serve_with(&flags.split_whitespace().map(str::to_owned).collect::<Vec<_>>())
    }

    pub(crate) fn serve_with(&self, flags: &[String]) -> Result<Tenant> {
        let mut command = self.zia("sim serve -o json");
        command.args(flags);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut tenant = Tenant { child, variables: BTreeMap::new() };
        let line = tenant.child.stdout.as_mut().and_then(|output| BufReader::new(output).lines().next());
        tenant.variables = serde_json::from_str(&line.context("the simulator did not start")??)?;
        Ok(tenant)
    }
}

pub(crate) struct Tenant {
    child: Child,
    variables: BTreeMap<String, String>,
}

impl Tenant {
    pub(crate) fn url(&self) -> &str {
        &self.variables["ZIA_OVERRIDE_URL"]
    }

    /// Points `command` at it.
    pub(crate) fn aim(&self, mut command: Command) -> Command {
        command.envs(&self.variables);
        command
    }

    pub(crate) fn stats(&self) -> Result<Value> {
        let mut stream = TcpStream::connect(self.url().trim_start_matches("http://"))?;
        let mut reply = String::new();
        stream.write_all(b"GET /_sim/stats HTTP/1.0\r\n\r\n")?;
        stream.read_to_string(&mut reply)?;
        Ok(reply.split_once("\r\n\r\n").context("the simulator gave no statistics")?.1.parse()?)
    }
}

impl Drop for Tenant {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
