//! What a job leaves in its store until it is finished.

use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use zia_model::internal::{EarlierRuns, TenantExt, UncheckedChange, ZIdentity, digest};
use zia_model::journal::Journal;
use zia_model::{Plan, SavedPlan, Tenant, Timestamp};

use super::JobStore;

/// The name of the note that a tenant has saved changes which no run has activated.
const ACTIVATION: &str = "activation";

/// The name of the note that holds a tenant's changes of groups whose results are yet to be seen in full.
const UNCHECKED: &str = "unchecked";

/// What an unfinished job leaves for its next run. Older notes lack any or all of it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Note {
    pub(super) journal: Option<String>,
    /// What was planned.
    pub(super) plan: Option<SavedPlan>,
    /// The fingerprint of what the run was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) request: Option<String>,
    /// What the runs before that journal's did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) runs: Option<EarlierRuns>,
    /// Whether the run came to its end and reported, as opposed to being cut off.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) has_ended: bool,
    /// The folded logins in its plan that other jobs have made leavers of since.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) leavers: BTreeSet<String>,
    /// The folded logins that its plan removes, and that other jobs have given an account again since.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) returners: BTreeSet<String>,
}

impl Note {
    /// Whether it is known to be of another request. A plan that was made outside a job has no fingerprint.
    pub(super) fn is_for_other_than(&self, fingerprint: Option<&str>) -> bool {
        self.request.is_some() && self.request.as_deref() != fingerprint
    }
}

/// One tenant's notes in a store, by name. A note only makes a later run smoother, so failing to
/// keep one is no error.
pub(super) struct Notes {
    pub(super) store: Box<dyn JobStore>,
    pub(super) tenant_name: String,
}

impl Notes {
    pub(super) fn read(&self, name: &str) -> Option<Note> {
        self.store.note(&self.key(name)).map(|note| serde_json::from_str(&note).unwrap_or_default())
    }

    pub(super) fn keep(&self, name: &str, note: &Note) {
        self.keep_under(&self.key(name), note);
    }

    fn keep_under(&self, key: &str, note: &Note) {
        let _ = self.store.keep_note(key, &serde_json::to_string(note).unwrap_or_default());
    }

    /// Keeps a note that says nothing but that it is there.
    pub(super) fn mark(&self, name: &str) {
        let _ = self.store.keep_note(&self.key(name), "");
    }

    pub(super) fn remove(&self, name: &str) {
        self.store.drop_note(&self.key(name));
    }

    pub(super) fn owes_activation(&self) -> bool {
        self.read(ACTIVATION).is_some()
    }

    pub(super) fn owe_activation(&self) {
        self.mark(ACTIVATION);
    }

    pub(super) fn settle_activation(&self) {
        self.remove(ACTIVATION);
    }

    /// The notes of jobs other than `name` that would readmit a leaver of `plan`, by key, with that added.
    pub(super) fn overtaken_by(&self, plan: &Plan, name: &str) -> Vec<(String, Note)> {
        let own_key = self.key(name);
        let overtaken = |key: String| {
            let mut note: Note = serde_json::from_str(&self.store.note(&key)?).ok()?;
            let tenant = match &note.plan {
                Some(saved) => saved.tenant().clone(),
                None => self.journal_of(&note)?.tenant().clone(),
            };
            if tenant != plan.tenant().id() {
                return None;
            }
            let leavers = EarlierRuns::leavers_in(note.plan.as_ref(), plan);
            let returners = EarlierRuns::returners_in(note.plan.as_ref(), plan);
            let is_news = !leavers.is_subset(&note.leavers) || !returners.is_subset(&note.returners);
            note.leavers.extend(leavers);
            note.returners.extend(returners);
            is_news.then_some((key, note))
        };
        self.store.note_keys().into_iter().filter(|key| *key != own_key).filter_map(overtaken).collect()
    }

    /// Keeps other unfinished jobs from readmitting the leavers of `plan`, and from taking its new accounts for gone.
    pub(super) fn tell_of_leavers(&self, plan: &Plan, name: &str) {
        for (key, note) in self.overtaken_by(plan, name) {
            self.keep_under(&key, &note);
        }
    }

    /// The folded logins that other jobs have made leavers of since the unfinished run that wrote `journal`.
    pub(super) fn leavers_since(&self, journal: &Journal) -> BTreeSet<String> {
        let fingerprint = EarlierRuns::fingerprint_of_undo(journal);
        let is_its_journal = |own: Journal| {
            own.tenant() == journal.tenant() && EarlierRuns::fingerprint_of_undo(&own) == fingerprint
        };
        let notes = (self.store.note_keys().into_iter())
            .filter_map(|key| serde_json::from_str::<Note>(&self.store.note(&key)?).ok());
        notes
            .filter(|note| !note.leavers.is_empty() && self.journal_of(note).is_some_and(is_its_journal))
            .flat_map(|note| note.leavers)
            .collect()
    }

    /// The tenant's changes of groups that are yet to be seen in full.
    pub(super) fn unchecked(&self, tenant: &Tenant) -> Vec<UncheckedChange> {
        let mut unchecked = self.noted_as_unchecked();
        for (_, _, journal) in self.older_notes(tenant) {
            unchecked.extend(UncheckedChange::all_in(&journal, Timestamp::now()));
        }
        unchecked
    }

    /// The same, without those that only an older version's journals show.
    pub(super) fn noted_as_unchecked(&self) -> Vec<UncheckedChange> {
        let note = self.store.note(&self.key(UNCHECKED));
        note.and_then(|note| serde_json::from_str(&note).ok()).unwrap_or_default()
    }

    /// Marks the older notes whose unchecked changes a run has taken over.
    pub(super) fn upgrade_older_notes(&self, tenant: &Tenant) {
        for (key, note, journal) in self.older_notes(tenant) {
            if !UncheckedChange::all_in(&journal, Timestamp::now()).is_empty() {
                self.keep_under(&key, &Note { runs: Some(EarlierRuns::default()), ..note });
            }
        }
    }

    /// An older version kept no note of unchecked changes, so only its jobs' journals show them.
    fn older_notes(&self, tenant: &Tenant) -> Vec<(String, Note, Journal)> {
        let ZIdentity::Read(_) = tenant.zidentity() else { return Vec::new() };
        let read = |key: String| {
            let note: Note = serde_json::from_str(&self.store.note(&key)?).ok()?;
            let journal = if note.runs.is_none() { self.journal_of(&note)? } else { return None };
            (*journal.tenant() == tenant.id()).then_some((key, note, journal))
        };
        self.store.note_keys().into_iter().filter_map(read).collect()
    }

    pub(super) fn keep_unchecked(&self, changes: &[UncheckedChange]) {
        if changes.is_empty() {
            return self.remove(UNCHECKED);
        }
        let _ =
            self.store.keep_note(&self.key(UNCHECKED), &serde_json::to_string(changes).unwrap_or_default());
    }

    fn journal_of(&self, note: &Note) -> Option<Journal> {
        Journal::from_entries(self.store.read_journal(note.journal.as_deref()?).ok()?).ok()
    }

    fn key(&self, name: &str) -> String {
        digest(&format!("{}\n{name}", self.tenant_name))
    }
}
