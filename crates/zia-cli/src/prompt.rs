//! Asking the person at the terminal.

use std::io::{self, BufRead, IsTerminal, Read};

use zia_model::Password;

use crate::app::App;
use crate::error::{CliError, Exit, Result};

const MAX_PASSWORD_BYTES: u64 = 4_096;

fn has_terminal() -> bool {
    io::stdin().is_terminal()
}

/// Where a command gets a password.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PasswordSource {
    None,
    /// A hidden prompt, if there is a terminal.
    Prompt,
    Stdin,
}

impl PasswordSource {
    /// The same, unless `--password-stdin` was given.
    pub(crate) fn or_stdin(self, is_given: bool) -> Self {
        if is_given { Self::Stdin } else { self }
    }
}

pub(crate) fn password(app: &App, source: PasswordSource) -> Result<Option<Password>> {
    let unreadable = |error: io::Error| {
        CliError::usage(format!("cannot read the password: {error}"), "Pipe it in, with --password-stdin.")
    };
    let from_stdin = source == PasswordSource::Stdin;
    if has_terminal() && (from_stdin || (source == PasswordSource::Prompt && !app.global.dry_run)) {
        let first = rpassword::prompt_password("Password (empty to set none): ").map_err(unreadable)?;
        if !first.is_empty() && rpassword::prompt_password("Password again: ").map_err(unreadable)? != first {
            return Err(CliError::usage("the two passwords differ", "Run the command again."));
        }
        return Ok((!first.is_empty()).then(|| Password::new(first)));
    }
    if !from_stdin {
        return Ok(None);
    }
    let mut line = String::new();
    io::stdin().lock().take(MAX_PASSWORD_BYTES).read_line(&mut line).map_err(unreadable)?;
    match line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']) {
        "" => Err(CliError::usage(
            "--password-stdin found no password on standard input",
            "Pipe it in, as one line.",
        )),
        text => Ok(Some(Password::new(text))),
    }
}

pub(crate) async fn confirm(app: &App, question: &str) -> Result<()> {
    if !has_terminal() {
        return Err(CliError::usage(
            "there is no terminal to confirm on; nothing was changed",
            "Add --yes to go ahead, or --dry-run to only look.",
        ));
    }
    app.ui.ask(&format!("{question} [y/N] "));
    // Its own thread, so that Ctrl-C is still heard and the login is still ended.
    let (sender, answer) = tokio::sync::oneshot::channel();
    std::thread::spawn(move || sender.send(io::stdin().lines().next()));
    match answer.await {
        Ok(Some(Ok(line))) if ["y", "yes"].contains(&line.trim().to_lowercase().as_str()) => Ok(()),
        _ => Err(CliError::new(Exit::BadInput, "not confirmed; nothing was changed", "")),
    }
}
