//! Passwords for a plan: from the variables that a roster names, or generated.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use zia_admin::generate_password;
use zia_admin::internal::{JobExt, csv_line, files};
use zia_model::internal::counted;
use zia_model::{Change, Password, PasswordNeed, Problem};

use super::{Planned, Purpose};
use crate::args::rosters::Running;
use crate::connection::Connection;
use crate::environment::variable;
use crate::error::{CliError, Result};
use crate::settings::Profiles;

pub(super) struct Passwords {
    file: Option<PathBuf>,
    /// Whether an account that lacks a password gets one that nobody knows.
    discards: bool,
    /// The file's lines, if it is there and is this job's.
    earlier: Option<String>,
    /// New lines for the file, by tenant.
    lines: HashMap<String, Vec<String>>,
}

impl Passwords {
    pub(super) fn new(running: &Running, purpose: Purpose<'_>) -> Self {
        Self {
            file: running.generate_passwords.clone(),
            discards: matches!(purpose, Purpose::Undo(_)),
            earlier: None,
            lines: HashMap::new(),
        }
    }

    pub(super) fn supply(&mut self, work: &mut Planned) -> Result<()> {
        refuse_credential_variables(work.plan.changes())?;
        if let Some(path) = &self.file {
            let part = format!("passwords {}", std::path::absolute(path).unwrap_or_default().display());
            if work.job.include(&part) {
                self.earlier = std::fs::read_to_string(path).ok();
            }
        }
        let tenant = work.connection.identity.tenant.clone();
        let mut discarded = 0;
        work.plan.supply_passwords(|change| match (change.password_env(), self.file.is_some()) {
            (Some(name), _) => {
                variable(name).map(|value| Password::new(value.trim_end_matches(['\r', '\n'])))
            }
            (None, true) if takes_generated(change) => self.generate(change.subject(), &tenant),
            (None, false) if self.discards && change.password_need() == PasswordNeed::Required => {
                discarded += 1;
                generate_password().ok()
            }
            (None, _) => None,
        });
        if discarded > 0 {
            let message =
                format!("{} will get a random password that nobody knows", counted(discarded, "account"));
            work.connection.ui.warn(
                &message,
                Some("Give --generate-passwords FILE to keep them, or set new ones afterwards."),
            );
        }
        Ok(())
    }

    /// A password from a cut-off run is used again, since its write may yet have arrived.
    fn generate(&mut self, login: &str, tenant: &str) -> Option<Password> {
        let start = csv_line([login, ""]);
        let end = csv_line(["", tenant]);
        let mut lines = self.earlier.iter().flat_map(|text| text.lines());
        if let Some(known) =
            lines.find_map(|line| line.strip_prefix(start.trim_end())?.strip_suffix(end.trim_end()))
        {
            return Some(Password::new(known));
        }
        let password = generate_password().ok()?;
        self.lines.entry(tenant.to_owned()).or_default().push(csv_line([login, password.expose(), tenant]));
        Some(password)
    }

    /// Finds out before the question, and before any journal, that the passwords have nowhere to go.
    pub(super) fn ensure_file_is_free(&self, approved: &[&Planned]) -> Result<()> {
        let has_lines = approved.iter().any(|work| self.lines.contains_key(&work.connection.identity.tenant));
        match &self.file {
            Some(path) if has_lines && self.earlier.is_none() && path.exists() => Err(CliError::usage(
                format!("{} already exists; nothing was changed", path.display()),
                "Name a new file for the passwords.",
            )),
            _ => Ok(()),
        }
    }

    /// Puts one tenant's generated passwords on disk, before any is sent.
    pub(super) fn store(&mut self, connection: &Connection) -> Result<()> {
        let (Some(path), Some(lines)) = (&self.file, self.lines.remove(&connection.identity.tenant)) else {
            return Ok(());
        };
        append(path, &lines, self.earlier.is_some()).map_err(|error| CliError::unwritable(path, error))?;
        self.earlier.get_or_insert_default();
        let count = counted(lines.len(), "password");
        connection
            .ui
            .note(&format!("Wrote {count} to {}. Hand them over, then delete the file.", path.display()));
        Ok(())
    }
}

/// A password that is in use is never replaced unasked.
fn takes_generated(change: &Change) -> bool {
    change.password_need() == PasswordNeed::Required
        || change
            .account_before()
            .is_none_or(|before| before.is_disabled() || before.password_changed().is_none())
}

fn append(path: &Path, lines: &[String], is_resumed: bool) -> std::io::Result<()> {
    let mut file = if is_resumed {
        std::fs::OpenOptions::new().append(true).open(path)?
    } else {
        files::create_new(path)?
    };
    let header = if is_resumed { "" } else { "login,password,tenant\n" };
    file.write_all((header.to_owned() + &lines.concat()).as_bytes())?;
    file.sync_all()
}

/// The rules know the standard credential variables. Only the profiles know their own.
fn refuse_credential_variables(changes: &[Change]) -> Result<()> {
    let mut named =
        changes.iter().filter_map(|change| Some((change.subject(), change.password_env()?))).peekable();
    let Some(profiles) = named.peek().and_then(|_| Profiles::load().ok()) else { return Ok(()) };
    named.find(|(_, name)| profiles.reads_variable(name)).map_or(Ok(()), |(login, name)| {
        let problem = Problem::invalid(
            "password-env",
            format!("password_env names {name}, which holds a profile's credentials"),
        );
        Err(problem
            .with_subject(login)
            .with_hint("Name a variable that holds only this account's first password.")
            .into())
    })
}
