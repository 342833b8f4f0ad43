//! Reading and writing the files that a user names.

use std::path::{Path, PathBuf};

use zia_admin::files::private;
use zia_admin::roster::Precious;
use zia_model::Timestamp;

use crate::environment;
use crate::error::{CliError, Result};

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

/// Writes an output. It replaces nothing precious but a file of its own kind.
pub(crate) fn write(path: &Path, bytes: &[u8], own_kind: Option<Precious>) -> Result<()> {
    ensure_replaceable(path, own_kind)?;
    private::replace(path, bytes).map_err(|error| CliError::unwritable(path, error))
}

pub(crate) fn ensure_replaceable(path: &Path, own_kind: Option<Precious>) -> Result<()> {
    match Precious::of(path) {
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
    private::create_folder(&folder)
        .and_then(|()| private::replace(&copy, bytes))
        .map_err(|error| CliError::unwritable(&copy, error))?;
    Ok(copy)
}

/// Finds out before the work, and not after it, that its result would have nowhere to go.
fn ensure_writable(path: &Path) -> Result<()> {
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
    ensure_replaceable(path, None)
}
