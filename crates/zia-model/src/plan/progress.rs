//! How far an earlier run of a job got with each change.

use std::collections::HashMap;

use super::SavedPlan;
use super::journal::{Effect, Journal};
use crate::change::{Change, Target, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    NotBegun,
    /// It may be made, in whole or in part.
    CutOff,
    Made,
}

/// What earlier runs of a job did.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct EarlierRuns {
    /// By the key of each change that was begun: whether it was made in full.
    is_made: HashMap<String, bool>,
    /// There was a run, and nothing says what it did.
    #[serde(default)]
    is_unknown: bool,
}

impl EarlierRuns {
    /// For a run that left no journal.
    pub fn unknown() -> Self {
        Self { is_made: HashMap::new(), is_unknown: true }
    }

    /// Adds what a later run's `journal` shows.
    pub fn add(&mut self, journal: &Journal) {
        for recorded in journal.writes.iter().filter(|recorded| recorded.effect != Effect::Unchanged) {
            let left = recorded.result.as_ref().and_then(|record| record.account()?.person());
            let is_made = match &recorded.write.write {
                // A role's edit can be made in two steps, and an admin's creation after its user's.
                Write::Zia(write) if write.edit.target() == Target::Role => false,
                Write::Zia(write) => {
                    recorded.effect == Effect::Changed
                        && (recorded.result.is_some() || write.edit.is_removal())
                }
                Write::Groups(change) => left.is_some_and(|left| change.route.is_met_by(left)),
            };
            self.is_made.insert(key_of(&recorded.write), is_made);
        }
    }

    /// The plan, for a run in which what they did counts as done, and is stale if it has since been taken back.
    pub fn resuming(&self, saved: &SavedPlan) -> SavedPlan {
        let mut saved = saved.clone();
        saved.earlier_runs = Some(self.clone());
        saved
    }

    /// Stands for the undoing of `journal`.
    pub fn fingerprint_of_undo(journal: &Journal) -> String {
        let keys: Vec<_> = journal.writes.iter().map(|recorded| key_of(&recorded.write)).collect();
        crate::words::digest(&format!("undo\n{}", keys.join("\n")))
    }

    /// The journal, for an undo that they began.
    pub fn resuming_undo(&self, journal: &Journal) -> Journal {
        Journal { undone: self.clone(), ..journal.clone() }
    }

    pub(super) fn progress_of(&self, change: &Change) -> Progress {
        match self.is_made.get(&key_of(change)) {
            Some(true) => Progress::Made,
            Some(false) => Progress::CutOff,
            None if self.is_unknown => Progress::CutOff,
            None => Progress::NotBegun,
        }
    }
}

fn key_of(change: &Change) -> String {
    match &change.write {
        Write::Zia(_) => format!("{} {}", change.target(), change.key().1),
        Write::Groups(change) => format!("person {}", change.route.person.id()),
    }
}
