//! The one write path: running an approved plan.

mod activation;
mod report;
mod schedule;
mod send;

use std::pin::Pin;
use std::time::Duration;

use futures_util::future::{MaybeDone, maybe_done};
use tokio::time::Instant;
use zia_model::journal::{Effect, Entry};
use zia_model::{ApprovedPlan, Change, Problem, Record, Role};
use zia_transport::ErrorKind;

pub use activation::Activation;
pub use report::{Outcome, Report, Status};
pub use schedule::Estimate;

use crate::{Client, Error, JournalSink, ServiceErrorKind};
use send::Written;

/// A record read longer ago than this is read again before it is written.
const FRESH_FOR: Duration = Duration::from_secs(3);

type Progress<'a> = Box<dyn FnMut(&Outcome) + Send + 'a>;
type Read = (Instant, Result<Option<Record>, Error>);
type ReadAhead<'a> = Pin<Box<MaybeDone<Pin<Box<dyn Future<Output = Read> + Send + 'a>>>>>;

/// How to run a plan. By default it stops at the first failure, and activates if it saved anything.
#[derive(Default)]
pub struct ApplyOptions<'a> {
    keep_going: bool,
    without_activation: bool,
    owes_activation: bool,
    journal: Option<&'a mut dyn JournalSink>,
    progress: Option<Progress<'a>>,
}

impl<'a> ApplyOptions<'a> {
    /// Whether to go on after a failure, with the changes that do not depend on it. A record that
    /// was saved with other values than asked stops the run all the same.
    #[must_use]
    pub fn with_keep_going(self, keep_going: bool) -> Self {
        Self { keep_going, ..self }
    }

    /// Whether to activate at the end. The service also activates on sign-out and time-out.
    #[must_use]
    pub fn with_activation(self, activate: bool) -> Self {
        Self { without_activation: !activate, ..self }
    }

    /// Says that an earlier run ended before activating, so that this one does it even if it
    /// saves nothing.
    #[must_use]
    pub fn with_activation_owed(self, owes_activation: bool) -> Self {
        Self { owes_activation, ..self }
    }

    /// Records the prior values before each write.
    #[must_use]
    pub fn with_journal(self, journal: &'a mut dyn JournalSink) -> Self {
        Self { journal: Some(journal), ..self }
    }

    /// Reports each change that was attempted, as it ends.
    #[must_use]
    pub fn with_progress(self, progress: impl FnMut(&Outcome) + Send + 'a) -> Self {
        Self { progress: Some(Box::new(progress)), ..self }
    }

    pub(crate) fn activates(&self) -> bool {
        !self.without_activation
    }

    /// Like [`with_journal`](Self::with_journal), for a journal that does not live as long.
    pub(crate) fn journalled<'b>(self, journal: &'b mut dyn JournalSink) -> ApplyOptions<'b>
    where
        'a: 'b,
    {
        let Self { keep_going, without_activation, owes_activation, journal: _, progress } = self;
        let progress = progress.map(|progress| progress as Progress<'b>);
        ApplyOptions { keep_going, without_activation, owes_activation, journal: Some(journal), progress }
    }

    fn record(&mut self, entry: &Entry) -> Result<(), Error> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.append(entry)).map_err(Error::Journal)
    }
}

impl std::fmt::Debug for ApplyOptions<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ApplyOptions").field("keep_going", &self.keep_going).finish_non_exhaustive()
    }
}

impl Client {
    /// Runs a plan, one write at a time, and says what became of every change.
    ///
    /// Kinds of write take turns, since each has a rate limit of its own, and the record that the
    /// next write needs is read while the present one is in flight. If the client's
    /// [`Interrupt`](zia_transport::Interrupt) is triggered, the write in flight is finished and
    /// the rest are skipped. Do not drop the future instead: that loses the report.
    pub async fn apply(&self, approved: &ApprovedPlan, mut options: ApplyOptions<'_>) -> Report {
        let (plan, changes) = (approved.plan(), approved.plan().changes());
        let order = schedule::schedule(plan).order;
        let mut is_done = vec![false; changes.len()];
        let (mut outcomes, mut new_roles) = (Vec::new(), Vec::<Role>::new());
        let mut is_stopped = false;
        let mut next_read = None;

        for (position, &index) in order.iter().enumerate() {
            let read = next_read.take();
            let can_run = !is_stopped
                && !self.patience.interrupt().is_triggered()
                && plan.prerequisites(index).iter().all(|&earlier| is_done[earlier]);
            if !can_run {
                outcomes.push(Outcome::skipped(changes[index].clone()));
                continue;
            }
            next_read = order.get(position + 1).map(|&next| self.read_ahead(&changes[next]));
            let mut change = changes[index].clone();
            for role in &new_roles {
                change = change.bound_to(role);
            }
            let outcome = alongside(self.run(change, read, &mut options), next_read.as_mut()).await;

            is_done[index] = outcome.status() == Status::Done;
            is_stopped = outcome.error().is_some_and(|error| !options.keep_going || ends_the_run(error));
            if let (None, Some(Record::Role(role))) = (outcome.change().before(), outcome.record()) {
                new_roles.push(role.clone());
            }
            if let Some(progress) = &mut options.progress {
                progress(&outcome);
            }
            outcomes.push(outcome);
        }
        drop(next_read);

        let has_saved = outcomes.iter().any(|outcome| outcome.effect() != Effect::Unchanged);
        let activation = match (has_saved, options.owes_activation, options.without_activation) {
            (true, _, true) => Activation::NotRequested,
            (true, _, false) => self.activate().await.unwrap_or_else(Activation::Failed),
            (false, true, false) if outcomes.iter().all(|outcome| outcome.status() == Status::Done) => {
                self.activate_if_pending().await
            }
            (false, ..) => Activation::NotNeeded,
        };
        Report { outcomes, activation, was_interrupted: self.patience.interrupt().is_triggered() }
    }

    fn read_ahead<'a>(&'a self, change: &'a Change) -> ReadAhead<'a> {
        Box::pin(maybe_done(Box::pin(async move {
            let record = self.read_current(change).await;
            (Instant::now(), record)
        })))
    }

    async fn run(
        &self,
        planned: Change,
        read: Option<ReadAhead<'_>>,
        options: &mut ApplyOptions<'_>,
    ) -> Outcome {
        let change = match self.prepare(&planned, read).await {
            _ if self.patience.interrupt().is_triggered() => return Outcome::skipped(planned),
            Ok(change) => change,
            Err(error) => return Outcome::new(planned, Written::unchanged(error)),
        };
        if change.is_noop() {
            let written =
                Written { effect: Effect::Unchanged, record: change.before().cloned(), error: None };
            return Outcome::new(change, written);
        }
        if let Err(error) = options.record(&Entry::begin(&change)) {
            return Outcome::new(change, Written::unchanged(error));
        }
        let written = self.write(&change).await;
        // Without this line undo treats the write as of unknown outcome, and looks for itself.
        let _ = options.record(&Entry::end(written.effect, written.record.as_ref()));
        Outcome::new(change, written)
    }

    /// Waits for the write's turn, and lays the change over the record as it is then.
    async fn prepare(&self, change: &Change, read: Option<ReadAhead<'_>>) -> Result<Change, Error> {
        if let Some(pacer) = &self.pacer {
            pacer.ready(&send::request_line(change)).await?;
        }
        if change.before().is_none() {
            return Ok(change.clone());
        }
        let mut earlier = None;
        if let Some(mut read) = read {
            read.as_mut().await;
            earlier = read.as_mut().take_output();
        }
        let current = match earlier {
            Some((time, current)) if time.elapsed() <= FRESH_FOR => current?,
            _ => self.read_current(change).await?,
        };
        let gone = || {
            Problem::forbidden(
                "stale-plan",
                "it can no longer be seen, so it was deleted or hidden after the plan was made",
            )
            .with_subject(change.subject())
            .with_hint("Plan again, to see the tenant as it is now.")
        };
        Ok(change.refreshed(current.ok_or_else(gone)?)?)
    }
}

/// Runs `work`, letting `read` make progress meanwhile without waiting for it.
async fn alongside<T>(work: impl Future<Output = T>, read: Option<&mut ReadAhead<'_>>) -> T {
    let mut work = std::pin::pin!(work);
    if let Some(read) = read {
        tokio::select! {
            biased;
            result = &mut work => return result,
            () = read => {}
        }
    }
    work.await
}

/// Failures after which trying the next change would be unsafe or pointless.
fn ends_the_run(error: &Error) -> bool {
    match error {
        Error::NotAsAsked(_) | Error::Journal(_) => true,
        Error::Transport(error) => error.kind() != ErrorKind::Broken,
        Error::Unconfirmed(cause) => ends_the_run(cause),
        other => other.is(ServiceErrorKind::Unauthorized) || other.is(ServiceErrorKind::Maintenance),
    }
}
