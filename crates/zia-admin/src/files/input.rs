//! Reading a file that a user names, within the limits.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use zia_model::Problem;

use super::limits::{self, MAX_BYTES};
use super::{decode_text, ensure_size, unreadable};

/// A file's bytes, unless it is larger than a file may be.
pub fn read(path: &Path) -> Result<Vec<u8>, Problem> {
    let file = std::fs::File::open(path).map_err(unreadable)?;
    ensure_size(file.metadata().map_err(unreadable)?.len())?;
    read_from(file)
}

/// The same from a pipe, which has no length.
pub fn read_from(source: impl Read) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    ensure_size(source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64)?;
    Ok(bytes)
}

/// The text of a file that zia wrote, such as a plan. Its encoding is never guessed.
pub fn stored_text(bytes: &[u8]) -> Result<Cow<'_, str>, Problem> {
    let Ok((text, None)) = decode_text(bytes, None) else {
        return Err(Problem::invalid("encoding", "the file is no longer UTF-8")
            .with_hint("Use the file exactly as zia wrote it."));
    };
    limits::ensure_json_fits(&text)?;
    Ok(text)
}

/// Holds a JSON file that something else will open to the limits of every other file. Whatever else
/// is wrong with it is left to that to tell.
pub fn ensure_fits(path: &Path) -> Result<(), Problem> {
    let Some(file) = path.metadata().ok().filter(std::fs::Metadata::is_file) else { return Ok(()) };
    ensure_size(file.len())?;
    let bytes = std::fs::read(path).unwrap_or_default();
    limits::ensure_json_fits(&String::from_utf8_lossy(&bytes))
}
