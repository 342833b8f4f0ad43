//! A roster as a table, with one account a row.

use zia_model::internal::{Advice, EntryKey, ProblemExt, closest};
use zia_model::{Problem, Roster};

use super::entry::{self, Given};
use super::keys::{self, Key};
use super::{ReadOptions, RosterFile};
use crate::files::dates::Order;
use crate::files::limits::{MAX_VALUES, too_many_values};
use crate::files::table::{Headed, Layout, MAX_ROWS_ABOVE, Row, Table, header_key};

pub(super) const LAYOUT: Layout<'static> = Layout { score: &header_score, sheet: "admins" };

/// How many of the cells are keys. With `login` among them, the row is the header.
fn header_score(cells: &[String]) -> usize {
    let keys = cells.iter().filter_map(|cell| keys::recognize(cell));
    keys.map(|key| if key == Key::LOGIN { Layout::HEADER } else { 1 }).sum()
}

pub(super) fn read(table: Table, options: &ReadOptions) -> Result<RosterFile, Problem> {
    let table = table.headed(LAYOUT).map_err(|table| no_header(&table))?;
    let mut problems = Vec::new();
    let columns = columns_of(&table, options, &mut problems);
    let column_of = |wanted: Key| columns.iter().find(|(_, key)| *key == wanted).map(|(column, _)| *column);
    let read: Vec<_> = columns.iter().map(|(column, _)| *column).collect();
    let login = column_of(Key::LOGIN).unwrap_or_default();
    problems.extend(table.problems(&read, login)?);
    problems.extend(stray_cells(&table));

    let lists = columns.iter().filter(|(_, key)| key.is_list());
    let listed = lists.flat_map(|(column, _)| table.rows().iter().filter_map(|row| row.cells.get(*column)));
    if listed.map(|cell| entry::most_names(cell)).sum::<usize>() + table.rows().len() * columns.len()
        > MAX_VALUES
    {
        return Err(too_many_values());
    }
    let expires = column_of(Key::Entry(EntryKey::Expires));
    let order = Order::of(table.rows().iter().filter_map(|row| Some(row.text(expires?))));

    let mut admins = Vec::new();
    for row in table.rows() {
        // A row that is refused as a whole would only be refused again, cell by cell.
        if row.is_comment_at(login) || read.iter().any(|column| row.is_refused(*column)) {
            continue;
        }
        let cells = columns.iter().map(|&(column, key)| (key, row.text(column), table.locate(row, column)));
        let values: Vec<_> = cells
            .filter(|(_, text, _)| !text.is_empty())
            .map(|(key, text, at)| (key, Given::Text(text), at))
            .collect();
        if !values.is_empty() {
            admins.push(entry::read(values, table.locate(row, 0), order, &mut problems));
        }
    }
    Ok(RosterFile { roster: Roster::new(admins), problems })
}

/// The columns that are read, and their keys.
fn columns_of(table: &Headed, options: &ReadOptions, problems: &mut Vec<Problem>) -> Vec<(usize, Key)> {
    let mut columns = Vec::new();
    let mut taken = Vec::new();
    for column in 0..table.header().cells.len() {
        let title = table.header().text(column);
        if title.is_empty() || is_row_index(table, column) {
            continue;
        }
        match keys::resolve(&title, &taken, options) {
            Ok(None) => {}
            Ok(Some(key)) => {
                columns.push((column, key));
                taken.push(Some(key));
            }
            Err(problem) => problems.push(problem.with_location(table.locate(table.header(), column))),
        }
    }
    columns
}

/// pandas and R number the rows in a first column that has no name.
fn is_row_index(table: &Headed, column: usize) -> bool {
    column == 0
        && ["", "unnamed0"].contains(&header_key(&table.header().text(0)).as_str())
        && table.rows().iter().all(|row| row.text(0).bytes().all(|byte| byte.is_ascii_digit()))
}

/// One problem for each of the first few columns that have values and no header.
fn stray_cells(table: &Headed) -> Vec<Problem> {
    const COLUMNS_NAMED: usize = 3;
    let mut strays: Vec<(usize, &Row)> = Vec::new();
    let first = usize::from(is_row_index(table, 0));
    for row in table.rows().iter().filter(|row| !row.is_comment_at(0)) {
        let is_stray =
            |column: &usize| table.header().text(*column).is_empty() && !row.text(*column).is_empty();
        if let Some(column) = (first..row.cells.len()).find(is_stray)
            && strays.len() < COLUMNS_NAMED
            && strays.iter().all(|(told, _)| *told != column)
        {
            strays.push((column, row));
        }
    }
    let problem = |(column, row)| {
        Problem::invalid("stray-cell", format!("column {} has a value but no header", column + 1))
            .with_hint("Name the column, or put quotes around a cell that holds the delimiter.")
            .with_location(table.locate(row, column))
    };
    strays.into_iter().map(problem).collect()
}

fn no_header(table: &Table) -> Problem {
    let Some(likeliest) =
        table.rows.iter().take(MAX_ROWS_ABOVE).rev().max_by_key(|row| header_score(&row.cells))
    else {
        return Problem::invalid("empty-roster", "the roster is empty").with_advice(Advice::StartFromExport);
    };
    let unknown = likeliest
        .cells
        .iter()
        .map(String::as_str)
        .filter(|cell| cell.len() < 20 && keys::recognize(cell).is_none());
    let hint = closest("login", unknown)
        .map_or("Start with a header such as login,name,role.".to_owned(), |near| {
            format!("Did you mean login for \"{near}\"?")
        });
    Problem::invalid("no-header", "there is no header with a login column")
        .with_hint(hint)
        .with_location(table.locate(likeliest, 0))
}
