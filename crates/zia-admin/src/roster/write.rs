//! Writing a roster.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, XlsxError};
use serde_json::Value;
use zia_model::internal::EntryKey;
use zia_model::{Problem, Roster};

use super::{Format, entry};

/// The roster as a file's bytes. The same roster always gives the same bytes. Tables leave out
/// roles and protected logins.
///
/// # Errors
///
/// If the roster does not fit the format, as when a value is too long for a cell.
pub fn to_bytes(roster: &Roster, format: Format) -> Result<Vec<u8>, Problem> {
    let failed = |error: &dyn std::fmt::Display| {
        Problem::invalid("unwritable", format!("the roster cannot be written in this format: {error}"))
            .with_hint("Use JSON.")
    };
    match format {
        Format::Json => serde_json::to_string_pretty(roster)
            .map(|text| (text + "\n").into_bytes())
            .map_err(|error| failed(&error)),
        Format::Yaml => {
            serde_saphyr::to_string(roster).map(String::into_bytes).map_err(|error| failed(&error))
        }
        Format::Xlsx => workbook(&table(roster)).map_err(|error| failed(&error)),
        Format::Csv | Format::Tsv => Ok(delimited(&table(roster), format).into_bytes()),
    }
}

fn table(roster: &Roster) -> Vec<Vec<String>> {
    let is_used = |key| roster.admins().iter().any(|spec| EntryKey::value_in(key, spec).is_some());
    let mut columns = EntryKey::all();
    columns.retain(|key| is_usual(*key) || is_used(*key));
    let cell = |value: Option<Value>| match value {
        None => String::new(),
        Some(Value::String(text)) => text,
        Some(Value::Array(names)) => entry::join_names(names.iter().filter_map(Value::as_str)),
        Some(other) => other.to_string(),
    };
    let header = columns.iter().map(|key| key.as_str().to_owned()).collect();
    let rows =
        roster.admins().iter().map(|spec| columns.iter().map(|key| cell(key.value_in(spec))).collect());
    std::iter::once(header).chain(rows).collect()
}

/// Whether a table always has this column. The others appear only if some row uses them.
fn is_usual(key: EntryKey) -> bool {
    matches!(key, EntryKey::Login | EntryKey::Field(_) | EntryKey::Kind | EntryKey::ScopeType)
}

fn delimited(rows: &[Vec<String>], format: Format) -> String {
    rows.iter()
        .map(|row| {
            crate::files::table::delimited::line(row, if format == Format::Tsv { b'\t' } else { b',' })
        })
        .collect()
}

/// Every cell is a string, so that none is ever a formula.
fn workbook(rows: &[Vec<String>]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    workbook
        .set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    let sheet = workbook.add_worksheet().set_name("admins")?;
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (0..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            sheet.write_string(row, column, cell)?;
        }
    }
    sheet.set_row_format(0, &rust_xlsxwriter::Format::new().set_bold())?.set_freeze_panes(1, 0)?.autofit();
    workbook.save_to_buffer()
}
