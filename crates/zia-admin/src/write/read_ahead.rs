//! Reading the record that the next write needs while the present one is in flight.

use std::pin::Pin;
use std::time::Duration;

use futures_util::future::{BoxFuture, MaybeDone, maybe_done};
use tokio::time::Instant;
use zia_model::Record;

use crate::error::Error;

/// A record read longer ago than this is read again before it is written.
const FRESH_FOR: Duration = Duration::from_secs(3);

/// None if the record is gone.
type Current = Result<Option<Record>, Error>;

type TimedRead<'a> = BoxFuture<'a, (Instant, Current)>;

pub(super) struct ReadAhead<'a>(Pin<Box<MaybeDone<TimedRead<'a>>>>);

impl<'a> ReadAhead<'a> {
    pub(super) fn new(read: impl Future<Output = Current> + Send + 'a) -> Self {
        Self(Box::pin(maybe_done(Box::pin(async move {
            let current = read.await;
            (Instant::now(), current)
        }))))
    }

    /// What it read, unless that is too long ago.
    pub(super) async fn if_fresh(mut self) -> Option<Current> {
        self.0.as_mut().await;
        let (time, current) = self.0.as_mut().take_output()?;
        (time.elapsed() <= FRESH_FOR).then_some(current)
    }
}

/// Runs `work`, letting `read` make progress meanwhile without waiting for it.
pub(super) async fn alongside<T>(work: impl Future<Output = T>, read: Option<&mut ReadAhead<'_>>) -> T {
    let mut work = std::pin::pin!(work);
    if let Some(ReadAhead(read)) = read {
        tokio::select! {
            biased;
            result = &mut work => return result,
            () = read => {}
        }
    }
    work.await
}
