//! How large a file may be. Anything larger is refused before it is loaded.

#![cfg_attr(not(feature = "roster-files"), allow(dead_code))]

use zia_model::Problem;

pub(crate) const MAX_BYTES: u64 = 64 << 20;
pub(crate) const MAX_EXPANDED_BYTES: u64 = 128 << 20;
pub(crate) const MAX_ROWS: usize = 100_000;
pub(crate) const MAX_DEPTH: usize = 16;
/// Room for every key of every row, and a few names in each scope.
pub(crate) const MAX_VALUES: usize = 4_000_000;

pub(crate) fn too_large(how: &str) -> Problem {
    Problem::invalid("too-large", format!("the file {how}"))
        .with_hint("Split the roster, or take out what is not part of it.")
}

pub(crate) fn too_many_rows() -> Problem {
    too_large("has more than 100,000 rows")
}
