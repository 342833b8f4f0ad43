//! The entry points for the binary and for generating manuals. They are no stable interface.

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use crate::app::App;
use crate::args::{self, Cli};
use crate::commands;
use crate::error::{CliError, Exit};

/// Runs `zia` on the process's arguments.
pub fn run() -> ExitCode {
    let matches = command().get_matches_from(args::with_lone_flags_filled(std::env::args_os().collect()));
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let app = App::new(cli.global);
    let exit = match tokio::runtime::Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => {
            let exit = runtime.block_on(app.run(commands::dispatch(&app, cli.command)));
            // A name look-up that still hangs must not keep the process alive.
            runtime.shutdown_background();
            exit
        }
        Err(error) => app.ui.fail(&CliError::new(
            Exit::Failed,
            format!("cannot start: {error}"),
            "Check the limits on open files.",
        )),
    };
    app.ui.end_progress();
    ExitCode::from(exit as u8)
}

/// The command tree.
pub fn command() -> clap::Command {
    args::help::grouped(Cli::command())
}
