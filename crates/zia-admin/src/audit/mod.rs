//! The admin audit log.
//!
//! A tenant has one audit report at a time, so each request here replaces the one before.

mod reports;
mod rows;

use reports::Reports;
pub use rows::{AuditLog, AuditRow};
use serde_json::{Map, Value};
use zia_model::Timestamp;
use zia_model::review::Activity;

use crate::client::Client;
use crate::error::Error;

const DAY: i64 = 86_400;
/// A day inside the service's limit of 31, so that no rounding can pass it.
const LONGEST_PERIOD: i64 = 30 * DAY;
/// Half of the 40 reports that the service allows in an hour.
const REPORTS_FOR_ACTIVITY: usize = 20;

/// A period of the audit log, and filters on it.
///
/// ```
/// use std::time::Duration;
/// use zia_admin::model::Timestamp;
/// use zia_admin::{AuditQuery, Client};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::new(zia_sim::Sim::demo());
/// let now = Timestamp::now();
/// let log = client.audit_log(&AuditQuery::new(now - Duration::from_secs(7 * 86_400), now)).await?;
/// for row in log.rows() {
///     println!("{} {} {}", row.time(), row.user(), row.action());
/// }
/// assert!(!log.is_truncated());
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct AuditQuery {
    from: Timestamp,
    to: Timestamp,
    filters: Map<String, Value>,
}

impl AuditQuery {
    /// Everything from the second `from` to the second `to`, both included.
    pub fn new(from: Timestamp, to: Timestamp) -> Self {
        Self { from, to, filters: Map::new() }
    }

    /// Adds a filter by the service's name for it, such as `adminName` or `actionTypes`.
    #[must_use]
    pub fn with_filter(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.filters.insert(name.to_owned(), value.into());
        self
    }
}

/// The parts of a period that are still to be read, in whole seconds with the newest last.
struct Periods(Vec<(i64, i64)>);

impl Periods {
    fn of(query: &AuditQuery) -> Self {
        let first = query.from.as_second();
        let last = query.to.as_second();
        let ends = std::iter::successors(Some(last), |end| Some(end - LONGEST_PERIOD))
            .take_while(|end| *end >= first);
        let mut periods: Vec<_> = ends.map(|end| (first.max(end - LONGEST_PERIOD + 1), end)).collect();
        periods.reverse();
        Self(periods)
    }

    /// Halves a period that filled a report. One second cannot be halved.
    fn split(&mut self, (first, last): (i64, i64)) -> bool {
        let middle = first.midpoint(last).min(last - 1);
        if first < last {
            self.0.extend([(first, middle), (middle + 1, last)]);
        }
        first < last
    }
}

impl Client {
    /// The rows of a period, oldest first. A period that passes 31 days or fills 1,000 rows takes
    /// several reports, of which the service allows 10 a minute and 40 an hour.
    ///
    /// # Errors
    ///
    /// If a request fails or is refused, or the service does not finish a report ([`Error::AuditReport`]).
    pub async fn audit_log(&self, query: &AuditQuery) -> Result<AuditLog, Error> {
        let mut periods = Periods::of(query);
        let mut log = AuditLog::default();
        let mut reports = Reports::new(self, &query.filters);
        while let Some(period) = periods.0.pop() {
            let part = reports.read(period).await?;
            if !(part.is_truncated() && periods.split(period)) {
                log.absorb(part);
            }
        }
        Ok(log.in_order())
    }

    /// When each admin was last active in the `days` before `now`.
    ///
    /// It reads from the newest back, and stops once all of `logins` have been seen or half the
    /// hourly reports are spent. The result says how far back it got.
    ///
    /// # Errors
    ///
    /// If a request fails or is refused, or the service does not finish a report ([`Error::AuditReport`]).
    pub async fn activity(&self, now: Timestamp, days: u16, logins: &[&str]) -> Result<Activity, Error> {
        // Both ends count, so one more second would take a report of its own.
        let start = Timestamp::from_second(now.as_second() - i64::from(days) * DAY + i64::from(days > 0))
            .unwrap_or(now);
        let query = AuditQuery::new(start, now);
        let mut periods = Periods::of(&query);
        let mut log = AuditLog::default();
        let mut covered_from = now;
        let mut reports = Reports::new(self, &query.filters).at_most(REPORTS_FOR_ACTIVITY);
        while !reports.are_spent()
            && let Some(period) = periods.0.pop()
        {
            let part = reports.read(period).await?;
            match part.is_truncated() {
                true if !periods.split(period) => periods.0.clear(),
                true => {}
                false => covered_from = Timestamp::from_second(period.0).unwrap_or(now),
            }
            // Even a full report's rows are true sightings.
            log.absorb(part);
            let so_far = log.activity_between(covered_from, now)?;
            if logins.iter().all(|login| so_far.last_seen(login).is_some()) {
                break;
            }
        }
        Ok(log.activity_between(covered_from, now)?)
    }
}
