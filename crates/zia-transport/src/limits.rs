//! The vendor's published rate limits, counted for each endpoint and method.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use crate::{Api, Method, Request};

const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3_600);
/// Added to each window, since the service counts by its own clock.
const MARGIN: Duration = Duration::from_millis(15);

/// So many requests in so long.
pub(crate) type Limit = (usize, Duration);

const LIGHT: &[Limit] = &[(2, SECOND), (1_000, HOUR)];
const MEDIUM: &[Limit] = &[(1, SECOND), (400, HOUR)];
const HEAVY: &[Limit] = &[(1, SECOND), (10, MINUTE), (40, HOUR)];

/// Requests that count against the same limits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bucket {
    api: Api,
    method: Method,
    path: String,
}

impl Bucket {
    pub(crate) fn of(request: &Request) -> Self {
        // ZIdentity announces one limit for all its routes.
        if request.api() == Api::Identity {
            return Self { api: Api::Identity, method: Method::Get, path: "ZIdentity".to_owned() };
        }
        let segments: Vec<_> = request
            .path()
            .split('/')
            .map(|segment| if segment.parse::<i64>().is_ok() { "{id}" } else { segment })
            .collect();
        Self { api: request.api(), method: request.method(), path: segments.join("/") }
    }

    /// An endpoint that the vendor does not list gets the usual limit for its method.
    fn limits(&self) -> &'static [Limit] {
        match (self.api, self.method, self.path.as_str()) {
            (Api::Identity | Api::Token, ..) => &[(500, SECOND), (20_000, MINUTE)],
            (_, Method::Get, "/users") | (_, Method::Post, "/status/activate" | "/auditlogEntryReport") => {
                HEAVY
            }
            (_, Method::Post, "/users/bulkDelete") => &[(1, MINUTE), (4, HOUR)],
            (_, Method::Get, "/groups" | "/passwordExpiry/settings") => MEDIUM,
            (_, Method::Get, _) | (_, _, "/authenticatedSession" | "/auditlogEntryReport") => LIGHT,
            (_, Method::Post, "/users") | (_, Method::Put, "/users/{id}") => LIGHT,
            _ => MEDIUM,
        }
    }

    pub(crate) fn describe(&self, (count, window): Limit) -> String {
        let per = if window == HOUR {
            "an hour"
        } else if window == MINUTE {
            "a minute"
        } else {
            "a second"
        };
        format!("the service allows {count} calls {per} to {} {}", self.method.as_str(), self.path)
    }
}

/// A ledger of requests against the published limits.
///
/// Times are offsets from any fixed start, so it serves for estimates as well as for pacing.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    spent: HashMap<Bucket, VecDeque<Duration>>,
}

impl Budget {
    /// The earliest time at which `request` is within its limits.
    pub fn earliest(&self, request: &Request) -> Duration {
        self.binding(&Bucket::of(request)).map_or(Duration::ZERO, |(time, _)| time)
    }

    /// Counts `request` as sent at `time`.
    pub fn spend(&mut self, request: &Request, time: Duration) {
        let bucket = Bucket::of(request);
        let remembered = bucket.limits().iter().map(|(count, _)| *count).max().unwrap_or_default();
        let times = self.spent.entry(bucket).or_default();
        times.insert(times.partition_point(|earlier| *earlier <= time), time);
        if times.len() > remembered {
            times.pop_front();
        }
    }

    /// Moves a request that was counted at `sent` to when it is now known to have arrived.
    pub(crate) fn correct(&mut self, bucket: &Bucket, sent: Duration, arrived: Duration) {
        if let Some(times) = self.spent.get_mut(bucket)
            && let Some(at) = times.iter().rposition(|time| *time == sent)
        {
            times.remove(at);
            times.insert(times.partition_point(|earlier| *earlier <= arrived), arrived);
        }
    }

    /// The limit that holds the next request back longest, and until when.
    pub(crate) fn binding(&self, bucket: &Bucket) -> Option<(Duration, Limit)> {
        let times = self.spent.get(bucket)?;
        let until = |&(count, window): &Limit| {
            Some((times[times.len().checked_sub(count)?] + window + MARGIN, (count, window)))
        };
        bucket.limits().iter().filter_map(until).max()
    }
}
