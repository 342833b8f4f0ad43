//! Tables as people and spreadsheets save them.

#![cfg_attr(not(feature = "reports"), allow(dead_code))]

#[cfg(feature = "roster-files")]
mod appearance;
pub(crate) mod delimited;
#[cfg(feature = "roster-files")]
mod headed;
#[cfg(feature = "roster-files")]
mod xlsx;

#[cfg(feature = "roster-files")]
pub(crate) use headed::Headed;
#[cfg(feature = "reports")]
pub(crate) use xlsx::rows_of_sheet;
#[cfg(feature = "roster-files")]
pub(crate) use xlsx::visit_sheets;
use zia_model::{Location, Problem, text};

use super::{Encoding, decode_text, foreign};

/// Room for a title above the header.
pub(crate) const MAX_ROWS_ABOVE: usize = 50;

/// How to know the table that is wanted.
#[derive(Clone, Copy)]
pub(crate) struct Layout<'a> {
    /// How much a row looks like the header. From [`Layout::HEADER`] up, it is.
    pub(crate) score: &'a dyn Fn(&[String]) -> usize,
    /// The sheet to take, if several have a header.
    pub(crate) sheet: &'a str,
}

impl Layout<'_> {
    pub(crate) const HEADER: usize = 100;

    pub(crate) fn is_header(&self, cells: &[String]) -> bool {
        (self.score)(cells) >= Self::HEADER
    }
}

/// Why a cell's text is not what a person would take it for. It matters only in a cell that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Struck,
    Error,
    NoResult,
    /// Its format shows nothing.
    Invisible,
}

/// One row of a table that is not blank.
#[derive(Default)]
pub(crate) struct Row {
    /// The line on which it starts, or its row in a spreadsheet, counted from 1.
    pub(crate) number: usize,
    pub(crate) cells: Vec<String>,
    /// By column, counted from 0.
    pub(crate) flaws: Vec<(usize, Flaw)>,
    pub(crate) is_hidden: bool,
}

impl Row {
    /// A cell's text, tidied. A row that is cut short has blanks.
    pub(crate) fn text(&self, column: usize) -> String {
        self.cells.get(column).map(|cell| text::tidy(cell)).unwrap_or_default()
    }
}

/// Every row of a CSV file or of one sheet, titles included.
#[derive(Default)]
pub(crate) struct Table {
    pub(crate) rows: Vec<Row>,
    pub(crate) problems: Vec<Problem>,
    /// Its name, in a workbook.
    pub(crate) sheet: Option<String>,
    hidden_columns: Vec<usize>,
}

impl Table {
    pub(crate) fn read(
        bytes: &[u8],
        layout: Layout<'_>,
        encoding: Option<Encoding>,
    ) -> Result<Self, Problem> {
        foreign::refuse(bytes)?;
        #[cfg(feature = "roster-files")]
        if is_workbook(bytes) {
            return xlsx::read(bytes, layout);
        }
        let (text, warning) = decode_text(bytes, encoding)?;
        let mut table = delimited::read(&text, layout)?;
        table.problems.extend(warning);
        Ok(table)
    }

    /// Where a cell stands. Columns are counted from 0.
    pub(crate) fn locate(&self, row: &Row, column: usize) -> Location {
        if self.sheet.is_some() {
            Location::at_cell(row.number, column + 1)
        } else {
            Location::at_line(row.number)
        }
    }
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// A header without its case, spacing and punctuation.
pub(crate) fn header_key(header: &str) -> String {
    header.chars().take(200).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
