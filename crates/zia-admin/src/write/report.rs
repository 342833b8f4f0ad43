//! What a run did.

use zia_model::journal::Effect;
use zia_model::{Change, Problem, Record};

use super::Activation;
use super::step::Written;
use crate::error::Error;

/// What became of one change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The tenant is as asked.
    Done,
    /// It is not, or could not be shown to be. [`Outcome::effect`] says whether anything was saved.
    Failed,
    /// It was not attempted.
    Skipped,
}

impl Status {
    /// The word for it in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        }
    }
}

/// One change, and what became of it.
#[derive(Debug)]
pub struct Outcome {
    change: Change,
    status: Status,
    effect: Effect,
    record: Option<Record>,
    error: Option<Error>,
}

impl Outcome {
    pub(super) fn new(change: Change, Written { effect, record, error, .. }: Written) -> Self {
        Self {
            change,
            status: if error.is_some() { Status::Failed } else { Status::Done },
            effect,
            record,
            error,
        }
    }

    pub(super) fn skipped(change: Change) -> Self {
        Self { change, status: Status::Skipped, effect: Effect::Unchanged, record: None, error: None }
    }

    /// The change, with the values that it found just before writing.
    pub fn change(&self) -> &Change {
        &self.change
    }

    /// Whether it was done, failed or skipped.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What it did to the tenant. A failed change can have changed it.
    pub fn effect(&self) -> Effect {
        self.effect
    }

    /// The record as the service showed it afterwards.
    pub fn record(&self) -> Option<&Record> {
        self.record.as_ref()
    }

    /// Why it failed.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    pub(crate) fn into_result(self) -> Result<Option<Record>, Error> {
        match (self.error, self.status) {
            (Some(error), _) => Err(error),
            (None, Status::Skipped) => {
                Err(zia_transport::TransportError::new(zia_transport::ErrorKind::Interrupted, "interrupted")
                    .into())
            }
            (None, _) => Ok(self.record),
        }
    }
}

/// The result of running a plan.
#[derive(Debug)]
#[must_use = "a run can fail in part, and only its report says so"]
pub struct Report {
    pub(crate) outcomes: Vec<Outcome>,
    pub(super) activation: Activation,
    pub(super) was_interrupted: bool,
    pub(crate) warnings: Vec<Problem>,
}

impl Report {
    /// Every change, in the order in which it was run or skipped.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// What became of the saved changes.
    pub fn activation(&self) -> &Activation {
        &self.activation
    }

    /// What only the run could find out: what a change of groups did in other products, and what
    /// earlier runs left undone or gave beyond their plans.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// Whether the run was interrupted.
    pub fn was_interrupted(&self) -> bool {
        self.was_interrupted
    }

    /// How many changes ended so.
    pub fn count(&self, status: Status) -> usize {
        self.outcomes.iter().filter(|outcome| outcome.status == status).count()
    }

    /// Whether every change was done, and no activation failed.
    pub fn is_success(&self) -> bool {
        self.count(Status::Done) == self.outcomes.len() && !matches!(self.activation, Activation::Failed(_))
    }

    /// Whether the run changed the tenant, or may have.
    pub fn has_changed_tenant(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.effect != Effect::Unchanged)
    }
}
