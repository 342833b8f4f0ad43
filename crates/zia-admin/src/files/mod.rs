//! Reading the files that people bring, and writing private ones.
//!
//! Rosters, policies, profiles and the audit CSV all come through here: bytes, then text, then a
//! table or a tree that remembers where each value stands.

pub(crate) mod dates;
mod encoding;
pub(crate) mod foreign;
pub(crate) mod limits;
pub mod private;
pub(crate) mod table;
#[cfg(feature = "roster-files")]
pub(crate) mod tree;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use zia_model::Problem;

pub(crate) use encoding::likeliest;
pub use encoding::{Encoding, decode_text};
pub use table::delimited::csv_line;
#[cfg(feature = "roster-files")]
pub use tree::from_yaml;

use limits::{MAX_BYTES, too_large};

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

pub(crate) fn ensure_size(bytes: u64) -> Result<(), Problem> {
    if bytes > MAX_BYTES { Err(too_large("is larger than 64 MiB")) } else { Ok(()) }
}

pub(crate) fn unreadable(error: std::io::Error) -> Problem {
    Problem::invalid("unreadable", format!("the file cannot be read: {error}"))
        .with_hint("Check its path and permissions.")
}

/// Enough of a value to find it by.
pub(crate) fn excerpt(value: &str) -> String {
    value.char_indices().nth(60).map_or_else(|| value.to_owned(), |(cut, _)| format!("{}...", &value[..cut]))
}
