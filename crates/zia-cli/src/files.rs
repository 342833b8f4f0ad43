//! Reading and writing the files that a user names.

use std::path::Path;

use zia_admin::files::private;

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
