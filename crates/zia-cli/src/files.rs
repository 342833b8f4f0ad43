//! Where zia keeps things, and reading and writing the files that a user names.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use zia_admin::files::private;
use zia_admin::roster::{self, ReadOptions, RosterFile};
use zia_model::Roster;

use crate::error::{CliError, Result};
use crate::output::Ui;
use crate::settings::variable;

fn base() -> Result<impl BaseStrategy> {
    etcetera::base_strategy::choose_native_strategy()
        .map_err(|_| CliError::usage("the home folder cannot be found", "Set HOME."))
}

pub(crate) fn data_folder() -> Result<PathBuf> {
    variable("ZIA_DATA_DIR").map_or_else(|| Ok(base()?.data_dir().join("zia")), |folder| Ok(folder.into()))
}

pub(crate) fn demo_state() -> Result<PathBuf> {
    variable("ZIA_DEMO_STATE").map_or_else(|| Ok(data_folder()?.join("demo.json")), |path| Ok(path.into()))
}

pub(crate) fn profiles() -> Result<PathBuf> {
    variable("ZIA_PROFILES")
        .map_or_else(|| Ok(base()?.config_dir().join("zia").join("profiles.yaml")), |path| Ok(path.into()))
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    zia_admin::files::read(path).map_err(|problem| CliError::from(problem).in_file(path))
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    zia_admin::files::decode_text(&read(path)?)
        .map(|(text, _)| text.into_owned())
        .map_err(|problem| CliError::from(problem).in_file(path))
}

/// The text of a plan or a journal. Its values go to a tenant, so its encoding is never guessed.
pub(crate) fn own_text(bytes: &[u8], path: &Path) -> Result<String> {
    match zia_admin::files::decode_text(bytes).map_err(|problem| CliError::from(problem).in_file(path))? {
        (text, None) => Ok(text.into_owned()),
        (_, Some(_)) => Err(CliError::usage(
            format!("{} is no longer UTF-8", path.display()),
            "Use the file exactly as zia wrote it.",
        )),
    }
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    private::replace(path, bytes).map_err(|error| CliError::unwritable(path, error))
}

/// Finds out before the work, and not after it, that its result would have nowhere to go.
pub(crate) fn ensure_writable(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match (folder.is_dir(), path.is_dir()) {
        (true, false) => Ok(()),
        (_, true) => Err(CliError::unwritable(path, "it is a folder")),
        (false, _) => Err(CliError::unwritable(path, "its folder does not exist")),
    }
}

/// The same for an output that must not replace one of the command's inputs.
pub(crate) fn ensure_output(path: &Path, inputs: &[&Path]) -> Result<()> {
    if path.canonicalize().is_ok_and(|output| {
        inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output))
    }) {
        return Err(CliError::usage(
            format!("{} is an input of this command", path.display()),
            "Write to another file.",
        ));
    }
    ensure_writable(path)
}

pub(crate) fn roster_options(path: &Path, ignored: &[String]) -> ReadOptions {
    ignored
        .iter()
        .fold(ReadOptions::default().with_format(roster::Format::of_path(path)), |options, column| {
            options.ignoring(column)
        })
}

/// The roster in `file`, after showing any warnings.
pub(crate) fn usable_roster(ui: &Ui, file: RosterFile, path: &Path) -> Result<Roster> {
    let (roster, warnings) = file.into_roster().map_err(|refusal| CliError::from(refusal).in_file(path))?;
    ui.problems(&warnings, Some(&path.display().to_string()));
    Ok(roster)
}
