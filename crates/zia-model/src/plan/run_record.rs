//! What a run did, as far as a receipt or a certification rests on it.

use crate::change::Change;

/// A run's changes and how each ended.
#[derive(Clone, Debug)]
pub struct RunRecord {
    pub(crate) changes: Vec<(Change, Ending)>,
    /// The word for what became of the saved changes.
    pub(crate) activation: &'static str,
    /// Whether changes were saved whose activation was asked for and has not finished.
    pub(crate) awaits_activation: bool,
    /// The journal of the job, once any run of it has changed something.
    pub(crate) journal: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Done,
    Failed(String),
    Skipped,
}

impl RunRecord {
    /// A run with no change yet.
    pub fn new(activation: &'static str, journal: Option<&str>) -> Self {
        Self {
            changes: Vec::new(),
            activation,
            awaits_activation: false,
            journal: journal.map(str::to_owned),
        }
    }

    /// Says that its activation has failed or has yet to finish.
    pub fn await_activation(&mut self) {
        self.awaits_activation = true;
    }

    /// Adds a change that was made.
    pub fn done(&mut self, change: &Change) {
        self.changes.push((change.clone(), Ending::Done));
    }

    /// Adds a change that failed.
    pub fn failed(&mut self, change: &Change, why: String) {
        self.changes.push((change.clone(), Ending::Failed(why)));
    }

    /// Adds a change that was not attempted.
    pub fn skipped(&mut self, change: &Change) {
        self.changes.push((change.clone(), Ending::Skipped));
    }
}
