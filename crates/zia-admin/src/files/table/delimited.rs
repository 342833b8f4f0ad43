//! CSV and its relatives.
//!
//! Reading is done here and not by the `csv` crate, which lets an unclosed quote swallow the rest
//! of a file in silence. With `--prune`, those rows' accounts would be removed.

use zia_model::{Location, Problem, text};

use super::{Layout, MAX_ROWS_ABOVE, Row, Table};
use crate::files::limits::{MAX_ROWS, MAX_VALUES, too_many_rows, too_many_values};

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// Excel's own limit.
const MAX_COLUMNS: usize = 16_384;

pub(crate) fn read(content: &str, layout: Layout<'_>) -> Result<Table, Problem> {
    let mut table = Table::default();
    let mut values = 0;
    for row in rows(content, layout.score) {
        let mut row = match row {
            Ok(row) => row,
            Err(Unreadable::Syntax(problem)) if table.rows.iter().any(|row| layout.is_header(&row.cells)) => {
                table.problems.push(problem);
                break;
            }
            Err(Unreadable::Syntax(problem)) => return Err(problem),
            Err(Unreadable::TooManyValues) => return Err(too_many_values()),
        };
        values += row.cells.len();
        if table.rows.len() > MAX_ROWS + MAX_ROWS_ABOVE {
            return Err(too_many_rows());
        } else if values > MAX_VALUES {
            return Err(too_many_values());
        }
        for cell in &mut row.cells {
            drop_formula_guard(cell);
        }
        table.rows.push(row);
    }
    Ok(table)
}

/// The rows of `content`, split by the delimiter that a `sep=` line names, or else by the one
/// under which an early row scores best as a header.
fn rows(content: &str, header_score: impl Fn(&[String]) -> usize) -> Rows<'_> {
    let content = content.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let first_line = content.split(['\r', '\n']).next().unwrap_or_default();
    let declared = first_line
        .trim_start_matches('"')
        .split_at_checked(4)
        .filter(|(key, _)| key.eq_ignore_ascii_case("sep="));
    if let Some(delimiter) = declared.and_then(|(_, rest)| rest.chars().next()) {
        return Rows { rest: &content[first_line.len()..], delimiter, line: 1, blank_cells: 0 };
    }
    let split_by = |delimiter| Rows { rest: content, delimiter, line: 1, blank_cells: 0 };
    let score = |delimiter: &char| {
        split_by(*delimiter).take(MAX_ROWS_ABOVE).flatten().map(|row| header_score(&row.cells)).max()
    };
    split_by(DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(','))
}

/// Why there are no more rows.
enum Unreadable {
    Syntax(Problem),
    TooManyValues,
}

struct Rows<'a> {
    rest: &'a str,
    delimiter: char,
    line: usize,
    /// Those of blank rows that had to be parsed, such as `"",""`.
    blank_cells: usize,
}

impl Rows<'_> {
    /// Spreadsheets leave up to a million blank rows at the end, so these are passed over unparsed.
    fn skip_blank_lines(&mut self) {
        let bytes = self.rest.as_bytes();
        let mut line_start = 0;
        for (at, &byte) in bytes.iter().enumerate() {
            if byte == b'\n'
                || (byte == b'\r' && !matches!(bytes.get(at + 1..), Some([b'\n', ..] | [b'\r', b'\n', ..])))
            {
                line_start = at + 1;
                self.line += 1;
            } else if !(matches!(byte, b' ' | b'\t' | b'\r')
                || (byte.is_ascii() && char::from(byte) == self.delimiter))
            {
                break;
            }
        }
        self.rest = &self.rest[line_start..];
    }

    fn cell(&mut self) -> Result<String, &'static str> {
        let delimiter = self.delimiter;
        let is_padding = |c: char| c != delimiter && matches!(c, ' ' | '\t' | '\u{a0}');
        let mut cell = String::new();
        let quoted = self.rest.trim_start_matches(is_padding).strip_prefix('"');
        if let Some(mut inside) = quoted {
            loop {
                let (piece, after) = inside.split_once('"').ok_or("a quote is opened and never closed")?;
                cell.push_str(piece);
                self.rest = after;
                let Some(more) = after.strip_prefix('"') else { break };
                cell.push('"');
                inside = more;
            }
        }
        let (tail, rest) =
            self.rest.split_at(self.rest.find([delimiter, '\r', '\n']).unwrap_or(self.rest.len()));
        self.rest = rest;
        self.line += cell.matches(['\r', '\n']).count() - cell.matches("\r\n").count();
        match quoted {
            None => Ok(tail.to_owned()),
            Some(_) if tail.chars().all(is_padding) => Ok(cell),
            Some(_) => Err("a quoted cell has text after its closing quote"),
        }
    }

    fn row(&mut self) -> Result<Vec<String>, &'static str> {
        let mut cells = vec![self.cell()?];
        while let Some(rest) = self.rest.strip_prefix(self.delimiter) {
            self.rest = rest;
            cells.push(self.cell()?);
            if cells.len() > MAX_COLUMNS {
                return Err("a row has more than 16,384 cells");
            }
        }
        self.rest = ["\r\r\n", "\r\n", "\n", "\r"]
            .iter()
            .find_map(|end| self.rest.strip_prefix(end))
            .unwrap_or(self.rest);
        self.line += 1;
        Ok(cells)
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row, Unreadable>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.blank_cells <= MAX_VALUES {
            self.skip_blank_lines();
            if self.rest.is_empty() {
                return None;
            }
            let number = self.line;
            match self.row() {
                Ok(cells) if cells.iter().all(|cell| cell.trim().is_empty()) => {
                    self.blank_cells += cells.len()
                }
                Ok(cells) => return Some(Ok(Row { number, cells, ..Row::default() })),
                Err(why) => {
                    self.rest = "";
                    let problem = Problem::invalid("syntax", why)
                        .with_hint("Put the whole cell in quotes, and double each quote inside it.");
                    return Some(Err(Unreadable::Syntax(problem.with_location(Location::at_line(number)))));
                }
            }
        }
        self.rest = "";
        self.blank_cells = 0;
        Some(Err(Unreadable::TooManyValues))
    }
}

/// Whether a spreadsheet would run this as a formula, or would once its leading apostrophes are gone.
fn is_formula_like(cell: &str) -> bool {
    text::tidy(cell)
        .trim_start_matches(|c: char| c == '\'' || c.is_whitespace())
        .starts_with(['=', '+', '-', '@'])
}

/// Undoes what [`csv_line`] does to a formula.
pub(super) fn drop_formula_guard(cell: &mut String) {
    if let Some(rest) = cell.trim_start().strip_prefix('\'').filter(|rest| is_formula_like(rest)) {
        *cell = rest.to_owned();
    }
}

/// One line of CSV in which text stays text: control codes are dropped, and a cell that a
/// spreadsheet would run gets an apostrophe in front. A whole number is left as it is.
pub fn csv_line<S: AsRef<str>>(cells: impl IntoIterator<Item = S>) -> String {
    line(cells, b',')
}

pub(crate) fn line<S: AsRef<str>>(cells: impl IntoIterator<Item = S>, delimiter: u8) -> String {
    let inert = cells.into_iter().map(|cell| {
        let cell = cell.as_ref().replace(text::is_control_code, "");
        let cell = cell.trim_start_matches(['\t', '\n']);
        let is_number = cell.parse::<i64>().is_ok() && !cell.starts_with('+');
        if is_formula_like(cell) && !is_number { format!("'{cell}") } else { cell.to_owned() }
    });
    let mut writer =
        csv::WriterBuilder::new().delimiter(delimiter).buffer_capacity(256).from_writer(Vec::new());
    // Writing one record to memory cannot fail.
    let bytes = writer.write_record(inert).ok().and_then(|()| writer.into_inner().ok());
    String::from_utf8(bytes.unwrap_or_default()).unwrap_or_default()
}
