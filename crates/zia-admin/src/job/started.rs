//! A job that holds the tenant's lock and its journal, and has yet to write.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io;

use zia_model::internal::{EarlierRuns, Intents, UncheckedChange};
use zia_model::journal::{Entry, Journal};
use zia_model::{ApprovedPlan, Plan, Problem, Timestamp};

use super::lock::Lock;
use super::notes::Note;
use super::{End, Job, Run, unchecked};
use crate::error::Error;
use crate::write::{Activation, ApplyOptions, JournalSink, Report, needs_activation};

/// Either [`run`](Self::run) it or [`abandon`](Self::abandon) it.
#[must_use]
pub struct Started<'a> {
    job: &'a mut Job,
    /// As it was approved again, if there was a wait.
    approved: Cow<'a, ApprovedPlan>,
    /// The name of an earlier run's journal, which this run goes on in or finishes the work of.
    earlier_journal: Option<String>,
    journal: Option<(String, Box<dyn JournalSink>)>,
    owes_activation: bool,
    /// Changes of groups that earlier runs on this tenant did not see the whole result of.
    unchecked: Vec<UncheckedChange>,
    left_undone: Vec<Problem>,
    lock: Option<Lock>,
}

/// Whether time has passed since a plan was made, as it does while someone is asked.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Age {
    Fresh,
    Old,
}

impl<'a> Started<'a> {
    pub(super) async fn new(job: &'a mut Job, approved: &'a ApprovedPlan, age: Age) -> Result<Self, Error> {
        let plan = approved.plan();
        let has_changes = !plan.changes().is_empty();
        let mut approved = Cow::Borrowed(approved);
        let mut lock = None;
        if has_changes
            || job.notes.owes_activation()
            || !job.notes.unchecked(plan.tenant()).is_empty()
            || !job.notes.overtaken_by(plan, &job.name).is_empty()
        {
            let taken =
                Lock::take(job.notes.store.as_ref(), &plan.tenant().id(), &job.client.patience).await?;
            if has_changes && (age == Age::Old || taken.was_waited_for) {
                approved =
                    Cow::Owned(job.client.rules().approve(job.client.reader().plan_again(plan).await?)?);
            }
            lock = Some(taken);
            // The run before ours may have been this very job.
            let note = job.notes.read(&job.name);
            let journal_of = |note: &Option<Note>| note.as_ref().and_then(|note| note.journal.clone());
            if journal_of(&note) != journal_of(&job.earlier)
                && let Some(request) = &mut job.request
            {
                request.covers_leftovers = false;
            }
            job.earlier = note;
        }

        let owes_activation = lock.is_some() && job.notes.owes_activation();
        // Undoing this request should not undo another.
        let earlier =
            EarlierJournal::of(job).filter(|earlier| earlier.is_for(plan) && !job.follows_other_request());
        // An older version's note does not say, and stayed for as long as a manual step was open.
        let has_ended = job
            .earlier
            .as_ref()
            .is_some_and(|note| note.has_ended || (note.runs.is_none() && !plan.manual().is_empty()));
        let is_continued = !has_ended || (!has_changes && owes_activation);
        let mut started = Self {
            left_undone: left_undone(job, plan),
            approved,
            earlier_journal: if is_continued {
                earlier.as_ref().map(|earlier| earlier.name.clone())
            } else {
                None
            },
            journal: None,
            owes_activation,
            unchecked: if lock.is_some() { job.notes.unchecked(plan.tenant()) } else { Vec::new() },
            lock,
            job,
        };
        if has_changes {
            started.open_journal(earlier)?;
            started.keep_notes();
        } else if !plan.manual().is_empty()
            && (started.job.earlier.is_none() || started.job.follows_other_request())
        {
            started.keep_notes();
        }
        Ok(started)
    }

    /// Runs the plan, and makes any activation that an earlier run still owes.
    pub async fn run(mut self, options: ApplyOptions<'_>) -> Report {
        if self.lock.is_some() {
            self.job.notes.tell_of_leavers(self.approved.plan(), &self.job.name);
        }
        let client = &self.job.client;
        let activates = options.activates();
        let options = options.with_activation_owed(self.owes_activation);
        let mut report = match &mut self.journal {
            Some((_, sink)) => client.apply(&self.approved, options.journalled(sink.as_mut())).await,
            None => client.apply(&self.approved, options).await,
        };
        report.warnings.append(&mut self.left_undone);
        if self.lock.is_some() {
            let earlier = std::mem::take(&mut self.unchecked);
            let remaining =
                unchecked::check(client, self.approved.plan().tenant(), earlier, &mut report).await;
            self.job.notes.keep_unchecked(&remaining);
            self.job.notes.upgrade_older_notes(self.approved.plan().tenant());
        }

        let is_still_owed = match report.activation() {
            Activation::Failed(_) => true,
            Activation::NotNeeded => self.owes_activation && !(report.is_success() && activates),
            Activation::NotRequested | Activation::Active | Activation::Queued | Activation::InProgress => {
                false
            }
        };
        if !is_still_owed {
            self.job.notes.settle_activation();
        }
        let journal = if report.has_changed_tenant() { self.kept_journal() } else { self.unused_journal() };
        let end = if report.is_success() && self.approved.plan().manual().is_empty() {
            End::Done
        } else if report.was_interrupted() {
            End::CutShort
        } else {
            End::WorkLeft
        };
        self.job.latest_run = Some(Run { journal, end });
        report
    }

    /// Takes the start back, for a caller that cannot go on.
    pub fn abandon(mut self) {
        if !self.owes_activation {
            self.job.notes.settle_activation();
        }
        if self.lock.is_some() {
            self.job.notes.keep_unchecked(&self.unchecked);
        }
        let journal = self.unused_journal();
        self.job.latest_run = Some(Run { journal, end: End::CutShort });
    }

    fn open_journal(&mut self, earlier: Option<EarlierJournal>) -> Result<(), Error> {
        if !self.job.keeps_journal {
            return Ok(());
        }
        let store = &self.job.notes.store;
        let start_anew = || store.open_journal(None, &[Entry::start(self.approved.plan(), Timestamp::now())]);
        let go_on = |earlier: &EarlierJournal| store.open_journal(Some(&earlier.name), &earlier.entries);
        let opened = match earlier {
            None => start_anew(),
            Some(earlier) if self.earlier_journal.is_some() => go_on(&earlier),
            Some(earlier) => match start_anew() {
                // The caller has named the same file again.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    let opened = go_on(&earlier);
                    self.earlier_journal = Some(earlier.name);
                    opened
                }
                opened => opened,
            },
        };
        self.journal = Some(opened.map_err(Error::Journal)?);
        Ok(())
    }

    fn keep_notes(&self) {
        let Job { notes, name, parts, request, .. } = &*self.job;
        let plan = self.approved.plan();
        let note = Note {
            journal: self.journal.as_ref().map(|(name, _)| notes.store.lasting_name(name)),
            plan: Some(plan.save()),
            runs: Some(if self.job.keeps_journal {
                self.job.own_earlier_runs().unwrap_or_default()
            } else {
                EarlierRuns::unknown()
            }),
            has_ended: false,
            leavers: BTreeSet::new(),
            returners: BTreeSet::new(),
            request: request.as_ref().map(|request| request.fingerprint.clone()),
        };
        notes.keep(name, &note);
        for part in parts {
            notes.mark(part);
        }
        if plan.changes().iter().any(needs_activation) {
            notes.owe_activation();
        }
        let planned: Vec<_> = plan.changes().iter().filter_map(UncheckedChange::before).collect();
        if !planned.is_empty() || !self.unchecked.is_empty() {
            notes.keep_unchecked(&[self.unchecked.clone(), planned].concat());
        }
    }

    /// Closes the journal, and gives the name of the one that undoes the job.
    fn kept_journal(&mut self) -> Option<String> {
        self.journal.take().map(|(name, _)| name).or(self.earlier_journal.clone())
    }

    /// The same after a run that changed nothing. If no other did, there is nothing to undo or to take up.
    fn unused_journal(&mut self) -> Option<String> {
        let name = self.kept_journal()?;
        if self.earlier_journal.is_some() || self.job.notes.store.drop_journal(&name).is_err() {
            return Some(name);
        }
        match &self.job.earlier {
            Some(note) => self.job.notes.keep(&self.job.name, note),
            None => self.job.notes.remove(&self.job.name),
        }
        None
    }
}

/// What a different request left undone, unless the plan has dealt with that.
fn left_undone(job: &Job, plan: &Plan) -> Vec<Problem> {
    let is_covered =
        job.request.as_ref().is_some_and(|request| request.covers_leftovers || !job.follows_other_request());
    match job.earlier_plan() {
        Some(earlier) if !is_covered => Intents::left_undone(&earlier, plan),
        Some(_) | None => Vec::new(),
    }
}

pub(super) struct EarlierJournal {
    name: String,
    entries: Vec<Entry>,
    pub(super) journal: Journal,
}

impl EarlierJournal {
    pub(super) fn of(job: &Job) -> Option<Self> {
        let name = job.earlier.as_ref()?.journal.clone()?;
        let entries = job.notes.store.read_journal(&name).ok()?;
        let journal = Journal::from_entries(entries.clone()).ok()?;
        Some(Self { name, entries, journal })
    }

    /// Whether its run wrote anything to the tenant of `plan`.
    fn is_for(&self, plan: &Plan) -> bool {
        *self.journal.tenant() == plan.tenant().id() && self.entries.len() > 1
    }
}
