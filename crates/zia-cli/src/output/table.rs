//! Rows as a table, CSV or Markdown.

use comfy_table::{ColumnConstraint, ContentArrangement, Table, Width, presets};
use serde::Serialize;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;
use zia_admin::internal::csv_line;

use super::text::{markdown, printable, wrapped};
use super::{BOLD, Cell, Column, Labelled, Row};

const GAP: usize = 2;
/// A column of prose stays readable when it is wrapped to this.
const WRAPPED_WIDTH: usize = 18;
/// Longer than a login, and shorter than a path or a key.
const LONGEST_WORD: usize = 48;

/// A column with its cells.
struct Filled {
    header: &'static str,
    cells: Vec<Cell>,
    spare: u8,
    wraps: bool,
}

impl Filled {
    fn least_width(&self) -> usize {
        let widest = self.cells.iter().map(|cell| printable(&cell.shown()).width()).max();
        let natural = widest.unwrap_or_default().max(self.header.len());
        if self.wraps { natural.min(WRAPPED_WIDTH.max(self.longest_word())) } else { natural }
    }

    fn longest_word(&self) -> usize {
        let longest = |cell: &Cell| printable(&cell.shown()).split(' ').map(UnicodeWidthStr::width).max();
        self.cells.iter().filter_map(longest).max().unwrap_or_default().clamp(self.header.len(), LONGEST_WORD)
    }
}

/// The cells of `columns`, after those of the tenant if the rows name one.
fn fill<T>(tenant_header: &'static str, columns: Vec<Column<T>>, rows: &[Labelled<T>]) -> Vec<Filled> {
    let mut filled = Vec::new();
    if rows.iter().any(|row| row.tenant.is_some()) {
        let cells = rows.iter().map(|row| row.tenant.as_deref().into()).collect();
        filled.push(Filled { header: tenant_header, cells, spare: 0, wraps: false });
    }
    for Column { header, cell, spare, wraps } in columns {
        filled.push(Filled { header, cells: rows.iter().map(|row| cell(&row.row)).collect(), spare, wraps });
    }
    filled
}

fn line_of(columns: &[Filled], row: usize, word: fn(&Cell) -> String) -> Vec<String> {
    columns.iter().map(|column| word(&column.cells[row])).collect()
}

pub(super) fn csv<T: Row>(rows: &[Labelled<T>]) -> String {
    let columns = fill("tenant", T::fields(), rows);
    let lines = (0..rows.len()).map(|row| csv_line(line_of(&columns, row, Cell::stored)));
    csv_line(columns.iter().map(|column| column.header)) + &lines.collect::<String>()
}

pub(super) fn as_markdown<T: Row>(rows: &[Labelled<T>]) -> String {
    let columns = fill("TENANT", T::columns(), rows);
    let header = columns.iter().map(|column| column.header.to_owned()).collect();
    markdown_table(header, (0..rows.len()).map(|row| line_of(&columns, row, Cell::shown)))
}

pub(super) fn for_terminal<T: Row>(rows: &[Labelled<T>], width: Option<usize>) -> String {
    let mut columns = fill("TENANT", T::columns(), rows);
    drop_spare_columns(&mut columns, width);

    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(columns.iter().map(|column| column.header));
    table.add_rows((0..rows.len()).map(|row| line_of(&columns, row, |cell| printable(&cell.shown()))));
    if let Some(width) = width {
        table.set_content_arrangement(ContentArrangement::Dynamic);
        table.set_width(u16::try_from(width + GAP).unwrap_or(u16::MAX));
    }
    for (laid_out, column) in table.column_iter_mut().zip(&columns) {
        laid_out.set_padding((0, GAP as u16));
        // A line that is too long is better than a login or a word in two pieces.
        laid_out.set_constraint(match column.wraps {
            true => ColumnConstraint::LowerBoundary(Width::Fixed(
                u16::try_from(column.longest_word() + GAP).unwrap_or(u16::MAX),
            )),
            false => ColumnConstraint::ContentWidth,
        });
    }
    let mut lines = table.lines();
    let header = format!("{BOLD}{}{BOLD:#}\n", lines.next().unwrap_or_default().trim_end());
    header + &lines.map(|line| format!("{}\n", line.trim_end())).collect::<String>()
}

fn drop_spare_columns(columns: &mut Vec<Filled>, width: Option<usize>) {
    let Some(width) = width else { return };
    while columns.iter().map(|column| column.least_width() + GAP).sum::<usize>() > width + GAP {
        match (0..columns.len()).max_by_key(|&at| columns[at].spare) {
            Some(at) if columns[at].spare > 0 => columns.remove(at),
            _ => return,
        };
    }
}

fn markdown_table(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| {
        format!("| {} |\n", cells.iter().map(|cell| markdown(cell)).collect::<Vec<_>>().join(" | "))
    };
    let rule = format!("|{}\n", "---|".repeat(header.len()));
    line(header) + &rule + &rows.map(line).collect::<String>()
}

/// Every field of a record, with those of an inner map as `outer.inner`.
fn flattened(record: &impl Serialize) -> Vec<(String, Cell)> {
    let Ok(Value::Object(record)) = serde_json::to_value(record) else { return Vec::new() };
    let mut fields = Vec::new();
    for (key, value) in record {
        match value.as_object() {
            Some(inner) => {
                fields.extend(inner.iter().map(|(name, value)| (format!("{key}.{name}"), value.into())))
            }
            None => fields.push((key, Cell::from(&value))),
        }
    }
    fields
}

pub(super) fn csv_of_record(record: &impl Serialize) -> String {
    let fields = flattened(record);
    csv_line(fields.iter().map(|(key, _)| key)) + &csv_line(fields.iter().map(|(_, cell)| cell.stored()))
}

pub(super) fn markdown_of_record(record: &impl Serialize) -> String {
    let rows = flattened(record).into_iter().map(|(key, cell)| vec![key, cell.shown()]);
    markdown_table(vec!["Field".to_owned(), "Value".to_owned()], rows)
}

pub(super) fn fields_of_record(record: &impl Serialize, width: Option<usize>) -> String {
    let fields: Vec<_> =
        flattened(record).iter().map(|(key, cell)| (printable(key), printable(&cell.shown()))).collect();
    let indent = fields.iter().map(|(key, _)| key.width()).max().unwrap_or_default() + GAP;
    let line = |(key, value): &(String, String)| {
        wrapped(format!("{key:indent$}{value}").trim_end(), width, indent) + "\n"
    };
    fields.iter().map(line).collect()
}
