//! A job that holds the tenant's lock and its journal, and has yet to write.

use std::borrow::Cow;

use zia_model::internal::GroupChange;
use zia_model::journal::{Entry, Journal};
use zia_model::{ApprovedPlan, Plan, Timestamp};

use super::lock::Lock;
use super::notes::Note;
use super::{Job, Phase};
use crate::error::Error;
use crate::write::{Activation, ApplyOptions, JournalSink, Report, needs_activation};

/// Either [`run`](Self::run) it or [`abandon`](Self::abandon) it.
#[must_use]
pub struct Started<'a> {
    job: &'a mut Job,
    /// As it was approved again, if there was a wait.
    approved: Cow<'a, ApprovedPlan>,
    /// The name of an earlier run's journal, which this run goes on in.
    earlier_journal: Option<String>,
    journal: Option<(String, Box<dyn JournalSink>)>,
    owes_activation: bool,
    /// Changes of groups that an earlier run made and did not see the result of.
    unchecked: Vec<GroupChange>,
    _lock: Option<Lock>,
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
        if has_changes || job.notes.owes_activation() {
            let taken =
                Lock::take(job.notes.store.as_ref(), &plan.tenant().id(), &job.client.patience).await?;
            if has_changes && (age == Age::Old || taken.was_waited_for) {
                approved =
                    Cow::Owned(job.client.rules().approve(job.client.reader().plan_again(plan).await?)?);
            }
            lock = Some(taken);
            // The run before ours may have been this very job.
            job.earlier = job.notes.read(&job.name);
        }

        let earlier = earlier_journal(job, plan);
        let unchecked =
            earlier.as_ref().map(|earlier| GroupChange::unchecked_in(&earlier.journal)).unwrap_or_default();
        // Undoing this request should not undo another.
        let earlier = if job.follows_other_request() { None } else { earlier };
        let mut started = Self {
            approved,
            earlier_journal: earlier.as_ref().map(|earlier| earlier.name.clone()),
            journal: None,
            owes_activation: lock.is_some() && job.notes.owes_activation(),
            unchecked,
            _lock: lock,
            job,
        };
        if has_changes {
            started.open_journal(earlier)?;
            started.keep_notes();
        } else if !plan.manual().is_empty() && started.job.earlier.is_none() {
            started.keep_notes();
        }
        Ok(started)
    }

    /// Runs the plan, and makes any activation that an earlier run still owes.
    pub async fn run(mut self, options: ApplyOptions<'_>) -> Report {
        let client = &self.job.client;
        let activates = options.activates();
        let options = options.with_activation_owed(self.owes_activation);
        let stopped = client.check_earlier(std::mem::take(&mut self.unchecked), &self.approved).await;
        let report = match (stopped, &mut self.journal) {
            (Some(stopped), _) => stopped,
            (None, Some((_, sink))) => client.apply(&self.approved, options.journalled(sink.as_mut())).await,
            (None, None) => client.apply(&self.approved, options).await,
        };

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
        let is_done = report.is_success() && self.approved.plan().manual().is_empty();
        self.job.phase = Phase::Ran { request: self.job.phase.request().cloned(), journal, is_done };
        report
    }

    /// Takes the start back, for a caller that cannot go on.
    pub fn abandon(mut self) {
        if !self.owes_activation {
            self.job.notes.settle_activation();
        }
        let journal = self.unused_journal();
        self.job.phase = Phase::Ran { request: self.job.phase.request().cloned(), journal, is_done: false };
    }

    fn open_journal(&mut self, earlier: Option<EarlierJournal>) -> Result<(), Error> {
        if !self.job.keeps_journal {
            return Ok(());
        }
        let entries = match earlier {
            Some(earlier) => earlier.entries,
            None => vec![Entry::start(self.approved.plan(), Timestamp::now())],
        };
        let opened = self.job.notes.store.open_journal(self.earlier_journal.as_deref(), &entries);
        self.journal = Some(opened.map_err(Error::Journal)?);
        Ok(())
    }

    fn keep_notes(&self) {
        let Job { notes, name, parts, phase, .. } = &*self.job;
        let note = Note {
            journal: self.journal.as_ref().map(|(name, _)| notes.store.lasting_name(name)),
            plan: phase.request().and_then(|request| request.plan.clone()),
            request: phase.request().map(|request| request.fingerprint.clone()),
        };
        notes.keep(name, &note);
        for part in parts {
            notes.mark(part);
        }
        if self.approved.plan().changes().iter().any(needs_activation) {
            notes.owe_activation();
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

struct EarlierJournal {
    name: String,
    entries: Vec<Entry>,
    journal: Journal,
}

/// The journal of an earlier run, if it wrote anything to this tenant.
fn earlier_journal(job: &Job, plan: &Plan) -> Option<EarlierJournal> {
    let name = job.earlier.as_ref()?.journal.clone()?;
    let entries = job.notes.store.read_journal(&name).ok()?;
    let journal = Journal::from_entries(entries.clone()).ok()?;
    (*journal.tenant() == plan.tenant().id() && entries.len() > 1).then_some(EarlierJournal {
        name,
        entries,
        journal,
    })
}
