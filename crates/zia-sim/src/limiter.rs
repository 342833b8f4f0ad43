//! The vendor's rate limits, as the service counts them.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use tokio::time::Instant;
use zia_transport::Response;

use crate::reply::too_many;

/// Calls, per so many seconds, by the name that the 429 gives the period.
type Allowance = (usize, u64, &'static str);

fn allowances(route: &str) -> &'static [Allowance] {
    const TWO_A_SECOND: &[Allowance] = &[(2, 1, "SECOND"), (1_000, 3_600, "HOUR")];
    const ONE_A_SECOND: &[Allowance] = &[(1, 1, "SECOND"), (400, 3_600, "HOUR")];
    match route {
        "GET /users" => &[(1, 1, "SECOND"), (10, 60, "MINUTE"), (40, 3_600, "HOUR")],
        "POST /status/activate" | "POST /auditlogEntryReport" => &[(10, 60, "MINUTE"), (40, 3_600, "HOUR")],
        "GET /groups" | "GET /passwordExpiry/settings" => ONE_A_SECOND,
        "POST /users"
        | "POST /authenticatedSession"
        | "DELETE /authenticatedSession"
        | "DELETE /auditlogEntryReport" => TWO_A_SECOND,
        read if read.starts_with("GET") => TWO_A_SECOND,
        _ => ONE_A_SECOND,
    }
}

#[derive(Debug, Default)]
pub(crate) struct Limiter(HashMap<String, VecDeque<Instant>>);

impl Limiter {
    pub(crate) fn admit(&mut self, route: &str) -> Result<(), Response> {
        let now = Instant::now();
        let admitted = self.0.entry(route.to_owned()).or_default();
        for &(calls, seconds, period) in allowances(route).iter().rev() {
            let window = Duration::from_secs(seconds);
            if let Some(oldest) =
                admitted.iter().rev().nth(calls - 1).filter(|oldest| now - **oldest < window)
            {
                return Err(too_many(
                    &format!("{calls}/{period}"),
                    (window - (now - *oldest)).as_secs_f64().ceil() as u64,
                ));
            }
        }
        admitted.push_back(now);
        if admitted.len() > 1_000 {
            admitted.pop_front();
        }
        Ok(())
    }
}
