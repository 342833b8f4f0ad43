//! Noticing that this machine's clock is wrong.

use std::time::{Duration, SystemTime};

use crate::Response;

/// Within this, sign-in works and no date is misjudged for long.
const TOLERANCE: Duration = Duration::from_secs(300);

impl Response {
    /// How far this machine's clock is from the reply's `Date`, in words, if that is far.
    pub fn clock_trouble(&self) -> Option<String> {
        let theirs = httpdate::parse_http_date(self.header("date")?).ok()?;
        let (gap, side) = match SystemTime::now().duration_since(theirs) {
            Ok(gap) => (gap, "ahead of"),
            Err(error) => (error.duration(), "behind"),
        };
        let amount = match (gap.as_secs() + 30) / 60 {
            minutes @ ..120 => format!("{minutes} min"),
            minutes => format!("{} h", (minutes + 30) / 60),
        };
        (gap > TOLERANCE).then(|| format!("this machine's clock is {amount} {side} the service's"))
    }
}
