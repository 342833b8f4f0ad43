//! A review as an Excel workbook, with empty columns for the reviewer's decisions.

use rust_xlsxwriter::{DataValidation, Format, Workbook, XlsxError};
use zia_model::review::{CheckResult, Difference, Finding, Review};
use zia_model::text::is_control_code;

use super::review::{Line, Reviewed, account_lines, gathered, minute};
use super::table::fill;
use super::{Cell, Column, Labelled, Row, labelled};
use crate::tenants::{PerTenant, successes};

const MAX_CELL_CHARS: usize = 32_000;

pub(crate) fn of_reviews(tenants: &[PerTenant<Reviewed>]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    add_sheet(&mut workbook, "accounts", Line::fields(), &gathered(tenants, account_lines))?;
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
    workbook.save_to_buffer()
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
fn add_sheet<T>(
    workbook: &mut Workbook,
    name: &str,
    fields: Vec<Column<T>>,
    rows: &[Labelled<T>],
) -> Result<(), XlsxError> {
    let columns = fill("tenant", fields, rows);
    let sheet = workbook.add_worksheet().set_name(name)?;
    let last_row = u32::try_from(rows.len()).unwrap_or(u32::MAX);
    for (at, column) in (0..).zip(&columns) {
        sheet.write_string_with_format(0, at, column.header, &Format::new().set_bold())?;
        for (row, cell) in (1..).zip(&column.cells) {
            match cell {
                Cell::Unknown => continue,
                Cell::Number(number) => sheet.write_number(row, at, *number as f64)?,
                Cell::Flag(_) | Cell::Text(_) => sheet.write_string(row, at, inert(&cell.stored()))?,
            };
        }
        if column.header == "decision" && name == "accounts" && last_row > 0 {
            let choices = DataValidation::new().allow_list_strings(&["keep", "change", "remove"])?;
            sheet.add_data_validation(1, at, last_row, at, &choices)?;
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row, columns.len() as u16 - 1)?;
    sheet.set_autofit_max_width(400).autofit();
    Ok(())
}

fn inert(text: &str) -> String {
    text.chars().filter(|c| !is_control_code(*c)).take(MAX_CELL_CHARS).collect()
}
