//! Tables as people and spreadsheets save them.

pub(crate) mod delimited;
#[cfg(feature = "roster-files")]
pub(crate) mod xlsx;

/// Room for a title above the header.
pub(crate) const MAX_ROWS_ABOVE: usize = 50;

/// One row of a table that is not blank.
pub(crate) struct Row {
    /// The line on which it starts, or its row in a spreadsheet, counted from 1.
    #[cfg_attr(not(feature = "roster-files"), allow(dead_code))]
    pub(crate) number: usize,
    pub(crate) cells: Vec<String>,
}

/// A header without its case, spacing and punctuation.
pub(crate) fn header_key(header: &str) -> String {
    header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
