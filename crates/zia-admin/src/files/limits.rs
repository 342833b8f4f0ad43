//! How large a file may be. Anything larger is refused before it is loaded.

#![cfg_attr(not(feature = "roster-files"), allow(dead_code))]

use zia_model::Problem;

pub(crate) const MAX_BYTES: u64 = 64 << 20;
pub(crate) const MAX_EXPANDED_BYTES: u64 = 128 << 20;
/// Also the most items in any one list.
pub(crate) const MAX_ROWS: usize = 100_000;
pub(crate) const MAX_DEPTH: usize = 16;
/// Room for every key of every row, and a few names in each scope.
pub(crate) const MAX_VALUES: usize = 4_000_000;

/// In a workbook or a filled-in review, whose cells are worked on word by word.
const MAX_ROW_BYTES: usize = 8 << 20;

pub(crate) fn ensure_row_fits(bytes: usize) -> Result<(), Problem> {
    if bytes > MAX_ROW_BYTES { Err(too_large("has a row of more than 8 MiB")) } else { Ok(()) }
}

pub(crate) fn too_large(how: &str) -> Problem {
    Problem::invalid("too-large", format!("the file {how}"))
        .with_hint("Split it, or take out what does not belong in it.")
}

pub(crate) fn too_many_rows() -> Problem {
    too_large("has more than 100,000 rows")
}

pub(crate) fn too_many_values() -> Problem {
    too_large("has more than 4,000,000 values")
}

/// Checks JSON that will be loaded whole, such as a saved plan, without building any of it.
pub(crate) fn ensure_json_fits(text: &str) -> Result<(), Problem> {
    /// An object takes the memory of many plain values.
    const VALUES_AN_OBJECT: usize = 8;
    let weight = |byte| match byte {
        b',' | b'[' => 1,
        b'{' => VALUES_AN_OBJECT,
        _ => 0,
    };
    let values: usize = outside_strings(text.as_bytes()).map(weight).sum();
    if values > MAX_VALUES { Err(too_many_values()) } else { Ok(()) }
}

/// The bytes of JSON that are not inside a string.
pub(crate) fn outside_strings(json: &[u8]) -> impl Iterator<Item = u8> {
    let mut in_string = false;
    let mut is_escaped = false;
    json.iter().copied().filter(move |&byte| {
        if is_escaped {
            is_escaped = false;
        } else if in_string && byte == b'\\' {
            is_escaped = true;
        } else if byte == b'"' {
            in_string = !in_string;
        }
        !in_string
    })
}
