//! `zia audit-log`.

use jiff::civil::Time;
use jiff::tz::Offset;
use zia_admin::AuditQuery;
use zia_model::{Date, Timestamp};

use super::list;
use crate::app::App;
use crate::args::review::AuditLog;
use crate::connection::REPLACES_REPORT;
use crate::error::{CliError, Exit, Result};

const DAY: i64 = 86_400;
/// Twice what the service keeps.
const MAX_DAYS: i64 = 366;

pub(super) async fn run(app: &App, args: &AuditLog) -> Result<Exit> {
    if app.global.dry_run {
        return Err(CliError::usage(
            "the audit log cannot be read without replacing the tenant's last report",
            "Leave out --dry-run.",
        ));
    }
    list(app, async |connection| {
        let query = query(args, connection.identity.now)?;
        connection.ui.note(REPLACES_REPORT);
        let log = connection.client.audit_log(&query).await?;
        if log.is_truncated() {
            connection.ui.warn(
                "the log is incomplete: one second of it holds more than a report's 1,000 rows",
                Some("Narrow it with filters."),
            );
        }
        Ok(log.rows().to_vec())
    })
    .await
}

fn query(args: &AuditLog, now: Timestamp) -> Result<AuditQuery> {
    let start_of = |day: Date| {
        Offset::UTC.to_timestamp(day.to_datetime(Time::midnight())).map_or(i64::MIN / 2, Timestamp::as_second)
    };
    let last = args.to.map_or(now.as_second(), |day| (start_of(day) + DAY - 1).min(now.as_second()));
    let first = args.from.map_or(last - i64::from(args.days) * DAY + 1, start_of);
    let is_sound = (0..MAX_DAYS * DAY).contains(&(last - first));
    let (true, Ok(from), Ok(to)) = (is_sound, Timestamp::from_second(first), Timestamp::from_second(last))
    else {
        return Err(CliError::usage(
            "the period must lie in the past, run forwards and last at most a year",
            "The service keeps six months.",
        ));
    };

    let constant = |word: &String| word.trim().to_uppercase().replace(['-', ' '], "_");
    let filters = [
        ("adminName", args.admin.clone()),
        ("objectName", args.object.clone()),
        ("clientIP", args.client_ip.map(|address| address.to_string())),
        ("actionResult", args.result.as_ref().map(constant)),
        ("actionInterface", args.interface.as_ref().map(constant)),
        ("category", args.category.as_ref().map(constant)),
    ];
    let mut query = AuditQuery::new(from, to);
    for (name, value) in filters {
        if let Some(value) = value {
            query = query.with_filter(name, value);
        }
    }
    if !args.actions.is_empty() {
        query = query.with_filter("actionTypes", args.actions.iter().map(constant).collect::<Vec<_>>());
    }
    Ok(query)
}
