//! Reading the audit report's CSV, whose layout the vendor does not document.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use serde::Serialize;
use zia_model::review::Activity;
use zia_model::{Problem, Timestamp, text};

use crate::files::table::{delimited, header_key};
use crate::files::{self, dates};

pub(super) const FULL_REPORT_ROWS: usize = 1_000;
/// Each column's headers: the API's, the newer ones, and the portal's.
const COLUMNS: [&[&str]; 12] = [
    &["time", "timestamp"],
    &["user", "adminid"],
    &["action"],
    &["result"],
    &["interface"],
    &["clientip"],
    &["category"],
    &["subcategory"],
    &["resource"],
    &["preaction", "before"],
    &["postaction", "after"],
    &["traceid"],
];

fn position_of(names: &[&str], header: &[String]) -> Option<usize> {
    header.iter().position(|cell| names.contains(&header_key(cell).as_str()))
}

/// One entry of the audit log. A column that the report lacks is empty.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct AuditRow {
    time: String,
    user: String,
    action: String,
    result: String,
    interface: String,
    client_ip: String,
    category: String,
    subcategory: String,
    resource: String,
    before: String,
    after: String,
    trace_id: String,
}

impl AuditRow {
    /// When it happened, as the report words it, time zone included.
    pub fn time(&self) -> &str {
        &self.time
    }

    /// Who did it.
    pub fn user(&self) -> &str {
        &self.user
    }

    /// What was done, such as `Sign In`.
    pub fn action(&self) -> &str {
        &self.action
    }

    /// Whether it worked, such as `Successful`.
    pub fn result(&self) -> &str {
        &self.result
    }

    /// What it was done to.
    pub fn resource(&self) -> &str {
        &self.resource
    }

    /// Its other cells.
    #[doc(hidden)]
    pub fn details(&self) -> AuditDetails<'_> {
        let Self { interface, client_ip, category, subcategory, before, after, trace_id, .. } = self;
        AuditDetails { interface, client_ip, category, subcategory, before, after, trace_id }
    }

    fn day(&self) -> Option<Date> {
        dates::parse(&self.time).ok()
    }

    fn has_failed(&self) -> bool {
        let result = self.result.to_ascii_lowercase();
        ["fail", "unsucc", "denied", "error"].iter().any(|word| result.contains(word))
    }
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct AuditDetails<'a> {
    pub interface: &'a str,
    pub client_ip: &'a str,
    pub category: &'a str,
    pub subcategory: &'a str,
    pub before: &'a str,
    pub after: &'a str,
    pub trace_id: &'a str,
}

/// Rows of the audit log.
#[derive(Clone, Debug, Default)]
pub struct AuditLog {
    rows: Vec<AuditRow>,
    pub(super) is_truncated: bool,
    stated_period: (Option<Date>, Option<Date>),
}

impl AuditLog {
    /// Reads a report as the service or the portal gives it. Columns go by name, and rows may be ragged.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        let (content, _) = files::decode_text(bytes)?;
        let is_header =
            |cells: &[String]| COLUMNS[..2].iter().all(|names| position_of(names, cells).is_some());
        let (mut log, mut positions) = (Self::default(), None);
        for row in delimited::rows(&content, |cells| usize::from(is_header(cells))) {
            let cells = row?.cells;
            let cell = |at: Option<usize>| {
                at.and_then(|at| cells.get(at)).map(|cell| text::tidy(cell)).unwrap_or_default()
            };
            match (positions, header_key(&cell(Some(0))).as_str()) {
                _ if is_header(&cells) => positions = Some(COLUMNS.map(|names| position_of(names, &cells))),
                (None, "starttime") => log.stated_period.0 = dates::parse(&cell(Some(1))).ok(),
                (None, "endtime") => log.stated_period.1 = dates::parse(&cell(Some(1))).ok(),
                (None, _) => {}
                (Some(positions), _) => {
                    let [
                        time,
                        user,
                        action,
                        result,
                        interface,
                        client_ip,
                        category,
                        subcategory,
                        resource,
                        before,
                        after,
                        trace_id,
                    ] = positions.map(cell);
                    log.rows.push(AuditRow {
                        time,
                        user,
                        action,
                        result,
                        interface,
                        client_ip,
                        category,
                        subcategory,
                        resource,
                        before,
                        after,
                        trace_id,
                    });
                }
            }
        }
        if positions.is_none() && log.stated_period.0.is_none() {
            let problem = Problem::invalid("audit-csv", "the audit report has no header with Time and User");
            return Err(problem.with_hint("Use the CSV as the Admin Portal downloads it."));
        }
        log.is_truncated = log.rows.len() >= FULL_REPORT_ROWS;
        Ok(log)
    }

    /// The rows.
    pub fn rows(&self) -> &[AuditRow] {
        &self.rows
    }

    /// Whether rows may be missing, because a report was full and its period could not be split.
    pub fn is_truncated(&self) -> bool {
        self.is_truncated
    }

    /// When each admin was last active, over the period that a downloaded report states. A full
    /// report may have been cut, so it counts only from its oldest row to its newest.
    pub fn activity(&self) -> Result<Activity, Problem> {
        let days = || self.rows.iter().filter_map(AuditRow::day);
        let (from, to) = if self.rows.len() == FULL_REPORT_ROWS { (None, None) } else { self.stated_period };
        match from.or_else(|| days().min()).zip(to.or_else(|| days().max())) {
            Some((from, to)) => self.sightings(Activity::new(from, to)),
            None => self.sightings(Activity::new(Date::ZERO, Date::ZERO)).and(Err(Problem::invalid(
                "audit-csv",
                "the audit report has no rows and states no period",
            )
            .with_hint("Download it again from the Admin Portal."))),
        }
    }

    pub(super) fn activity_between(&self, from: Timestamp, to: Timestamp) -> Result<Activity, Problem> {
        self.sightings(Activity::new(
            Offset::UTC.to_datetime(from).date(),
            Offset::UTC.to_datetime(to).date(),
        ))
    }

    /// A failed sign-in may be anybody's, so it is no sign of life. A time that cannot be read is
    /// an error, since skipping it would make an active admin look dormant.
    fn sightings(&self, mut activity: Activity) -> Result<Activity, Problem> {
        for row in self.rows.iter().filter(|row| !row.has_failed() && !row.user.is_empty()) {
            let unreadable = |why| {
                Problem::invalid("audit-csv", format!("the audit report's time \"{}\" {why}", row.time))
            };
            let day = dates::parse(&row.time)
                .map_err(|why| unreadable(why).with_hint("Use the CSV as the Admin Portal downloads it."))?;
            activity.saw(&row.user, day);
        }
        Ok(activity)
    }

    pub(super) fn absorb(&mut self, part: Self) {
        self.rows.extend(part.rows);
        self.is_truncated |= part.is_truncated;
    }

    pub(super) fn in_order(mut self) -> Self {
        let time_of = |row: &AuditRow| {
            row.time.split([' ', ',', 'T']).find(|part| part.contains(':'))?.parse::<Time>().ok()
        };
        self.rows.sort_by_cached_key(|row| (row.day(), time_of(row)));
        self
    }
}
