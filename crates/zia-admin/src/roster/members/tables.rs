//! Member files that are tables, in CSV or a workbook.

use zia_model::{Location, Problem, text};

use super::lists::{is_login, tells_of_error};
use super::record::{Record, Standing};
use super::sources::{Key, Meaning, is_about_someone_else, key_of, known_key};
use super::unread::{Unknown, is_telling_value};
use super::{Listed, doubt, refusal, unusual_beside_no_members};
use crate::files::excerpt;
use crate::files::table::{Layout, Row, Table, header_key, visit_sheets};
use crate::roster::ReadOptions;

/// In a wider table, only a name is tried as the cell that a comma has split.
const MOST_COLUMNS_TRIED: usize = 100;

const TITLES_READ: usize = 100;

const NO_HEADING: &str = "a column without a heading";

/// The columns that are read.
struct Columns {
    width: usize,
    /// The one that the roster names.
    login: Option<usize>,
    known: Vec<(usize, Key)>,
    /// No delimiter can split a workbook's cell.
    is_text: bool,
}

/// The whole header comes first, since several can have the same words in brackets.
fn login_column_in(header: &[String], named: Option<&str>) -> Option<usize> {
    let Some(named) = named else {
        let logins = header.iter().enumerate().filter_map(|(at, cell)| Some((at, known_key(cell)?)));
        return logins
            .filter(|(_, key)| key.meaning == Meaning::Login)
            .min_by_key(|(at, key)| (key.order, header[*at].contains('[')))
            .map(|(at, _)| at);
    };
    let whole = header.iter().position(|cell| header_key(cell) == header_key(named));
    whole.or_else(|| {
        header.iter().position(|cell| key_of(cell) == key_of(named) && !is_about_someone_else(cell))
    })
}

/// None if it has no login column, and is no column of logins.
pub(super) fn read(
    bytes: &[u8],
    login_column: Option<&str>,
    options: &ReadOptions,
) -> Result<Option<Listed>, Problem> {
    let score =
        |cells: &[String]| login_column_in(cells, login_column).map_or(0, |_| Layout::HEADER + cells.len());
    let layout = Layout { score: &score, sheet: "members" };
    let table = Table::read(bytes, layout, options.encoding)?;
    let is_text = table.sheet.is_none();
    let above = table.rows.iter().take_while(|row| score(&row.cells) == 0).take(TITLES_READ);
    let titles: Vec<_> = above.map(|row| row.cells.join(" ").trim().to_owned()).collect();
    let sheet = table.sheet.clone();
    let table = match table.headed(layout) {
        Ok(table) => table.without_rule(),
        Err(table) => {
            ensure_one_sheet_of_logins(&table, bytes, layout)?;
            return Ok(bare_logins(&table));
        }
    };
    let header = &table.header().cells;
    let login = login_column_in(header, login_column).unwrap_or_default();
    if table.rows().iter().all(|row| row.is_comment_at(login)) {
        ensure_usual(&titles, header, login)?;
    }
    let mut known: Vec<_> =
        header.iter().enumerate().filter_map(|(at, cell)| Some((at, known_key(cell)?))).collect();
    // `Manager [mail]` comes after `mail`.
    known.sort_by_key(|(at, _)| header[*at].contains('['));
    let columns = Columns { width: header.len(), login: login_column.map(|_| login), known, is_text };
    let is_used = |key: &Key| {
        !matches!(
            key.meaning,
            Meaning::Login
                | Meaning::Unrelated
                | Meaning::DeviceId
                | Meaning::GivenName
                | Meaning::FamilyName
        )
    };
    let read: Vec<_> = std::iter::once(login)
        .chain(columns.known.iter().filter(|(_, key)| is_used(key)).map(|(at, _)| *at))
        .collect();

    let mut listed = Listed { problems: table.problems(&read, login)?, ..Listed::default() };
    if titles.iter().any(|title| tells_of_error(title)) {
        let message = "a line above the header looks like an error, so members may be missing";
        listed.problems.push(doubt(message, "Export the group again."));
    }
    for title in titles.iter().chain(&sheet) {
        listed.note_remark(title);
    }

    let members: Vec<_> = table.rows().iter().filter(|row| !row.is_comment_at(login)).collect();
    for (at, title) in header.iter().enumerate().filter(|(at, _)| *at != login) {
        let mut values = members
            .iter()
            .filter_map(|row| row.cells.get(at))
            .map(|cell| cell.trim())
            .filter(|cell| !cell.is_empty());
        let unread = match known_key(title) {
            Some(key) if key.says_enabled() && !members.is_empty() && values.next().is_none() => {
                format!("a blank under {}", key.name)
            }
            Some(_) => continue,
            None => {
                let mut column = Unknown::under(title);
                for value in values {
                    column.add(value);
                }
                if !column.is_telling(members.len()) {
                    continue;
                }
                if title.trim().is_empty() {
                    NO_HEADING.to_owned()
                } else {
                    format!("the column {}", excerpt(title))
                }
            }
        };
        listed.unread.insert(unread);
    }
    if table.rows().iter().any(|row| columns.has_telling_surplus(row)) {
        listed.unread.insert(NO_HEADING.to_owned());
    }
    // A row that lacks a column which is read has had its warning.
    let last_read = read.iter().copied().max().unwrap_or(login);
    let is_short =
        |row: &&Row| (last_read + 1..columns.width).contains(&row.cells.len()) && !row.is_comment_at(login);
    if is_text
        && last_read > 0
        && let Some(row) = table.rows().iter().find(is_short)
    {
        let message =
            "the row has fewer cells than the header, so a login or a status may be under the wrong heading";
        let problem = Problem::warning("short-row", message).with_hint("Give every row all its cells.");
        listed.problems.push(problem.with_location(table.locate(row, login)));
    }
    let next_holds_addresses = holds_addresses(header.get(login + 1), table.rows(), login + 1);
    for row in members {
        if columns.is_shifted(row, login, next_holds_addresses)
            || columns.hides_a_status(row, table.locate(row, login))
        {
            let message =
                "the row's cells seem shifted one column too far right, so its login or status is in doubt";
            return Err(refusal(message, "Put quotes around any cell that holds a comma.")
                .with_location(table.locate(row, login)));
        }
        listed.records.push(columns.record(row, table.locate(row, login))?);
    }
    Ok(Some(listed))
}

/// A sentence with commas can pass for a header, and a message above one for a title.
fn ensure_usual(titles: &[String], header: &[String], login: usize) -> Result<(), Problem> {
    const KNOWN_IN_AN_EXPORT: usize = 3;
    let is_preamble = |title: &&String| {
        title.is_empty() || ["version:", "#TYPE ", "sep="].iter().any(|start| title.starts_with(start))
    };
    let unknown: Vec<_> = (header.iter().enumerate())
        .filter(|(at, cell)| *at != login && known_key(cell).is_none())
        .map(|(_, cell)| cell)
        .collect();
    let is_export = header.len() - unknown.len() >= KNOWN_IN_AN_EXPORT;
    let is_sentence = |cell: &&String| {
        let has_many_words = cell.split_whitespace().count() > 2;
        if is_export {
            tells_of_error(cell) && cell.contains(':')
        } else {
            tells_of_error(cell) || has_many_words
        }
    };
    match titles.iter().find(|title| !is_preamble(title)).or(unknown.into_iter().find(is_sentence)) {
        Some(unusual) => Err(unusual_beside_no_members(unusual)),
        None => Ok(()),
    }
}

/// Whether an address is no surprise in the column `at`, going by its `title` and by the other rows.
fn holds_addresses(title: Option<&String>, rows: &[Row], at: usize) -> bool {
    const NEVER: [&str; 8] =
        ["department", "dept", "jobtitle", "title", "office", "company", "city", "country"];
    let title = title.map(|title| header_key(title)).unwrap_or_default();
    let addresses = rows.iter().filter(|row| row.text(at).contains('@')).count();
    !NEVER.contains(&title.as_str()) || (rows.len() > 1 && addresses == rows.len())
}

/// Without a header, only its name can single a sheet out.
fn ensure_one_sheet_of_logins(table: &Table, bytes: &[u8], layout: Layout<'_>) -> Result<(), Problem> {
    let Some(read) = table.sheet.as_deref().filter(|read| !read.eq_ignore_ascii_case(layout.sheet)) else {
        return Ok(());
    };
    let mut other = None;
    visit_sheets(
        bytes,
        |sheet| sheet != read,
        |sheet, row| {
            if other.is_none() && row.cells.iter().any(|cell| is_login(cell.trim())) {
                other = Some(excerpt(sheet));
            }
        },
    )?;
    let Some(other) = other else { return Ok(()) };
    let message = format!(
        "the file has no login column, and the sheet \"{other}\" has logins as well as \"{}\"",
        excerpt(read)
    );
    Err(refusal(message, "Put the group on one sheet, and name that \"members\"."))
}

/// A sheet with one login in each row, all of them plain to see.
fn bare_logins(table: &Table) -> Option<Listed> {
    let mut listed = Listed { problems: table.problems.clone(), ..Listed::default() };
    listed.note_remark(table.sheet.as_deref().unwrap_or_default());
    for row in &table.rows {
        let mut filled = (0..row.cells.len()).filter(|&at| !row.text(at).is_empty());
        let at = filled.next()?;
        if filled.next().is_some()
            || !is_login(&row.text(at))
            || row.is_comment_at(at)
            || row.is_hidden
            || !row.flaws.is_empty()
        {
            return None;
        }
        listed.records.push(Record::new(Some(&row.text(at)), None, table.locate(row, at)));
    }
    (!listed.records.is_empty()).then_some(listed)
}

impl Columns {
    /// Entra can leave a comma unquoted, which gives a row too many cells. Such a row is read only
    /// if it fits once they are rejoined, and every way in which it fits says the same.
    fn record(&self, row: &Row, location: Location) -> Result<Record, Problem> {
        let surplus = row.cells.len().saturating_sub(self.width);
        if surplus == 0 || !self.is_text {
            return Ok(self.rejoined(row, self.width, 0, location));
        }
        let is_name = |at: &usize| {
            self.known
                .iter()
                .any(|(own, key)| own == at && matches!(key.meaning, Meaning::Name | Meaning::FamilyName))
        };
        let is_free_text = |at: &usize| {
            self.width <= MOST_COLUMNS_TRIED
                && Some(*at) != self.login
                && self.known.iter().all(|(own, _)| own != at)
        };
        let places = (0..self.width).filter(is_name).chain((0..self.width).filter(is_free_text));
        let mut places: Vec<_> = places
            .filter(|&at| !row.cells[at..=at + surplus].iter().any(|cell| cell.contains('@')))
            .collect();
        if row.cells[self.width..].iter().all(|cell| cell.trim().is_empty()) {
            places.push(self.width);
        }
        let mut fitting = places
            .into_iter()
            .map(|at| self.rejoined(row, at, surplus, location))
            .filter(Record::is_well_formed);
        match fitting.next() {
            Some(first) if fitting.all(|other| other.gist() == first.gist()) => Ok(first),
            Some(_) | None => {
                let message =
                    "the row has more cells than the header, and it is not clear which belong together";
                Err(refusal(message, "Put quotes around any cell that holds a comma.")
                    .with_location(location))
            }
        }
    }

    /// An unquoted comma leaves the count right in a row that also leaves off its blank last cell.
    fn is_shifted(&self, row: &Row, login: usize, next_holds_addresses: bool) -> bool {
        let is_no_address = |at: usize| !row.text(at).is_empty() && !row.text(at).contains('@');
        let has_split_cell = self
            .known
            .iter()
            .any(|(at, key)| key.meaning == Meaning::Email && *at < login && is_no_address(*at));
        let is_indented = |cell: &String| cell.starts_with(' ');
        let has_stray_space = row.cells.iter().take(login).skip(1).any(is_indented)
            && !row.cells.get(login).is_some_and(is_indented);
        let has_stray_address = self.is_text && login > 0 && !next_holds_addresses;
        row.cells.len() == self.width
            && (has_split_cell || has_stray_space || has_stray_address)
            && row.text(login + 1).contains('@')
    }

    /// The same after the login: as `Doe, Jo` in one cell, the row would say that they are switched off.
    fn hides_a_status(&self, row: &Row, location: Location) -> bool {
        let mut indented = (1..row.cells.len()).filter(|&at| row.cells[at].starts_with(' '));
        let (Some(at), None) = (indented.next(), indented.next()) else { return false };
        if !self.is_text || row.cells.len() != self.width || row.text(at - 1).contains('@') {
            return false;
        }
        let is_on = |record: &Record| record.gist().2 == Some(Standing::On);
        let other = self.rejoined(row, at - 1, 1, location);
        is_on(&self.rejoined(row, self.width, 0, location)) && other.is_well_formed() && !is_on(&other)
    }

    /// Whether a cell past the last heading looks like a status, and is not one that a comma has pushed there.
    fn has_telling_surplus(&self, row: &Row) -> bool {
        let is_status = |key: &Key| !key.meaning.is_text() && key.meaning != Meaning::Unrelated;
        let ends_in_status = self.known.iter().any(|(at, key)| at + 1 == self.width && is_status(key));

        !(self.is_text && ends_in_status)
            && row.cells.iter().skip(self.width).any(|cell| {
                is_telling_value(cell.trim()) || ["true", "false"].contains(&header_key(cell).as_str())
            })
    }

    /// The row, with the `surplus` cells after `split` taken as parts of that one.
    fn rejoined(&self, row: &Row, split: usize, surplus: usize, location: Location) -> Record {
        let cell = |at: usize| match at.cmp(&split) {
            std::cmp::Ordering::Less => row.text(at),
            std::cmp::Ordering::Equal => text::tidy(&row.cells[at..=at + surplus].join(",")),
            std::cmp::Ordering::Greater => row.text(at + surplus),
        };
        Record::new(
            self.login.map(cell).as_deref(),
            self.known.iter().map(|(at, key)| (*key, cell(*at))),
            location,
        )
    }
}
