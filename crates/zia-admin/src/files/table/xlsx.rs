//! Reading a table from an Excel workbook.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};
use zia_model::{Location, Problem};

use super::{MAX_ROWS_ABOVE, Row};
use crate::files::limits::{MAX_EXPANDED_BYTES, MAX_ROWS, MAX_VALUES, too_large, too_many_rows};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Far more than a roster's keys and a team's notes need.
const MAX_COLUMNS: usize = 256;

/// The rows of the sheet that has a header.
pub(crate) fn rows(bytes: &[u8], is_header: fn(&[String]) -> bool) -> Result<Vec<Row>, Problem> {
    ensure_small_when_unzipped(bytes)?;
    // The parser indexes by what the file says, and a damaged file must not end the process.
    std::panic::catch_unwind(|| rows_of_sheet(bytes, is_header))
        .unwrap_or_else(|_| Err(damaged("its content is inconsistent")))
}

fn damaged(why: impl std::fmt::Display) -> Problem {
    Problem::invalid("syntax", format!("the file is not a readable xlsx workbook: {why}"))
        .with_hint("Save it again as .xlsx, or as .csv.")
}

/// The sizes that a zip file states can lie, so each part is unpacked into nothing first.
fn ensure_small_when_unzipped(bytes: &[u8]) -> Result<(), Problem> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = MAX_EXPANDED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = if part.size() > left {
            part.size()
        } else {
            io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?
        };
        left = left.checked_sub(size).ok_or_else(|| too_large("unzips to more than 128 MiB"))?;
    }
    Ok(())
}

fn rows_of_sheet(bytes: &[u8], is_header: fn(&[String]) -> bool) -> Result<Vec<Row>, Problem> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    let mut with_header = Vec::new();
    for name in &names {
        let (mut seen, mut found) = (0, false);
        each_row(&mut workbook, name, |row| {
            (seen, found) = (seen + 1, is_header(&row.cells));
            !found && seen < MAX_ROWS_ABOVE
        })?;
        if found {
            with_header.push(name);
        }
    }
    let name = match (with_header.iter().find(|name| name.eq_ignore_ascii_case("admins")), &with_header[..]) {
        (Some(name), _) | (None, [name]) => *name,
        (None, []) => names.first().ok_or_else(|| damaged("it has no visible sheet"))?,
        (None, several) => {
            let problem = Problem::invalid(
                "ambiguous-sheet",
                format!("more than one sheet has a login column: {several:?}"),
            );
            return Err(problem.with_hint("Name the roster's sheet \"admins\"."));
        }
    };

    // Measured first, so that refusing a huge sheet builds nothing. One shared string can fill many cells.
    let (mut count, mut cells, mut size) = (0, 0, 0);
    let is_within = |count, cells, size| {
        count <= MAX_ROWS + MAX_ROWS_ABOVE && cells <= MAX_VALUES && size <= MAX_EXPANDED_BYTES
    };
    each_row(&mut workbook, name, |row| {
        (count, cells, size) = (
            count + 1,
            cells + row.cells.len(),
            size + row.cells.iter().map(|cell| cell.len() as u64).sum::<u64>(),
        );
        is_within(count, cells, size)
    })?;
    if !is_within(count, cells, size) {
        return Err(if count > MAX_ROWS { too_many_rows() } else { too_much_content() });
    }
    let mut rows = Vec::with_capacity(count);
    each_row(&mut workbook, name, |row| {
        rows.push(row);
        true
    })?;
    for region in workbook.merge_cells_by_sheet_name(name).map_err(damaged)? {
        let (filled, length) = fill_down(&mut rows, region, MAX_EXPANDED_BYTES - size);
        (cells, size) = (cells + filled, size + (filled * length) as u64);
        if !is_within(count, cells, size) {
            return Err(too_much_content());
        }
    }
    Ok(rows)
}

fn too_much_content() -> Problem {
    too_large("has more than 4,000,000 cells or 128 MiB of text")
}

/// A cell merged over several rows shows its value in each, but the file has it only in the first.
/// Read as blank, a merged scope would grant the organization. Returns how many cells the region
/// covers and the value's length, and fills none if that is past `room`.
fn fill_down(rows: &mut [Row], region: Dimensions, room: u64) -> (usize, usize) {
    let (first, last, column) =
        (region.start.0 as usize + 1, region.end.0 as usize + 1, region.start.1 as usize);
    let covered =
        rows.partition_point(|row| row.number < first)..rows.partition_point(|row| row.number <= last);
    let Some([top, below @ ..]) = rows.get_mut(covered) else { return (0, 0) };
    let Some(value) = top.cells.get(column).filter(|_| top.number == first) else { return (0, 0) };
    if (below.len() * value.len()) as u64 <= room {
        for row in below.iter_mut() {
            put(row, column, value.clone());
        }
    }
    (below.len(), value.len())
}

fn put(row: &mut Row, column: usize, text: String) {
    row.cells.resize(row.cells.len().max(column + 1), String::new());
    row.cells[column] = text;
}

/// Gives `visit` each row that is not blank, for as long as it returns true.
fn each_row(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    mut visit: impl FnMut(Row) -> bool,
) -> Result<(), Problem> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut current: Option<Row> = None;
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let (number, column) = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
        let text = text_of(&cell.value, cell.formula.is_some())
            .map_err(|problem| problem.with_location(Location::at_cell(number, column + 1)))?;
        if text.trim().is_empty() {
            continue;
        }
        if column >= MAX_COLUMNS {
            return Err(too_large("has more than 256 columns"));
        }
        if current.take_if(|row| row.number != number).is_some_and(|finished| !visit(finished)) {
            return Ok(());
        }
        put(current.get_or_insert(Row { number, cells: Vec::new() }), column, text);
    }
    if let Some(last) = current {
        visit(last);
    }
    Ok(())
}

fn text_of(value: &DataRef<'_>, is_formula: bool) -> Result<String, Problem> {
    Ok(match value {
        DataRef::Empty if is_formula => {
            return Err(Problem::invalid("value", "the cell's formula was saved without its result")
                .with_hint("Open and save the file in a spreadsheet program, or type the value."));
        }
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::DateTime(time) if !(0.0..3_000_000.0).contains(&time.as_f64()) => time.as_f64().to_string(),
        DataRef::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::Error(error) => {
            return Err(Problem::invalid("value", format!("the cell holds the error {error}"))
                .with_hint("Mend its formula, or type its value."));
        }
    })
}
