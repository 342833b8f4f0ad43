//! One file of a filled-in review.

use sha2::{Digest, Sha256};
use zia_model::Problem;
use zia_model::review::Review;

use super::BASELINE_SHEET;
use super::columns::{AccountRow, Columns, not_a_review};
use super::other_sheets::{self, StrayDecision};
use crate::files::table::{Layout, Table, header_key, rows_of_sheet};
use crate::files::{self, Encoding, limits};

pub(crate) const LAYOUT: Layout<'static> = Layout { score: &header_score, sheet: "accounts" };

/// Of any version's sheet.
const FEWEST_COLUMNS: usize = 16;

#[derive(Debug)]
pub(super) struct Part {
    pub(super) name: String,
    pub(super) sha256: String,
    pub(super) rows: Vec<AccountRow>,
    /// Those that are about no one account.
    pub(super) problems: Vec<Problem>,
    pub(super) strays: Vec<StrayDecision>,
    /// Each tenant's name or profile, and when it was read.
    pub(super) about: Vec<(String, String)>,
    pub(super) baselines: Vec<Review>,
}

/// The sheet of findings has these columns too.
fn header_score(cells: &[String]) -> usize {
    let has = |key: &str| cells.iter().any(|cell| header_key(cell) == key);
    if has("login") && has("decision") && !(has("severity") && has("check")) {
        Layout::HEADER + cells.len()
    } else {
        0
    }
}

/// A file that was appended to one with no last line end, or with another separator, starts in such a row.
fn has_misplaced_header(cells: &[String]) -> bool {
    let words = || cells.iter().flat_map(|cell| cell.split([',', ';', '\t', '|']));
    let has = |name: &str| words().any(|word| word.trim_matches(['"', ' ']).eq_ignore_ascii_case(name));
    let starts_late = || cells.iter().take(FEWEST_COLUMNS - 1).all(|cell| header_key(cell) != "login");
    has("decision") && has("reviewer") && has("scope_type") && starts_late()
}

impl Part {
    pub(super) fn parse(name: &str, bytes: &[u8], encoding: Option<Encoding>) -> Result<Self, Problem> {
        files::ensure_size(bytes.len() as u64)?;
        let table = Table::read(bytes, LAYOUT, encoding)?;
        let first_header = table.rows.iter().position(|row| LAYOUT.is_header(&row.cells));
        for (at, row) in table.rows.iter().enumerate() {
            limits::ensure_row_fits(row.cells.iter().map(String::len).sum())?;
            if Some(at) != first_header && has_misplaced_header(&row.cells) {
                let message = "another file's header is merged into this row, or has another separator";
                return Err(Problem::invalid("no-header", message)
                    .with_hint("Give each reviewer's file by itself, without joining them.")
                    .with_location(table.locate(row, 0)));
            }
        }
        let strays = match &table.sheet {
            Some(read) => other_sheets::decisions_beside(read, bytes)?,
            None => Vec::new(),
        };
        let table = table.headed(LAYOUT).map_err(|_| not_a_review("header with login and decision"))?;

        let mut rows = Vec::new();
        let mut problems = Vec::new();
        // Files that were joined each keep their header, and may differ in their columns.
        for section in table.split_at_headers(LAYOUT) {
            rows.extend(Columns::of(&section)?.accounts(&mut problems)?);
        }
        if rows.is_empty() && !problems.iter().any(Problem::is_error) {
            return Err(not_a_review("account on the sheet"));
        }
        Ok(Self {
            name: name.to_owned(),
            sha256: Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect(),
            rows,
            problems,
            strays,
            about: about(bytes)?,
            baselines: baselines(bytes)?,
        })
    }
}

/// A note that someone has typed under the table has no time, and is no tenant.
fn about(bytes: &[u8]) -> Result<Vec<(String, String)>, Problem> {
    let rows = rows_of_sheet(bytes, "about")?;
    let tenants = rows.iter().skip(1).enumerate().filter(|(at, row)| *at == 0 || !row.text(3).is_empty());
    Ok(tenants.map(|(_, row)| (row.text(0), row.text(1))).collect())
}

fn baselines(bytes: &[u8]) -> Result<Vec<Review>, Problem> {
    let rows = rows_of_sheet(bytes, BASELINE_SHEET)?;
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    let pieces = rows.iter().filter_map(|row| row.cells.first()?.strip_prefix('|')?.strip_suffix('|'));
    let json: String = pieces.collect();
    Review::parse(&files::input::stored_text(json.as_bytes())?).map_err(|_| {
        Problem::invalid("damaged-file", format!("the hidden sheet \"{BASELINE_SHEET}\" is damaged"))
            .with_hint("Delete that sheet, or make the review again.")
    })
}
