//! The rosters that commands are given.

use std::path::Path;

use zia_admin::roster::{Format, ReadOptions, RosterFile};
use zia_model::{Problem, Roster};

use crate::app::App;
use crate::args::review::StandingRoster;
use crate::error::{CliError, Result};
use crate::files;
use crate::output::Ui;

pub(super) fn roster_file(app: &App, path: &Path, ignored: &[String]) -> RosterFile {
    match files::bytes_of(path) {
        Ok(bytes) => RosterFile::parse(&bytes, &roster_options(app, path, ignored)),
        Err(problem) => problem.into(),
    }
}

pub(super) fn roster_options(app: &App, path: &Path, ignored: &[String]) -> ReadOptions {
    let mut options = ReadOptions::default()
        .with_format(Format::of_path(path))
        .with_encoding(app.global.encoding)
        .with_path(path);
    for column in ignored {
        options = options.ignoring(column);
    }
    options
}

/// The roster in `file`, and the warnings that this has shown.
pub(super) fn usable_roster(ui: &Ui, file: RosterFile, path: &Path) -> Result<(Roster, Vec<Problem>)> {
    let (roster, warnings) = file.into_roster().map_err(|refusal| CliError::from(refusal).in_file(path))?;
    ui.problems(&warnings, Some(&path.display().to_string()));
    Ok((roster, warnings))
}

pub(super) fn standing_roster(app: &App, args: &StandingRoster) -> Result<Option<Roster>> {
    let load = |path: &Path| {
        usable_roster(&app.ui, roster_file(app, path, &args.ignored), path).map(|(roster, _)| roster)
    };
    args.roster.as_deref().map(load).transpose()
}
