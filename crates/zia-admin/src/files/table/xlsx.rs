//! Reading a table from an Excel workbook.

use std::io::{self, Cursor, Read};
use std::panic::AssertUnwindSafe;

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};
use zia_model::Problem;

use super::appearance::Appearance;
use super::delimited::drop_formula_guard;
use super::{Flaw, Layout, MAX_ROWS_ABOVE, Row, Table};
use crate::files::limits::{
    MAX_EXPANDED_BYTES, MAX_ROWS, MAX_VALUES, ensure_row_fits, too_large, too_many_rows,
};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Far more than a roster's keys and a team's notes need.
const MAX_COLUMNS: usize = 256;

/// The rows of the sheet that has a header.
pub(super) fn read(bytes: &[u8], layout: Layout<'_>) -> Result<Table, Problem> {
    ensure_small_when_unzipped(bytes)?;
    without_panic(|| read_sheet(bytes, layout))
}

/// The rows of the sheet with this name, even if it is hidden. For a workbook that has been [`read`].
pub(crate) fn rows_of_sheet(bytes: &[u8], name: &str) -> Result<Vec<Row>, Problem> {
    let rows = || {
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        if workbook.sheet_names().iter().any(|sheet| sheet == name) {
            rows_of(&mut workbook, name)
        } else {
            Ok(Vec::new())
        }
    };
    if super::is_workbook(bytes) { without_panic(rows) } else { Ok(Vec::new()) }
}

/// Gives `visit` each row of each sheet that `is_wanted`, with the sheet's name. For a workbook that has been [`read`].
pub(crate) fn visit_sheets(
    bytes: &[u8],
    is_wanted: impl Fn(&str) -> bool,
    mut visit: impl FnMut(&str, &Row),
) -> Result<(), Problem> {
    without_panic(|| {
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).filter(|name| is_wanted(name)).collect();
        let mut size = 0;
        for name in names {
            each_row(&mut workbook, &name, |row| {
                visit(&name, &row);
                size += row.cells.iter().map(|cell| cell.len() as u64 + 1).sum::<u64>();
                size <= MAX_EXPANDED_BYTES
            })?;
        }
        if size > MAX_EXPANDED_BYTES { Err(too_much_content()) } else { Ok(()) }
    })
}

/// The parser indexes by what the file says, and a damaged file must not end the process.
fn without_panic<T>(parse: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    std::panic::catch_unwind(AssertUnwindSafe(parse))
        .unwrap_or_else(|_| Err(damaged("the content is inconsistent")))
}

fn damaged(why: impl std::fmt::Display) -> Problem {
    Problem::invalid("syntax", format!("the file is not a readable xlsx workbook: {why}"))
        .with_hint("Save it again as .xlsx, or as .csv.")
}

/// The sizes that a zip file states can lie, so each part is unpacked into nothing first.
fn ensure_small_when_unzipped(bytes: &[u8]) -> Result<(), Problem> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_workbook_part = |name: &str| name.to_lowercase().ends_with("workbook.xml");
    if !archive.file_names().flatten().any(|name| is_workbook_part(&name)) {
        return Err(damaged("it is another kind of zip file, such as .xlsb, .numbers or .docx"));
    }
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

fn read_sheet(bytes: &[u8], layout: Layout<'_>) -> Result<Table, Problem> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let name = choose_sheet(&mut workbook, layout)?;
    let mut rows = rows_of(&mut workbook, &name)?;
    let appearance = Appearance::of(bytes, &name, MAX_COLUMNS).map_err(damaged)?;
    for row in &mut rows {
        row.is_hidden = appearance.hidden_rows.contains(&row.number);
        row.flaws.retain(|(column, flaw)| {
            *flaw != Flaw::NoResult || appearance.is_uncalculated || row.cells[*column].is_empty()
        });
        for (column, cell) in row.cells.iter_mut().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            row.flaws.extend(appearance.flaws.get(&(row.number, column)).map(|flaw| (column, *flaw)));
            // A CSV export that was saved as a workbook keeps its apostrophes. Our own workbook adds none.
            if !appearance.is_untouched_export {
                drop_formula_guard(cell);
            }
        }
    }
    let by_rule = appearance.may_strike_by_rule.then(|| {
        Problem::warning("struck-out", "a conditional format may cross out cells, and they still count")
            .with_hint("Delete the rows that should not count.")
    });
    let hidden_columns = appearance.hidden_columns.into_iter().collect();
    Ok(Table { rows, problems: Vec::from_iter(by_rule), sheet: Some(name), hidden_columns })
}

fn choose_sheet(workbook: &mut Workbook<'_>, layout: Layout<'_>) -> Result<String, Problem> {
    let sheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    let mut with_header = Vec::new();
    for name in &names {
        let mut seen = 0;
        let mut found = false;
        each_row(workbook, name, |row| {
            seen += 1;
            found = layout.is_header(&row.cells);
            !found && seen < MAX_ROWS_ABOVE
        })?;
        if found {
            with_header.push(name);
        }
    }
    let name =
        match (with_header.iter().find(|name| name.eq_ignore_ascii_case(layout.sheet)), &with_header[..]) {
            (Some(name), _) | (None, [name]) => *name,
            (None, []) => names
                .iter()
                .find(|name| name.eq_ignore_ascii_case(layout.sheet))
                .or(names.first())
                .ok_or_else(|| damaged("there is no visible sheet"))?,
            (None, several) => {
                let problem = Problem::invalid(
                    "ambiguous-sheet",
                    format!("more than one sheet has a login column: {several:?}"),
                );
                return Err(problem.with_hint(format!("Name the sheet to be read \"{}\".", layout.sheet)));
            }
        };

    Ok(name.clone())
}

fn rows_of(workbook: &mut Workbook<'_>, name: &str) -> Result<Vec<Row>, Problem> {
    // Measured first, so that refusing a huge sheet builds nothing. One shared string can fill many cells.
    let mut count = 0;
    let mut cells = 0;
    let mut size = 0;
    let mut width = 0;
    let is_within = |count, cells, size| {
        count <= MAX_ROWS + MAX_ROWS_ABOVE && cells <= MAX_VALUES && size <= MAX_EXPANDED_BYTES
    };
    each_row(workbook, name, |row| {
        count += 1;
        cells += row.cells.len();
        size += row.cells.iter().map(|cell| cell.len() as u64).sum::<u64>();
        width = width.max(row.cells.len());
        is_within(count, cells, size)
    })?;
    if width > MAX_COLUMNS {
        return Err(too_large("has more than 256 columns"));
    }
    if !is_within(count, cells, size) {
        return Err(if count > MAX_ROWS { too_many_rows() } else { too_much_content() });
    }
    let mut rows = Vec::with_capacity(count);
    each_row(workbook, name, |row| {
        rows.push(row);
        true
    })?;
    for region in workbook.merge_cells_by_sheet_name(name).map_err(damaged)? {
        let (filled, length) = fill_down(&mut rows, region, MAX_EXPANDED_BYTES - size);
        cells += filled;
        size += (filled * length) as u64;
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
    let first = region.start.0 as usize + 1;
    let last = region.end.0 as usize + 1;
    let column = region.start.1 as usize;
    let covered =
        rows.partition_point(|row| row.number < first)..rows.partition_point(|row| row.number <= last);
    if column >= MAX_COLUMNS {
        return (0, 0);
    }
    let Some(rows) = rows.get_mut(covered) else { return (0, 0) };
    let top = rows.first().filter(|top| top.number == first);
    let value = top.and_then(|top| top.cells.get(column)).cloned().unwrap_or_default();
    let flaw = top.and_then(|top| top.flaws.iter().find(|(at, _)| *at == column)).copied();
    if (rows.len() * value.len()) as u64 <= room {
        let columns = column..=region.end.1 as usize;
        for row in rows.iter_mut() {
            // LibreOffice keeps what the other cells held, out of sight.
            for cell in row.cells.iter_mut().take(columns.end() + 1).skip(column) {
                cell.clear();
            }
            row.flaws.retain(|(at, _)| !columns.contains(at));
            row.flaws.extend(flaw);
            put(row, column, value.clone());
        }
    }
    (rows.len(), value.len())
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
    let mut row_bytes = 0;
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let number = cell.pos.0 as usize + 1;
        let column = cell.pos.1 as usize;
        let (text, flaw) = text_of(&cell.value, cell.formula.is_some());
        if text.trim().is_empty() && flaw.is_none() {
            continue;
        }
        if current.take_if(|row| row.number != number).is_some_and(|finished| !visit(finished)) {
            return Ok(());
        }
        // One shared string can fill every cell of a row.
        row_bytes = text.len() + if current.is_some() { row_bytes } else { 0 };
        ensure_row_fits(row_bytes)?;
        let row = current.get_or_insert(Row { number, ..Row::default() });
        // One column stands for all that lie past the limit.
        let column = column.min(MAX_COLUMNS);
        if let Some(flaw) = flaw
            && column < MAX_COLUMNS
        {
            row.flaws.push((column, flaw));
        }
        put(row, column, text);
    }
    if let Some(last) = current {
        visit(last);
    }
    Ok(())
}

/// A formula whose result is 0 is marked as having none, until the workbook shows that it was worked out.
fn text_of(value: &DataRef<'_>, is_formula: bool) -> (String, Option<Flaw>) {
    let text = match value {
        DataRef::Error(error) => return (error.to_string(), Some(Flaw::Error)),
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::DateTime(time) if !(1.0..3_000_000.0).contains(&time.as_f64()) => time.as_f64().to_string(),
        DataRef::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
    };
    let lacks_result = is_formula && (*value == DataRef::Empty || text == "0");
    (text, lacks_result.then_some(Flaw::NoResult))
}
