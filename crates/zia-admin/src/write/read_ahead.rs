//! Reading what the next write starts from while the present one is in flight.

use std::pin::Pin;
use std::time::Duration;

use futures_util::future::{BoxFuture, MaybeDone, maybe_done};
use tokio::time::Instant;
use zia_model::Record;
use zia_model::internal::{IdentityGroup, Person};

use crate::error::Error;

/// A record read longer ago than this is read again before it is written.
const RECORD_FRESH_FOR: Duration = Duration::from_secs(3);
/// The same for a person, whose read begins only once the write before has been answered.
const PERSON_FRESH_FOR: Duration = Duration::from_millis(200);

/// What a write starts from.
pub(super) enum Current {
    /// None if it is gone.
    Record(Option<Record>),
    Person(Box<Person>, Vec<IdentityGroup>),
}

/// When a read may begin.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    WithEarlierWrite,
    /// Beside the read that verifies the earlier write.
    AfterEarlierWrite,
}

type TimedRead<'a> = BoxFuture<'a, (Instant, Result<Current, Error>)>;

/// It makes progress only while it is given to [`alongside`] or awaited.
pub(super) struct ReadAhead<'a> {
    read: Pin<Box<MaybeDone<TimedRead<'a>>>>,
    pub(super) start: Start,
}

impl<'a> ReadAhead<'a> {
    pub(super) fn new(start: Start, read: impl Future<Output = Result<Current, Error>> + Send + 'a) -> Self {
        let timed: TimedRead<'a> = Box::pin(async move {
            let current = read.await;
            (Instant::now(), current)
        });
        Self { read: Box::pin(maybe_done(timed)), start }
    }

    /// What it read, unless that is too long ago.
    pub(super) async fn if_fresh(mut self) -> Result<Option<Current>, Error> {
        self.read.as_mut().await;
        let Some((time, current)) = self.read.as_mut().take_output() else { return Ok(None) };
        let fresh_for = match self.start {
            Start::WithEarlierWrite => RECORD_FRESH_FOR,
            Start::AfterEarlierWrite => PERSON_FRESH_FOR,
        };
        if time.elapsed() <= fresh_for { current.map(Some) } else { Ok(None) }
    }
}

/// Runs `work`, letting `next` make progress meanwhile without waiting for it.
pub(super) async fn alongside<T>(work: impl Future<Output = T>, next: Option<&mut ReadAhead<'_>>) -> T {
    let mut work = std::pin::pin!(work);
    if let Some(ReadAhead { read, .. }) = next {
        tokio::select! {
            biased;
            result = &mut work => return result,
            () = read => {}
        }
    }
    work.await
}
