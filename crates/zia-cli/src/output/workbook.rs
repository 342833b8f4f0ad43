//! A review as an Excel workbook, with empty columns for the reviewer's decisions.

use std::collections::BTreeSet;

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use serde::Serialize;
use zia_admin::BASELINE_SHEET;
use zia_model::review::{CheckResult, Difference, Finding, Review};
use zia_model::text::is_control_code;
use zia_model::{Rank, RoleKind};

use super::documents::TenantPart;
use super::review::{Line, Reviewed, account_lines, gathered, minute};
use super::table::fill;
use super::{Cell, Column, Labelled, Row, instructions, labelled};
use crate::tenants::{PerTenant, successes};

const MAX_CELL_CHARS: usize = 32_000;

pub(crate) fn of_reviews(tenants: &[PerTenant<Reviewed>]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let held = successes(tenants).flat_map(|(_, reviewed)| reviewed.review.roles());
    let lesser = held.filter(|role| role.kind() == RoleKind::Admin && role.rank() != Some(Rank::HIGHEST));
    let roles = Vec::from_iter(lesser.map(|role| inert(role.name())).collect::<BTreeSet<_>>());
    add_accounts(&mut workbook, tenants, &roles)?;
    let findings = gathered(tenants, |review| review.findings().iter().chain(review.waived()));
    add_sheet(&mut workbook, "findings", finding_fields(), &findings)?;
    add_sheet(&mut workbook, "checks", check_fields(), &gathered(tenants, Review::checks))?;
    let compared: Vec<_> =
        successes(tenants).filter_map(|(label, it)| Some((label, it.since.as_ref()?))).collect();
    if !compared.is_empty() {
        let changes: Vec<_> =
            compared.iter().flat_map(|(label, since)| labelled(*label, &since.changes)).collect();
        add_sheet(&mut workbook, "since", <&Difference>::fields(), &changes)?;
    }
    add_sheet(&mut workbook, "about", About::fields(), &tenants.iter().map(About::of).collect::<Vec<_>>())?;
    instructions::add_sheet(&mut workbook, &roles)?;
    add_baseline(&mut workbook, tenants)?;
    workbook.save_to_buffer()
}

fn add_accounts(
    workbook: &mut Workbook,
    tenants: &[PerTenant<Reviewed>],
    roles: &[String],
) -> Result<(), XlsxError> {
    let rows = gathered(tenants, account_lines);
    let (sheet, width) = add_sheet(workbook, "accounts", Line::fields(), &rows)?;
    let decision = width - 2;
    let reviewer = width - 1;
    let last_row = u32::try_from(rows.len()).unwrap_or(u32::MAX);
    let to_fill_in = Format::new().set_background_color(0xFF_F2_CC).set_border(FormatBorder::Hair);
    for row in 1..=last_row {
        sheet.write_blank(row, decision, &to_fill_in)?.write_blank(row, reviewer, &to_fill_in)?;
    }
    if last_row > 0 {
        sheet.add_data_validation(1, decision, last_row, decision, &instructions::drop_down(roles)?)?;
    }
    let login = u16::from(rows.iter().any(|row| row.tenant.is_some()));
    sheet.set_column_range_width(decision, reviewer, 26)?.set_freeze_panes(1, login + 1)?;
    sheet.set_selection(1, decision, 1, decision).map(drop)
}

/// What the reviewers saw, in full, for `certify` to compare the tenant with.
fn add_baseline(workbook: &mut Workbook, tenants: &[PerTenant<Reviewed>]) -> Result<(), XlsxError> {
    #[derive(Serialize)]
    struct Baselines {
        tenants: Vec<TenantPart<Review>>,
    }
    let tenants = tenants
        .iter()
        .map(|tenant| TenantPart::of(tenant, |reviewed| reviewed.review.as_baseline()))
        .collect();
    let json: Vec<_> = serde_json::to_string(&Baselines { tenants }).unwrap_or_default().chars().collect();
    let sheet = workbook.add_worksheet().set_name(BASELINE_SHEET)?.set_hidden(true);
    for (row, piece) in (0..).zip(json.chunks(MAX_CELL_CHARS / 2)) {
        sheet.write_string(row, 0, format!("|{}|", String::from_iter(piece)))?;
    }
    Ok(())
}

fn finding_fields<'a>() -> Vec<Column<&'a Finding>> {
    vec![
        Column::new("severity", |row| row.severity().as_str().into()),
        Column::new("check", |row| row.check().into()),
        Column::new("login", |row| row.login().into()),
        Column::new("role", |row| row.role().into()),
        Column::new("detail", |row| row.detail().into()),
        Column::new("reason", |row| row.reason().into()),
        Column::new("remedy", |row| row.remedy().into()),
        Column::new("waiver", |row| row.waiver().into()),
        Column::new("decision", |_| Cell::Unknown),
        Column::new("reviewer", |_| Cell::Unknown),
    ]
}

fn check_fields<'a>() -> Vec<Column<&'a CheckResult>> {
    vec![
        Column::new("id", |row| row.id().into()),
        Column::new("severity", |row| row.severity().as_str().into()),
        Column::new("status", |row| row.status().as_str().into()),
        Column::new("lacking", |row| Cell::list(row.lacking())),
    ]
}

struct About<'a> {
    review: Option<&'a Review>,
    notes: Vec<String>,
}

impl<'a> About<'a> {
    fn of(tenant: &'a PerTenant<Reviewed>) -> Labelled<Self> {
        let row = match &tenant.result {
            Ok(Reviewed { review, .. }) => {
                Self { review: Some(review), notes: [review.incomplete_because(), review.notes()].concat() }
            }
            Err(error) => Self { review: None, notes: vec![format!("Not reviewed: {}", error.message)] },
        };
        Labelled {
            tenant: tenant.label.as_deref().or(row.review.map(Review::tenant)).map(str::to_owned),
            row,
        }
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("time", |row| row.review.map(|review| minute(review.time())).into()),
            Column::new("caller", |row| row.review.and_then(Review::caller).into()),
            Column::new("complete", |row| row.review.is_some_and(Review::is_complete).into()),
            Column::new("notes", |row| Cell::list(&row.notes)),
        ]
    }
}

/// Text is written as strings, so that none of it is ever a formula.
/// Also returns how many columns it has.
fn add_sheet<'w, T>(
    workbook: &'w mut Workbook,
    name: &str,
    fields: Vec<Column<T>>,
    rows: &[Labelled<T>],
) -> Result<(&'w mut Worksheet, u16), XlsxError> {
    let columns = fill("tenant", fields, rows);
    let sheet = workbook.add_worksheet().set_name(name)?;
    let last_row = u32::try_from(rows.len()).unwrap_or(u32::MAX);
    let centred = Format::new().set_align(FormatAlign::Center);
    for (at, column) in (0..).zip(&columns) {
        sheet.write_string_with_format(0, at, column.header, &Format::new().set_bold())?;
        for (row, cell) in (1..).zip(&column.cells) {
            match cell {
                Cell::Unknown => continue,
                Cell::Number(number) => sheet.write_number_with_format(row, at, *number as f64, &centred)?,
                Cell::Flag(_) | Cell::Text(_) => sheet.write_string(row, at, inert(&cell.stored()))?,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row, columns.len() as u16 - 1)?;
    sheet.set_autofit_max_width(400).autofit();
    Ok((sheet, columns.len() as u16))
}

fn inert(text: &str) -> String {
    text.chars().filter(|c| !is_control_code(*c)).take(MAX_CELL_CHARS).collect()
}
