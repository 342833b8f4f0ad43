//! A review as an Excel workbook, with empty columns for the reviewer's decisions.

use std::collections::BTreeSet;

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use serde::Serialize;
use zia_model::internal::ReturnedSheet;
use zia_model::review::Review;
use zia_model::text::is_control_code;
use zia_model::{Rank, RoleKind};

use super::sheet::BASELINE_SHEET;
use super::tables::{self, Cell, Table};
use super::{Part, ReviewReport, instructions};

const MAX_CELL_CHARS: usize = 32_000;

pub(super) fn write(report: &ReviewReport<'_>) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let held = report.reviewed().flat_map(|(_, reviewed)| reviewed.review.roles());
    let lesser = held.filter(|role| role.kind() == RoleKind::Admin && role.rank() != Some(Rank::HIGHEST));
    let roles = Vec::from_iter(lesser.map(|role| inert(role.name())).collect::<BTreeSet<_>>());

    add_accounts(&mut workbook, &tables::accounts(report), &roles)?;
    add_sheet(&mut workbook, "findings", &tables::findings(report))?;
    add_sheet(&mut workbook, "checks", &tables::checks(report))?;
    add_roles(&mut workbook, &tables::roles(report))?;
    if let Some(clients) = tables::api_clients(report) {
        add_sheet(&mut workbook, "api clients", &clients)?;
    }
    if let Some(since) = tables::since(report) {
        add_sheet(&mut workbook, "since", &since)?;
    }
    add_sheet(&mut workbook, "about", &tables::about(report))?;
    instructions::add_sheet(&mut workbook, &roles)?;
    add_baseline(&mut workbook, report)?;
    workbook.save_to_buffer()
}

fn add_accounts(workbook: &mut Workbook, table: &Table, roles: &[String]) -> Result<(), XlsxError> {
    let sheet = add_sheet(workbook, "accounts", table)?;
    let column_of =
        |name| (0..).zip(&table.header).find(|(_, header)| **header == name).map_or(0, |(at, _)| at);
    let decision = column_of("decision");
    let reviewer = column_of("reviewer");
    let last_row = last_row_of(table);
    let to_fill_in = Format::new().set_background_color(0xFF_F2_CC).set_border(FormatBorder::Hair);
    for row in 1..=last_row {
        sheet.write_blank(row, decision, &to_fill_in)?.write_blank(row, reviewer, &to_fill_in)?;
    }
    if last_row > 0 {
        sheet.add_data_validation(1, decision, last_row, decision, &instructions::drop_down(roles)?)?;
    }
    sheet.set_column_range_width(decision, reviewer, 26)?.set_freeze_panes(1, column_of("login") + 1)?;
    sheet.set_selection(1, decision, 1, decision).map(drop)
}

/// Its last two columns are lists in words, which are wrapped.
fn add_roles(workbook: &mut Workbook, table: &Table) -> Result<(), XlsxError> {
    const WIDTH: u16 = 60;
    const LINE_HEIGHT: f64 = 15.0;
    let sheet = add_sheet(workbook, "roles", table)?.set_landscape().set_print_fit_to_pages(1, 0);
    let wrapped = Format::new().set_text_wrap();
    let first_list = table.header.len() - 2;
    for (row, cells) in (1..).zip(&table.rows) {
        let mut lines = 1;
        for (column, cell) in (0..).zip(cells).skip(first_list) {
            let Cell::Text(text) = cell else { continue };
            sheet
                .write_string_with_format(row, column, inert(text), &wrapped)?
                .set_column_width(column, WIDTH)?;
            lines = lines.max(text.len().div_ceil(usize::from(WIDTH)));
        }
        // Excel's rows are at most 409 points high.
        sheet.set_row_height(row, (lines as f64 * LINE_HEIGHT).min(409.0))?;
    }
    Ok(())
}

/// What the reviewers saw, in full, for the tenant to be compared with when it is certified.
fn add_baseline(workbook: &mut Workbook, report: &ReviewReport<'_>) -> Result<(), XlsxError> {
    #[derive(Serialize)]
    struct Baselines<'a> {
        tenants: Vec<Baseline<'a>>,
    }

    #[derive(Serialize)]
    struct Baseline<'a> {
        #[serde(flatten)]
        review: Option<Review>,
        #[serde(skip_serializing_if = "Option::is_none")]
        error: Option<&'a String>,
        profile: Option<&'a str>,
    }

    fn baseline<'a>(part: &'a Part<'_>) -> Baseline<'a> {
        Baseline {
            review: part.reviewed.as_ref().ok().map(|reviewed| ReturnedSheet::baseline_of(reviewed.review)),
            error: part.reviewed.as_ref().err(),
            profile: part.profile.as_deref(),
        }
    }

    let tenants = report.tenants.iter().map(baseline).collect();
    let json: Vec<_> = serde_json::to_string(&Baselines { tenants }).unwrap_or_default().chars().collect();
    let sheet = workbook.add_worksheet().set_name(BASELINE_SHEET)?.set_hidden(true);
    for (row, piece) in (0..).zip(json.chunks(MAX_CELL_CHARS / 2)) {
        sheet.write_string(row, 0, format!("|{}|", String::from_iter(piece)))?;
    }
    Ok(())
}

/// Text is written as strings, so that none of it is ever a formula.
fn add_sheet<'w>(
    workbook: &'w mut Workbook,
    name: &str,
    table: &Table,
) -> Result<&'w mut Worksheet, XlsxError> {
    let sheet = workbook.add_worksheet().set_name(name)?;
    let centred = Format::new().set_align(FormatAlign::Center);
    sheet.write_row_with_format(0, 0, table.header.iter().copied(), &Format::new().set_bold())?;
    for (row, cells) in (1..).zip(&table.rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Blank => continue,
                Cell::Number(number) => {
                    sheet.write_number_with_format(row, column, *number as f64, &centred)?
                }
                Cell::Text(text) => sheet.write_string(row, column, inert(text))?,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row_of(table), table.header.len() as u16 - 1)?;
    Ok(sheet.set_autofit_max_width(400).autofit())
}

fn last_row_of(table: &Table) -> u32 {
    u32::try_from(table.rows.len()).unwrap_or(u32::MAX)
}

fn inert(text: &str) -> String {
    text.chars().filter(|c| !is_control_code(*c)).take(MAX_CELL_CHARS).collect()
}
