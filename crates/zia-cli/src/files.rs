//! Reading and writing the files that a user names.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use zia_admin::internal::{ProtectedFile, files};
use zia_model::{Problem, Timestamp};

use crate::app::App;
use crate::environment;
use crate::error::{CliError, Result};

/// A file's bytes. `-` is standard input.
pub(crate) fn bytes_of(path: &Path) -> Result<Vec<u8>, Problem> {
    static IS_INPUT_TAKEN: AtomicBool = AtomicBool::new(false);
    if path != Path::new("-") {
        files::read(path)
    } else if IS_INPUT_TAKEN.swap(true, Ordering::Relaxed) {
        Err(Problem::invalid("unreadable", "standard input can stand for only one file")
            .with_hint("Give the other by its name."))
    } else {
        files::read_from(std::io::stdin().lock())
    }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    bytes_of(path).map_err(|problem| CliError::from(problem).in_file(path))
}

/// The text of a file of settings or secrets.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    // A message about its encoding would quote some of it.
    let unreadable =
        |_| CliError::usage(format!("{} is not UTF-8 text", path.display()), "Save it as UTF-8.");
    zia_admin::files::decode_text(&read(path)?, None).map(|(text, _)| text.into_owned()).map_err(unreadable)
}

/// The text of a file that zia wrote.
pub(crate) fn own_text(bytes: &[u8], path: &Path) -> Result<String> {
    files::stored_text(bytes).map(String::from).map_err(|problem| CliError::from(problem).in_file(path))
}

/// Holds a file that a library will open by itself to the limits of every other file.
pub(crate) fn ensure_fits(path: &Path) -> Result<()> {
    files::ensure_fits(path).map_err(|problem| CliError::from(problem).in_file(path))
}

/// Writes an output. It replaces nothing precious but a file of its own kind.
pub(crate) fn write(path: &Path, bytes: &[u8], own_kind: Option<ProtectedFile>) -> Result<()> {
    ensure_replaceable(path, own_kind)?;
    files::replace(path, bytes).map_err(|error| CliError::unwritable(path, error))
}

/// Writes a report that the library has made, and says so.
pub(crate) fn save(app: &App, path: &Path, report: Result<impl AsRef<[u8]>, Problem>) -> Result<()> {
    write(path, report.map_err(|problem| CliError::unwritable(path, problem))?.as_ref(), None)?;
    app.ui.note(&format!("Wrote {}.", path.display()));
    Ok(())
}

pub(crate) fn ensure_replaceable(path: &Path, own_kind: Option<ProtectedFile>) -> Result<()> {
    match ProtectedFile::of(path) {
        Some(kind) if Some(kind) != own_kind => Err(CliError::usage(
            format!("{} is {}, which cannot be made again", path.display(), kind.noun()),
            "Write to another file, or move this one away first.",
        )),
        _ => ensure_writable(path),
    }
}

/// Keeps a private copy of a file that is about to be replaced, and says where.
pub(crate) fn set_aside(path: &Path, bytes: &[u8]) -> Result<PathBuf> {
    let folder = environment::data_folder()?.join("replaced");
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let copy = folder.join(format!("{}-{name}", Timestamp::now().strftime("%Y%m%dT%H%M%S%.3fZ")));
    files::create_folder(&folder)
        .and_then(|()| files::replace(&copy, bytes))
        .map_err(|error| CliError::unwritable(&copy, error))?;
    Ok(copy)
}

/// Finds out before the work, and not after it, that its result would have nowhere to go.
fn ensure_writable(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match (folder.is_dir(), path.is_dir()) {
        (true, false) => Ok(()),
        (_, true) => Err(CliError::unwritable(path, "it is a folder")),
        (false, _) => Err(CliError::unwritable(path, "the folder does not exist")),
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
    ensure_replaceable(path, None)
}
