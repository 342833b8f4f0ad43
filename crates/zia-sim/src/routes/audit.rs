//! The admin audit report. A tenant has one at a time.

use serde_json::{Value, json};
use zia_transport::Response;

use super::Context;
use crate::reply::{Reply, ensure, error, invalid, ok};
use crate::state::{AuditRow, Fields, Object};

const MAX_PERIOD_MS: i64 = 31 * 86_400_000;
const DEFAULT_PAGE_SIZE: usize = 100;
const MAX_ROWS: usize = 1_000;
const HEADER: &str = "Time,User,Action,AA in Cloud,Result,Client IP,Interface,Category,Subcategory,Resource,Pre Action,After,TraceId";

#[derive(Debug)]
pub(crate) struct Report {
    id: String,
    period: (i64, i64),
    rows: Vec<AuditRow>,
    /// With latency on, a report is not ready at the first look.
    is_ready: bool,
}

pub(super) fn request(cx: &mut Context<'_>) -> Reply {
    let body = cx.body()?;
    let time = |key: &str| {
        body.get(key).and_then(Value::as_i64).ok_or_else(|| invalid(&format!("{key} is required")))
    };
    let start = time("startTime")?;
    let end = time("endTime")?;
    ensure((0..=MAX_PERIOD_MS).contains(&end.saturating_sub(start)), || {
        invalid("A report covers at most 31 days")
    })?;
    let mut rows: Vec<_> = cx
        .state
        .audit
        .iter()
        .filter(|row| (start..=end).contains(&row.time) && passes(&body, row))
        .cloned()
        .collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.time));
    rows.truncate(MAX_ROWS);
    let number = |key: &str| usize::try_from(body.get(key)?.as_u64()?).ok();
    let size = number("pageSize").unwrap_or(DEFAULT_PAGE_SIZE).min(cx.options.page_cap.unwrap_or(MAX_ROWS));
    let skipped = number("page").unwrap_or(1).saturating_sub(1).saturating_mul(size);
    let rows = rows.into_iter().skip(skipped).take(size).collect();
    let id = format!("{:x}", fastrand::u64(..));
    *cx.report =
        Some(Report { id: id.clone(), period: (start, end), rows, is_ready: cx.options.latency.is_zero() });
    if cx.options.status_ids { ok(json!({ "statusId": id })) } else { Ok(Response::new(204)) }
}

fn passes(filters: &Object, row: &AuditRow) -> bool {
    let allows = |key: &str, value: &str| {
        filters.text(key).is_empty() || filters.text(key).eq_ignore_ascii_case(value)
    };
    let action = row.action.to_uppercase().replace(' ', "_");
    filters
        .get("actionTypes")
        .and_then(Value::as_array)
        .is_none_or(|types| types.iter().any(|wanted| *wanted == action))
        && allows("adminName", &row.user)
        && allows("objectName", &row.resource)
        && allows("actionInterface", &row.interface)
        && allows("actionResult", if row.result == "Successful" { "SUCCESS" } else { "FAILURE" })
}

fn current<'a>(cx: &'a mut Context<'_>) -> Result<&'a mut Report, Response> {
    let wanted = cx.request.query("statusId");
    let report = cx.report.as_mut().filter(|report| wanted.is_none_or(|id| id == report.id));
    report.ok_or_else(|| error(404, "RESOURCE_NOT_FOUND", "No Report to download"))
}

pub(super) fn status(cx: &mut Context<'_>) -> Reply {
    let report = current(cx)?;
    let status = if std::mem::replace(&mut report.is_ready, true) { "COMPLETE" } else { "EXECUTING" };
    ok(json!({ "status": status, "progressItemsComplete": report.rows.len() }))
}

pub(super) fn download(cx: &mut Context<'_>) -> Reply {
    ensure(cx.request.header("accept") != Some("application/json"), || {
        Response::new(406).with_body("<html><title>Not Acceptable</title></html>")
    })?;
    let author = cx.audit_name();
    let report = current(cx)?;
    let start = stamp(report.period.0);
    let end = stamp(report.period.1);
    let mut lines = vec![
        vec!["Administrator".to_owned(), author],
        vec!["Report Created".to_owned(), stamp(jiff::Timestamp::now().as_millisecond())],
        vec!["Start Time".to_owned(), start],
        vec!["End Time".to_owned(), end],
        HEADER.split(',').map(str::to_owned).collect(),
    ];
    for row in &report.rows {
        let category = if row.action == "Sign In" { "Login" } else { "Administrator Management" };
        let cells = [
            &stamp(row.time),
            &row.user,
            &row.action,
            "zscalerthree.net",
            &row.result,
            "192.0.2.10",
            &row.interface,
            category,
            "",
            &row.resource,
        ];
        // Rows have one cell more than the header, as the vendor's do.
        let after =
            if row.resource.is_empty() { String::new() } else { json!({ "name": row.resource }).to_string() };
        lines.push(cells.into_iter().chain(["", &after, "", ""]).map(str::to_owned).collect());
    }
    let mut csv = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    let bytes =
        lines.iter().try_for_each(|line| csv.write_record(line)).ok().and_then(|()| csv.into_inner().ok());
    Ok(Response::new(200)
        .with_header("content-type", "text/csv")
        .with_body(bytes.ok_or_else(|| Response::new(500))?))
}

fn stamp(millis: i64) -> String {
    jiff::Timestamp::from_millisecond(millis)
        .unwrap_or_default()
        .strftime("%d %b %Y %H:%M:%S, UTC")
        .to_string()
}
