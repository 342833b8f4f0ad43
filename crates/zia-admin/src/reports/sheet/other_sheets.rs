//! Decisions that were typed on another sheet of the workbook than the one that counts.

use std::collections::HashMap;

use zia_model::review::Decision;
use zia_model::{Location, Problem, text};

use super::BASELINE_SHEET;
use super::joining::is_same;
use crate::files::excerpt;
use crate::files::limits::MAX_ROWS;
use crate::files::table::{Row, header_key, visit_sheets};
use crate::reports::instructions;

#[derive(Debug)]
pub(super) struct StrayDecision {
    /// The sheet that it is on, and the one that counts.
    sheets: (String, String),
    location: Location,
    text: String,
    login: Option<String>,
    tenant: Option<String>,
}

/// The columns of one sheet that tell whose decision a cell may be.
#[derive(Default)]
struct Header {
    sheet: String,
    login: Option<usize>,
    tenant: Option<usize>,
    decision: Option<usize>,
}

impl Header {
    fn of(sheet: &str, row: &Row) -> Option<Self> {
        let column = |key: &str| row.cells.iter().position(|cell| header_key(cell) == key);
        let header = Self {
            sheet: sheet.to_owned(),
            login: column("login"),
            tenant: column("tenant"),
            decision: column("decision"),
        };
        header.login.or(header.decision).map(|_| header)
    }
}

/// Whatever reads as a decision, or stands in a column of decisions, on any sheet but `read`.
pub(super) fn decisions_beside(read: &str, workbook: &[u8]) -> Result<Vec<StrayDecision>, Problem> {
    let mut strays = Vec::new();
    let mut header = Header::default();
    let is_wanted = |sheet: &str| sheet != read && sheet != BASELINE_SHEET;
    visit_sheets(workbook, is_wanted, |sheet, row| {
        if header.sheet != sheet {
            header = Header { sheet: sheet.to_owned(), ..Header::default() };
        }
        let explained = if sheet == instructions::SHEET { instructions::WIDTH } else { 0 };
        if explained == 0
            && let Some(found) = Header::of(sheet, row)
        {
            header = found;
            return;
        }
        let cell = |column: Option<usize>| Some(row.text(column?)).filter(|text| !text.is_empty());
        for column in explained..row.cells.len() {
            let text = row.text(column);
            let is_decision =
                !text.is_empty() && (header.decision == Some(column) || Decision::parse(&text).is_ok());
            if is_decision && strays.len() < MAX_ROWS {
                let address = || {
                    row.cells
                        .iter()
                        .find(|cell| cell.contains('@') && !cell.trim().contains(' '))
                        .map(|cell| text::tidy(cell))
                };
                strays.push(StrayDecision {
                    sheets: (excerpt(sheet), excerpt(read)),
                    location: Location::at_cell(row.number, column + 1),
                    text: text.chars().take(200).collect(),
                    login: if header.login.is_some() { cell(header.login) } else { address() }
                        .map(|login| login.chars().take(200).collect()),
                    tenant: cell(header.tenant).map(|tenant| excerpt(&tenant)),
                });
            }
        }
    })?;
    Ok(strays)
}

impl StrayDecision {
    pub(super) fn may_be_of(&self, profile: Option<&str>) -> bool {
        self.tenant.is_none() || self.tenant == profile.map(excerpt)
    }

    /// None if it only repeats what is `decided`, which is by folded login.
    pub(super) fn problem(&self, decided: &HashMap<String, Option<&Decision>>) -> Option<Problem> {
        let typed = Decision::parse(&self.text).ok();
        let counted = self.login.as_ref().and_then(|login| decided.get(&text::fold(login)));
        // Going on would certify an account that a reviewer wants lowered or gone.
        let is_contradiction = match (&typed, counted) {
            (Some(typed), Some(Some(counted))) if is_same(typed, counted) => return None,
            (Some(typed), Some(Some(Decision::Keep))) => *typed != Decision::Keep,
            _ => false,
        };
        let (sheet, read) = &self.sheets;
        let message = format!(
            "\"{}\" is typed in {} of the sheet \"{sheet}\", but only decisions on \"{read}\" count",
            excerpt(&self.text),
            self.location
        );
        let problem = if is_contradiction {
            Problem::invalid("conflicting-decisions", message + ", where it is \"keep\"")
        } else {
            Problem::warning("stray-decision", message)
        };
        let problem = problem.with_hint(format!("Move it to the sheet \"{read}\", or clear it."));
        Some(match &self.login {
            Some(login) => problem.with_subject(login),
            None => problem,
        })
    }
}
