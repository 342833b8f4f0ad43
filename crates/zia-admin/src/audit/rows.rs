//! Reading the audit report's CSV, whose layout the vendor does not document.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use serde::Serialize;
use zia_model::review::Activity;
use zia_model::{Problem, Timestamp};

use crate::files;
use crate::files::dates::Order;
use crate::files::table::{Layout, Row, Table, header_key};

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

/// One of the lines that head a report. Reports that were joined have them in the middle too.
fn is_preamble(row: &Row) -> bool {
    ["administrator", "reportcreated", "starttime", "endtime"].contains(&header_key(&row.text(0)).as_str())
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

    /// How it was done, such as `UI` or `API`.
    pub fn interface(&self) -> &str {
        &self.interface
    }

    /// The address that it came from.
    pub fn client_ip(&self) -> &str {
        &self.client_ip
    }

    /// The part of the service that it was done in.
    pub fn category(&self) -> &str {
        &self.category
    }

    /// A finer part of that.
    pub fn subcategory(&self) -> &str {
        &self.subcategory
    }

    /// The settings before it, as the report words them.
    pub fn before(&self) -> &str {
        &self.before
    }

    /// The settings after it.
    pub fn after(&self) -> &str {
        &self.after
    }

    /// The id that Zscaler's support asks for.
    pub fn trace_id(&self) -> &str {
        &self.trace_id
    }

    fn of(cells: [String; COLUMNS.len()]) -> Self {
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
        ] = cells;
        Self {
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
        }
    }

    fn has_failed(&self) -> bool {
        let result = self.result.to_ascii_lowercase();
        ["fail", "unsucc", "denied", "error"].iter().any(|word| result.contains(word))
    }
}

/// Rows of the audit log.
#[derive(Clone, Debug, Default)]
pub struct AuditLog {
    rows: Vec<AuditRow>,
    pub(super) is_truncated: bool,
    stated_period: (Option<Date>, Option<Date>),
    order: Order,
}

impl AuditLog {
    /// Reads a report as the service or the portal gives it. Columns go by name, and rows may be ragged.
    ///
    /// # Errors
    ///
    /// If the bytes are not an audit report.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        let is_header =
            |cells: &[String]| COLUMNS[..2].iter().all(|names| position_of(names, cells).is_some());
        let score = |cells: &[String]| if is_header(cells) { Layout::HEADER } else { 0 };
        // Only logins and times are used, and nothing of it goes to a tenant.
        let table = Table::read(bytes, Layout { score: &score, sheet: "audit" }, files::likeliest(bytes))?;
        if let Some(problem) = table.problems.iter().find(|problem| problem.is_error()) {
            return Err(problem.clone());
        }
        let (above, below) = table
            .rows
            .split_at(table.rows.iter().position(|row| is_header(&row.cells)).unwrap_or(table.rows.len()));
        let mut log = Self::default();
        let mut positions = [None; COLUMNS.len()];
        for row in below {
            if is_header(&row.cells) {
                positions = COLUMNS.map(|names| position_of(names, &row.cells));
            } else if !is_preamble(row) {
                log.rows
                    .push(AuditRow::of(positions.map(|at| at.map(|at| row.text(at)).unwrap_or_default())));
            }
        }
        let stated = |key| above.iter().find(|row| header_key(&row.text(0)) == key).map(|row| row.text(1));
        let start = stated("starttime");
        let end = stated("endtime");
        log.order = Order::of(log.rows.iter().map(|row| &row.time).chain(&start).chain(&end));
        let day = |text: Option<String>| log.order.parse(&text?).ok();
        log.stated_period = (day(start), day(end));

        // A report with no entries may have no header, but entries without one would be lost.
        let is_entry = |row: &&Row| {
            row.cells.iter().filter(|cell| !cell.trim().is_empty()).count() > 2 && !is_preamble(row)
        };
        let unread = above.iter().find(is_entry);
        if below.is_empty() && (unread.is_some() || log.stated_period.0.is_none()) {
            let problem = Problem::invalid("audit-csv", "the audit report has no header with Time and User")
                .with_hint("Use the CSV as the Admin Portal downloads it, or give its columns those names.");
            return Err(match unread {
                Some(row) => problem.with_location(table.locate(row, 0)),
                None => problem,
            });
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
    ///
    /// # Errors
    ///
    /// If the report has no period, or its users and times cannot be read.
    pub fn activity(&self) -> Result<Activity, Problem> {
        let days = || self.rows.iter().filter_map(|row| self.order.parse(&row.time).ok());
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
            let day = self
                .order
                .parse(&row.time)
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
        self.order = Order::of(self.rows.iter().map(|row| &row.time));
        self.rows.sort_by_cached_key(|row| (self.order.parse(&row.time).ok(), time_of(row)));
        self
    }
}
