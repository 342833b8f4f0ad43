//! A review as an Excel workbook, with empty columns for the reviewer's decisions.

use rust_xlsxwriter::{DataValidation, Format, Workbook, XlsxError};
use serde_json::{Value, json};
use zia_model::text::is_control_code;

use super::review::{FINDINGS, Reviewed, WORKSHEET, account_rows, as_rows, gathered, minute};
use super::table::csv_cell;
use crate::app::PerTenant;

const MAX_CELL_CHARS: usize = 32_000;

pub(crate) fn of_reviews(tenants: &[PerTenant<Reviewed>]) -> Result<Vec<u8>, XlsxError> {
    let about = |tenant: &PerTenant<Reviewed>| match &tenant.result {
        Err(error) => {
            json!({ "tenant": tenant.label, "complete": false, "notes": format!("Not reviewed: {}", error.message) })
        }
        Ok(Reviewed { review, .. }) => json!({
            "tenant": tenant.label.as_deref().unwrap_or(review.tenant()),
            "time": minute(review.time()),
            "caller": review.caller(),
            "complete": review.is_complete(),
            "notes": ([review.incomplete_because(), review.notes()].concat()),
        }),
    };
    let changes = tenants.iter().flat_map(|tenant| {
        let changes = tenant
            .result
            .iter()
            .filter_map(|reviewed| reviewed.since.as_ref())
            .flat_map(|(_, changes)| as_rows(changes));
        changes.map(|row| super::views::of_tenant(tenant.label.as_deref(), row))
    });
    let mut workbook = Workbook::new();
    add_sheet(&mut workbook, "accounts", WORKSHEET.keys, &gathered(tenants, account_rows))?;
    add_sheet(
        &mut workbook,
        "findings",
        FINDINGS.keys,
        &gathered(tenants, |review| as_rows(&[review.findings(), review.waived()].concat())),
    )?;
    add_sheet(
        &mut workbook,
        "checks",
        &["id", "severity", "status", "lacking"],
        &gathered(tenants, |review| as_rows(review.checks())),
    )?;
    if tenants.iter().any(|tenant| tenant.result.as_ref().is_ok_and(|reviewed| reviewed.since.is_some())) {
        add_sheet(&mut workbook, "since", &["change", "login", "detail"], &changes.collect::<Vec<_>>())?;
    }
    add_sheet(
        &mut workbook,
        "about",
        &["time", "caller", "complete", "notes"],
        &tenants.iter().map(about).collect::<Vec<_>>(),
    )?;
    workbook.save_to_buffer()
}

/// Text is written as strings, so that none of it is ever a formula.
fn add_sheet(workbook: &mut Workbook, name: &str, keys: &[&str], rows: &[Value]) -> Result<(), XlsxError> {
    let keys = super::table::with_tenant(keys, rows);
    let sheet = workbook.add_worksheet().set_name(name)?;
    let last_row = u32::try_from(rows.len()).unwrap_or(u32::MAX);
    for (column, key) in (0..).zip(&keys) {
        sheet.write_string_with_format(0, column, *key, &Format::new().set_bold())?;
        for (number, row) in (1..).zip(rows).filter(|(_, row)| !row[key].is_null()) {
            match row[key].as_f64() {
                Some(value) => sheet.write_number(number, column, value)?,
                None => sheet.write_string(
                    number,
                    column,
                    csv_cell(&row[key])
                        .chars()
                        .filter(|c| !is_control_code(*c))
                        .take(MAX_CELL_CHARS)
                        .collect::<String>(),
                )?,
            };
        }
        if *key == "decision" && name == "accounts" && last_row > 0 {
            sheet.add_data_validation(
                1,
                column,
                last_row,
                column,
                &DataValidation::new().allow_list_strings(&["keep", "change", "remove"])?,
            )?;
        }
    }
    sheet
        .set_freeze_panes(1, 0)?
        .autofilter(0, 0, last_row, keys.len() as u16 - 1)?
        .set_autofit_max_width(400)
        .autofit();
    Ok(())
}
