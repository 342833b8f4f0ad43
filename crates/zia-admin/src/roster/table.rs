//! A roster as a table, with one account a row.

use zia_model::{AccountSpec, Advice, Location, Problem, Roster, text};

use super::entry::{self, Given};
use super::keys::{self, Key};
use super::{ReadOptions, RosterFile};
use crate::files::limits::{MAX_ROWS, too_many_rows};
use crate::files::table::{MAX_ROWS_ABOVE, Row, delimited, xlsx};

/// How many of the cells are keys, with `login` counting most.
fn header_score(cells: &[String]) -> usize {
    cells
        .iter()
        .filter_map(|cell| keys::recognize(cell))
        .map(|key| if key == Key::LOGIN { 100 } else { 1 })
        .sum()
}

fn is_header(cells: &[String]) -> bool {
    cells.iter().any(|cell| keys::recognize(cell) == Some(Key::LOGIN))
}

pub(super) fn read_delimited(content: &str, options: &ReadOptions) -> Result<RosterFile, Problem> {
    let rows = delimited::rows(content, header_score);
    // Counted first, so that refusing a huge file builds nothing.
    let may_be_too_long = content.matches(['\r', '\n']).nth(MAX_ROWS).is_some();
    if may_be_too_long && rows.clone().nth(MAX_ROWS + MAX_ROWS_ABOVE).is_some() {
        return Err(too_many_rows());
    }
    let unguarded = |row: Row| Row {
        cells: row
            .cells
            .iter()
            .map(|cell| delimited::without_formula_guard(cell.trim_start()).to_owned())
            .collect(),
        ..row
    };
    read(rows.map(|row| row.map(unguarded)), |line, _| Location::at_line(line), options)
}

pub(super) fn read_workbook(bytes: &[u8], options: &ReadOptions) -> Result<RosterFile, Problem> {
    read(xlsx::rows(bytes, is_header)?.into_iter().map(Ok), Location::at_cell, options)
}

fn read(
    mut rows: impl Iterator<Item = Result<Row, Problem>>,
    locate: fn(usize, usize) -> Location,
    options: &ReadOptions,
) -> Result<RosterFile, Problem> {
    let header = find_header(&mut rows, locate)?;
    let (mut columns, mut problems) = (Vec::new(), Vec::new());
    let titles: Vec<_> = header.cells.iter().map(|cell| text::tidy(cell)).collect();
    for (title, number) in titles.iter().zip(1..) {
        let key = if title.is_empty() { Ok(None) } else { keys::resolve(title, &columns, options) };
        columns.push(key.unwrap_or_else(|problem| {
            problems.push(problem.with_location(locate(header.number, number)));
            None
        }));
    }

    let mut admins: Vec<AccountSpec> = Vec::new();
    for row in rows {
        let row = match row {
            Ok(row) if admins.len() < MAX_ROWS => row,
            Ok(_) => return Err(too_many_rows()),
            Err(problem) => {
                problems.push(problem);
                continue;
            }
        };
        let mut values = Vec::new();
        let mut stray = None;
        for (at, value) in
            row.cells.iter().map(|cell| text::tidy(cell)).enumerate().filter(|(_, value)| !value.is_empty())
        {
            match columns.get(at) {
                Some(Some(key)) => values.push((*key, Given::Text(value), locate(row.number, at + 1))),
                Some(None) if !titles[at].is_empty() => {}
                _ => stray = stray.or(Some(at + 1)),
            }
        }
        if let Some(column) = stray {
            let problem =
                Problem::invalid("stray-cell", format!("column {column} has a value but no header"));
            problems.push(
                problem
                    .with_hint("Name the column, or put quotes around a cell that holds the delimiter.")
                    .with_location(locate(row.number, column)),
            );
        }
        if !values.is_empty() {
            admins.push(entry::read(values, locate(row.number, 1), &mut problems));
        }
    }
    Ok(RosterFile { roster: Roster::new(admins), problems })
}

fn find_header(
    rows: &mut impl Iterator<Item = Result<Row, Problem>>,
    locate: fn(usize, usize) -> Location,
) -> Result<Row, Problem> {
    let mut above: Vec<Row> = Vec::new();
    for row in rows.take(MAX_ROWS_ABOVE) {
        let row = row?;
        if !is_header(&row.cells) {
            above.push(row);
            continue;
        }
        // Sorting a sheet can sink its header, and the accounts above it must not pass for a title.
        let login_column =
            row.cells.iter().position(|cell| keys::recognize(cell) == Some(Key::LOGIN)).unwrap_or_default();
        let is_account = |row: &&Row| {
            row.cells.get(login_column).is_some_and(|cell| cell.contains('@') && !cell.trim().contains(' '))
        };
        return match above.iter().find(is_account) {
            None => Ok(row),
            Some(account) => Err(Problem::invalid(
                "no-header",
                format!("an account stands above the header, which is in row {}", row.number),
            )
            .with_hint("Move the header to the top.")
            .with_location(locate(account.number, login_column + 1))),
        };
    }
    let Some(likeliest) = above.iter().rev().max_by_key(|row| header_score(&row.cells)) else {
        return Err(
            Problem::invalid("empty-roster", "the roster is empty").with_advice(Advice::StartFromExport)
        );
    };
    let near = text::closest(
        "login",
        likeliest
            .cells
            .iter()
            .map(String::as_str)
            .filter(|cell| cell.len() < 20 && keys::recognize(cell).is_none()),
    );
    let hint = near.map_or("Start with a header such as login,name,role.".to_owned(), |near| {
        format!("Did you mean login for \"{near}\"?")
    });
    Err(Problem::invalid("no-header", "there is no header with a login column")
        .with_hint(hint)
        .with_location(locate(likeliest.number, 1)))
}
