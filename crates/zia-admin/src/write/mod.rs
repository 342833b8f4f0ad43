//! The one write path: running an approved plan.

mod activation;
mod groups;
mod journal;
mod read_ahead;
mod report;
mod run;
mod schedule;
mod shortcuts;
mod status;
mod step;
mod zia;

pub use activation::Activation;
pub use journal::JournalSink;
pub use report::{Outcome, Report, Status};
use run::Run;
pub use schedule::Estimate;
use step::step_of;
use zia_model::journal::{Effect, Entry};
use zia_model::{ApprovedPlan, Change};

use crate::client::Client;
use crate::error::Error;

/// Whether `change` is live only once ZIA has been activated.
pub(crate) fn needs_activation(change: &Change) -> bool {
    step_of(change).needs_activation()
}

type Progress<'a> = Box<dyn FnMut(&Outcome) + Send + 'a>;

/// How to run a plan. By default it stops at the first failure, and activates if it saved anything.
///
/// ```
/// use zia_admin::model::Intent;
/// use zia_admin::{ApplyOptions, Client, Status};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::new(zia_sim::Sim::demo());
/// let plan = client.reader().plan(&[Intent::delete_account("dave.sample@example.com")]).await?;
///
/// let options = ApplyOptions::default()
///     .with_keep_going(true)
///     .with_progress(|outcome| println!("{}: {}", outcome.change().subject(), outcome.status().as_str()));
/// let report = client.apply(&client.rules().approve(plan)?, options).await;
/// assert_eq!(report.count(Status::Done), 1);
/// # Ok(())
/// # }
/// ```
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
    /// next write needs is read while the present one is in flight. A write that widens access, edits a
    /// role or lowers a super admin is judged again first, against the tenant as it is then. If the client's
    /// [`Interrupt`](zia_transport::Interrupt) is triggered, the write in flight is finished and
    /// the rest are skipped. Do not drop the future instead: that loses the report.
    pub async fn apply(&self, approved: &ApprovedPlan, mut options: ApplyOptions<'_>) -> Report {
        let outcomes = Run::new(self, approved, &mut options).all_changes().await;
        // ZIdentity has no activation, and a needless one would publish other admins' edits.
        let has_saved = outcomes
            .iter()
            .any(|outcome| outcome.effect() != Effect::Unchanged && needs_activation(outcome.change()));
        let activation = match (has_saved, options.owes_activation, options.without_activation) {
            (true, _, true) => Activation::NotRequested,
            (true, _, false) => self.activate().await.unwrap_or_else(Activation::Failed),
            (false, true, false) if outcomes.iter().all(|outcome| outcome.status() == Status::Done) => {
                self.activate_if_pending().await
            }
            (false, ..) => Activation::NotNeeded,
        };
        let warnings = outcomes.iter().flat_map(groups::side_effects).collect();
        Report { outcomes, activation, warnings, was_interrupted: self.patience.interrupt().is_triggered() }
    }
}
