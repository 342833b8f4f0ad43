//! Reading the files that people bring, and writing private ones.
//!
//! Rosters, policies, profiles and the audit CSV all come through here: bytes, then text, then a
//! table or a tree that remembers where each value stands.

pub(crate) mod dates;
mod encoding;
pub(crate) mod limits;
pub mod private;
pub(crate) mod table;
#[cfg(feature = "roster-files")]
pub(crate) mod tree;

use std::io::Read;
use std::path::Path;

use zia_model::Problem;

pub use encoding::decode_text;
pub use table::delimited::csv_line;
#[cfg(feature = "roster-files")]
pub use tree::from_yaml;

use limits::{MAX_BYTES, too_large};

/// A file's bytes, unless it is larger than a file may be.
pub fn read(path: &Path) -> Result<Vec<u8>, Problem> {
    let unreadable = |error: std::io::Error| {
        Problem::invalid("unreadable", format!("the file cannot be read: {error}"))
            .with_hint("Check its path and permissions.")
    };
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    // A pipe has no length, so reading is bounded as well.
    if file.metadata().map_err(unreadable)?.len() > MAX_BYTES
        || file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > MAX_BYTES
    {
        return Err(too_large("is larger than 64 MiB"));
    }
    Ok(bytes)
}

/// Enough of a value to find it by.
#[cfg(feature = "roster-files")]
pub(crate) fn excerpt(value: &str) -> String {
    value.char_indices().nth(60).map_or_else(|| value.to_owned(), |(cut, _)| format!("{}...", &value[..cut]))
}
