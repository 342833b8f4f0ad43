//! How far an earlier run of a job got with each change.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::journal::{Effect, Journal};
use super::{Plan, SavedPlan};
use crate::change::Action;
use crate::change::{Change, Target, Write};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    NotBegun,
    /// It may be made, in whole or in part.
    CutOff,
    Made,
    /// Another job has since made a leaver of its person.
    Overtaken,
}

/// What earlier runs of a job did.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct EarlierRuns {
    /// By the key of each change that was begun: whether it was made in full.
    is_made: HashMap<String, bool>,
    /// There was a run, and nothing says what it did.
    #[serde(default)]
    is_unknown: bool,
    /// The folded logins of those whom other jobs have made leavers of since.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    leavers: BTreeSet<String>,
    /// The folded logins that other jobs have given an account again since.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    returners: BTreeSet<String>,
}

impl EarlierRuns {
    /// For a run that left no journal.
    pub fn unknown() -> Self {
        Self { is_unknown: true, ..Self::default() }
    }

    /// The folded logins that `later` wants gone, and that an `unfinished` plan is about. An older note has no plan.
    pub fn leavers_in(unfinished: Option<&SavedPlan>, later: &Plan) -> BTreeSet<String> {
        let by_hand = later.manual().iter().filter(|step| step.is_removal()).map(|step| step.login());
        let removed = later.changes.iter().filter(|change| change.is_removal()).map(Change::subject);
        let named = later.conditions.leavers.iter().map(String::as_str);
        let mut leavers: BTreeSet<_> = named.chain(by_hand).chain(removed).map(text::fold).collect();
        if let Some(unfinished) = unfinished {
            let subjects: HashSet<_> =
                unfinished.changes.iter().map(|change| text::fold(change.subject())).collect();
            leavers.retain(|login| subjects.contains(login));
        }
        leavers
    }

    /// The folded logins that an `unfinished` plan removes, and that `later` gives an account again.
    pub fn returners_in(unfinished: Option<&SavedPlan>, later: &Plan) -> BTreeSet<String> {
        let removals = unfinished.iter().flat_map(|plan| &plan.changes).filter(|change| change.is_removal());
        let removed: HashSet<_> = removals.map(|change| text::fold(change.subject())).collect();
        let created = later
            .changes
            .iter()
            .filter(|change| may_give_access(change) && change.action() == Action::Create);
        created.map(|change| text::fold(change.subject())).filter(|login| removed.contains(login)).collect()
    }

    /// Adds those whom other jobs have given an account again since.
    #[must_use]
    pub fn with_returners(mut self, logins: &BTreeSet<String>) -> Self {
        self.returners.extend(logins.iter().cloned());
        self
    }

    /// Whether another job has made a leaver of this login since.
    pub(super) fn has_leaver(&self, login: &str) -> bool {
        self.leavers.contains(&text::fold(login))
    }

    /// Adds those whom other jobs have made leavers of since.
    #[must_use]
    pub fn with_leavers(mut self, logins: &BTreeSet<String>) -> Self {
        self.leavers.extend(logins.iter().cloned());
        self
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

    /// The journal, for an undo that they began or that must heed their leavers.
    pub fn resuming_undo(&self, journal: &Journal) -> Journal {
        Journal { undone: self.clone(), ..journal.clone() }
    }

    pub(super) fn progress_of(&self, change: &Change) -> Progress {
        if may_give_access(change) && self.has_leaver(change.subject()) {
            return Progress::Overtaken;
        }
        match self.is_made.get(&key_of(change)) {
            // That it was once made does not show that a login which is not seen now is gone.
            Some(true) if change.is_removal() && self.returners.contains(&text::fold(change.subject())) => {
                Progress::CutOff
            }
            Some(true) => Progress::Made,
            Some(false) => Progress::CutOff,
            None if self.is_unknown => Progress::CutOff,
            None => Progress::NotBegun,
        }
    }
}

fn may_give_access(change: &Change) -> bool {
    change.target() == Target::Account && !change.is_removal()
}

fn key_of(change: &Change) -> String {
    match &change.write {
        Write::Zia(_) => format!("{} {}", change.target(), change.key().1),
        Write::Groups(change) => format!("person {}", change.route.person.id()),
    }
}
