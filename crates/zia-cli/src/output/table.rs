//! Rows of JSON as a table, CSV or Markdown.

use comfy_table::{ColumnConstraint, ContentArrangement, Table, presets};
use serde_json::Value;
use unicode_width::UnicodeWidthStr;
use zia_admin::files::csv_line;

use super::BOLD;
use super::text::{markdown, plain, printable, wrapped};

const GAP: usize = 2;
/// A column of prose stays readable when it is wrapped to this.
const WRAPPED_WIDTH: usize = 18;

#[derive(Clone, Copy)]
pub(crate) struct Column {
    header: &'static str,
    cell: fn(&Value) -> String,
    /// On a narrow terminal the highest number goes first, and 0 never does.
    spare: u8,
    wraps: bool,
}

impl Column {
    pub(crate) const fn new(header: &'static str, cell: fn(&Value) -> String) -> Self {
        Self { header, cell, spare: 0, wraps: false }
    }

    pub(crate) const fn spare(self, spare: u8) -> Self {
        Self { spare, ..self }
    }

    pub(crate) const fn wrapping(self) -> Self {
        Self { wraps: true, ..self }
    }
}

/// How to show one kind of row. A row's `tenant`, if it has one, comes first.
pub(crate) struct View {
    /// For CSV, which holds every field.
    pub(crate) keys: &'static [&'static str],
    pub(crate) columns: &'static [Column],
}

impl View {
    pub(crate) fn csv(&self, rows: &[Value]) -> String {
        let keys = with_tenant(self.keys, rows);
        csv_line(&keys)
            + &rows.iter().map(|row| csv_line(keys.iter().map(|key| csv_cell(&row[key])))).collect::<String>()
    }

    pub(crate) fn markdown(&self, rows: &[Value]) -> String {
        let columns = self.columns_for(rows);
        let cells = rows.iter().map(|row| columns.iter().map(|column| (column.cell)(row)).collect());
        markdown_table(columns.iter().map(|column| column.header.to_owned()).collect(), cells)
    }

    pub(crate) fn table(&self, rows: &[Value], width: Option<usize>) -> String {
        let fill = |column: Column| {
            (column, rows.iter().map(|row| printable(&(column.cell)(row))).collect::<Vec<_>>())
        };
        let mut columns: Vec<_> = self.columns_for(rows).into_iter().map(fill).collect();
        let least_width = |(column, cells): &(Column, Vec<String>)| {
            let natural =
                cells.iter().map(|cell| cell.width()).chain([column.header.len()]).max().unwrap_or_default();
            GAP + if column.wraps { natural.min(WRAPPED_WIDTH) } else { natural }
        };
        let fits = |columns: &[(Column, Vec<String>)]| {
            width.is_none_or(|width| columns.iter().map(least_width).sum::<usize>() - GAP <= width)
        };
        while !fits(&columns)
            && let Some((at, _)) = columns
                .iter()
                .enumerate()
                .filter(|(_, (column, _))| column.spare > 0)
                .max_by_key(|(_, (column, _))| column.spare)
        {
            columns.remove(at);
        }

        let mut table = Table::new();
        table.load_style(presets::NOTHING).set_header(columns.iter().map(|(column, _)| column.header));
        table.add_rows(
            (0..rows.len())
                .map(|row| columns.iter().map(|(_, cells)| cells[row].as_str()).collect::<Vec<_>>()),
        );
        if let Some(width) = width {
            table
                .set_content_arrangement(ContentArrangement::Dynamic)
                .set_width(u16::try_from(width + GAP).unwrap_or(u16::MAX));
        }
        for (laid_out, (column, _)) in table.column_iter_mut().zip(&columns) {
            laid_out.set_padding((0, GAP as u16));
            if !column.wraps && fits(&columns) {
                laid_out.set_constraint(ColumnConstraint::ContentWidth);
            }
        }
        let styled = |(index, line): (usize, String)| {
            if index == 0 {
                format!("{BOLD}{}{BOLD:#}\n", line.trim_end())
            } else {
                format!("{}\n", line.trim_end())
            }
        };
        table.lines().enumerate().map(styled).collect()
    }

    fn columns_for(&self, rows: &[Value]) -> Vec<Column> {
        let tenant = has_tenant(rows).then_some(Column::new("TENANT", |row| plain(&row["tenant"])));
        tenant.into_iter().chain(self.columns.iter().copied()).collect()
    }
}

fn has_tenant(rows: &[Value]) -> bool {
    rows.first().is_some_and(|row| row.get("tenant").is_some())
}

pub(super) fn with_tenant<'k>(keys: &[&'k str], rows: &[Value]) -> Vec<&'k str> {
    has_tenant(rows).then_some("tenant").into_iter().chain(keys.iter().copied()).collect()
}

pub(super) fn csv_cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Bool(flag) => flag.to_string(),
        other => plain(other),
    }
}

fn markdown_table(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| {
        format!("| {} |\n", cells.iter().map(|cell| markdown(cell)).collect::<Vec<_>>().join(" | "))
    };
    let rule = format!("|{}\n", "---|".repeat(header.len()));
    line(header) + &rule + &rows.map(line).collect::<String>()
}

/// A record's fields, with those of an inner object as `outer.inner`.
fn flattened(record: &Value) -> Vec<(String, &Value)> {
    let mut fields = Vec::new();
    for (key, value) in record.as_object().into_iter().flatten() {
        match value.as_object() {
            Some(inner) => {
                fields.extend(inner.iter().map(|(inner_key, value)| (format!("{key}.{inner_key}"), value)))
            }
            None => fields.push((key.clone(), value)),
        }
    }
    fields
}

pub(super) fn csv_of_record(record: &Value) -> String {
    let fields = flattened(record);
    csv_line(fields.iter().map(|(key, _)| key)) + &csv_line(fields.iter().map(|(_, value)| csv_cell(value)))
}

pub(super) fn markdown_of_record(record: &Value) -> String {
    markdown_table(
        vec!["Field".to_owned(), "Value".to_owned()],
        flattened(record).into_iter().map(|(key, value)| vec![key, plain(value)]),
    )
}

pub(super) fn fields_of_record(record: &Value, width: Option<usize>) -> String {
    let fields: Vec<_> = flattened(record)
        .into_iter()
        .map(|(key, value)| (printable(&key), printable(&plain(value))))
        .collect();
    let indent = fields.iter().map(|(key, _)| key.width()).max().unwrap_or_default() + GAP;
    fields
        .iter()
        .map(|(key, value)| {
            format!("{}\n", wrapped(format!("{key:indent$}{value}").trim_end(), width, indent))
        })
        .collect()
}
