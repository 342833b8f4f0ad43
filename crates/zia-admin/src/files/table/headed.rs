//! A table split at its header, and the ways in which what is read differs from what a person sees.

use zia_model::internal::is_spreadsheet_error;
use zia_model::{Location, Problem};

use super::{Flaw, Layout, MAX_ROWS_ABOVE, Row, Table};
use crate::files::excerpt;
use crate::files::limits::{MAX_ROWS, too_many_rows};

const PLACES_NAMED: usize = 5;

pub(crate) struct Headed {
    table: Table,
    header_at: usize,
}

impl Table {
    /// Gives the table back if no early row is a header.
    pub(crate) fn headed(self, layout: Layout<'_>) -> Result<Headed, Self> {
        match self.rows.iter().take(MAX_ROWS_ABOVE).position(|row| layout.is_header(&row.cells)) {
            Some(header_at) => Ok(Headed { table: self, header_at }),
            None => Err(self),
        }
    }
}

impl Row {
    /// Whether the cell starts as a comment would in a program.
    pub(crate) fn is_comment_at(&self, column: usize) -> bool {
        let text = self.text(column);
        !self.is_refused(column)
            && !is_spreadsheet_error(&text)
            && !text.starts_with("#microsoft.graph.")
            && ["#", "//", "--"].iter().any(|mark| text.starts_with(mark))
    }

    /// Whether the cell is refused, so that its text must not be used.
    pub(crate) fn is_refused(&self, column: usize) -> bool {
        self.flaws.iter().any(|(at, flaw)| *at == column && *flaw != Flaw::Invisible)
    }
}

impl Headed {
    pub(crate) fn header(&self) -> &Row {
        &self.table.rows[self.header_at]
    }

    /// Without the line of dashes that PowerShell draws under a header.
    pub(crate) fn without_rule(mut self) -> Self {
        let is_rule =
            |row: &Row| row.cells.iter().flat_map(|cell| cell.chars()).all(|c| c == '-' || c.is_whitespace());
        if self.rows().first().is_some_and(is_rule) {
            self.table.rows.remove(self.header_at + 1);
        }
        self
    }

    /// One table for each time that the header stands in it, as it does where files were joined.
    pub(crate) fn split_at_headers(mut self, layout: Layout<'_>) -> Vec<Self> {
        let starts: Vec<_> = (self.header_at + 1..self.table.rows.len())
            .filter(|&at| layout.is_header(&self.table.rows[at].cells))
            .collect();
        let mut sections = Vec::new();
        for start in starts.into_iter().rev() {
            let table = Table {
                rows: self.table.rows.split_off(start),
                problems: Vec::new(),
                sheet: self.table.sheet.clone(),
                hidden_columns: Vec::new(),
            };
            sections.push(Self { table, header_at: 0 });
        }
        sections.push(self);
        sections.reverse();
        sections
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.table.rows[self.header_at + 1..]
    }

    pub(crate) fn locate(&self, row: &Row, column: usize) -> Location {
        self.table.locate(row, column)
    }

    /// Everything to be said about the columns that are `read`, of which one holds the `login`.
    pub(crate) fn problems(&self, read: &[usize], login: usize) -> Result<Vec<Problem>, Problem> {
        if self.rows().len() > MAX_ROWS {
            return Err(too_many_rows());
        }
        self.ensure_header_is_on_top(login)?;
        let mut problems = self.table.problems.clone();
        for row in &self.table.rows[self.header_at..] {
            problems.extend(self.flaws_of(row, read));
            problems.extend(self.comment_in(row, read, login));
        }
        problems.extend(self.hidden_rows());
        problems.extend(self.short_rows(read));
        for &column in read.iter().filter(|column| self.table.hidden_columns.contains(column)) {
            let message = format!("the column {} is hidden, and still counts", self.header().text(column));
            let problem = Problem::warning("hidden", message).with_hint("Unhide the column, or delete it.");
            problems.push(problem.with_location(self.locate(self.header(), column)));
        }
        Ok(problems)
    }

    /// Sorting a sheet can sink its header, and the accounts above it must not pass for a title.
    fn ensure_header_is_on_top(&self, login: usize) -> Result<(), Problem> {
        let is_account = |row: &&Row| row.text(login).contains('@') && !row.text(login).contains(' ');
        let Some(account) = self.table.rows[..self.header_at].iter().find(is_account) else { return Ok(()) };
        let message = format!("an account stands above the header, which is in row {}", self.header().number);
        Err(Problem::invalid("no-header", message)
            .with_hint("Move the header to the top.")
            .with_location(self.locate(account, login)))
    }

    /// A whole row that is crossed out is told once.
    fn flaws_of(&self, row: &Row, read: &[usize]) -> Vec<Problem> {
        let mut flaws: Vec<_> = row.flaws.iter().filter(|(column, _)| read.contains(column)).collect();
        flaws.dedup_by_key(|(_, flaw)| *flaw);
        let describe = |&(column, flaw): &(usize, Flaw)| {
            let text = excerpt(&row.text(column));
            let problem = match flaw {
                Flaw::Struck => {
                    Problem::invalid("struck-out", format!("\"{text}\" is crossed out, wholly or in part"))
                        .with_hint("Delete what should not count, or remove the strikethrough.")
                }
                Flaw::Error => Problem::invalid("value", format!("the cell holds the error {text}"))
                    .with_hint("Fix the cell's formula, or type the value."),
                Flaw::NoResult => {
                    Problem::invalid("value", "the cell's formula was saved without its result").with_hint(
                        "Open the file in a spreadsheet program, recalculate and save it; or type the value.",
                    )
                }
                Flaw::Invisible => Problem::warning(
                    "hidden",
                    format!("the cell's format hides \"{text}\", which still counts"),
                )
                .with_hint("Clear the cell, or its format."),
            };
            problem.with_location(self.locate(row, column))
        };
        flaws.into_iter().map(describe).collect()
    }

    fn comment_in(&self, row: &Row, read: &[usize], login: usize) -> Option<Problem> {
        if row.number == self.header().number {
            return None;
        }
        let column = [login, 0].into_iter().find(|column| row.is_comment_at(*column))?;
        let start = excerpt(&row.text(column));
        // In a column of notes it may as well be a ticket's number.
        let is_certain =
            column == login || (read.contains(&0) && super::header_key(&self.header().text(0)) != "comments");
        let problem = if is_certain {
            Problem::invalid(
                "commented-row",
                format!("\"{start}\" looks commented out, but a table has no comments"),
            )
        } else if !row.text(column).chars().nth(1).is_some_and(|next| next.is_ascii_digit()) {
            Problem::warning(
                "commented-row",
                format!("the row starts with \"{start}\", and still counts: a table has no comments"),
            )
        } else {
            return None;
        };
        Some(problem.with_hint("Delete the row, or the mark.").with_location(self.locate(row, column)))
    }

    fn hidden_rows(&self) -> Option<Problem> {
        let hidden: Vec<_> = self.rows().iter().filter(|row| row.is_hidden).collect();
        let first = hidden.first()?;
        let message = format!("what is hidden or filtered out still counts: {}", places("row", &hidden));
        Some(
            Problem::warning("hidden", message)
                .with_hint("Show all rows, and delete any that should not count.")
                .with_location(self.locate(first, 0)),
        )
    }

    /// A blank scope is the whole organization, so a file that was cut off grants more.
    fn short_rows(&self, read: &[usize]) -> Option<Problem> {
        if self.table.sheet.is_some() {
            return None;
        }
        let last = *read.iter().max()?;
        let short: Vec<_> =
            self.rows().iter().filter(|row| row.cells.len() <= last && !row.is_comment_at(0)).collect();
        let first = short.first()?;
        let lacking: Vec<_> = read
            .iter()
            .filter(|column| **column >= first.cells.len())
            .map(|column| self.header().text(*column))
            .collect();
        let message = format!(
            "there are fewer cells than headers in {}; the first lacks {}, read as blank",
            places("line", &short),
            lacking.join(", ")
        );
        Some(
            Problem::warning("short-row", message)
                .with_hint("Check that nothing was cut off, and give every row all its cells.")
                .with_location(self.locate(first, 0)),
        )
    }
}

/// `row 3`, or `rows 3, 4, 7, 8, 9 and 12 more`.
fn places(noun: &str, rows: &[&Row]) -> String {
    let numbers: Vec<_> = rows.iter().take(PLACES_NAMED).map(|row| row.number.to_string()).collect();
    let more = if rows.len() > PLACES_NAMED {
        format!(" and {} more", rows.len() - PLACES_NAMED)
    } else {
        String::new()
    };
    format!("{noun}{} {}{more}", if rows.len() == 1 { "" } else { "s" }, numbers.join(", "))
}
