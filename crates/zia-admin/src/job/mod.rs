//! A run that keeps a journal, and that a later process can finish if it is cut off.

mod journal;
mod store;

use zia_model::journal::Entry;
use zia_model::{ApprovedPlan, Plan, SavedPlan, Timestamp, text};

pub use journal::{JournalFile, JournalSink};
pub use store::{FolderStore, JobStore};

use crate::{Activation, ApplyOptions, Client, Error, Report};

/// The note that a tenant has saved changes which no run has activated.
const ACTIVATION: &str = "activation";

/// One piece of work on one tenant.
///
/// Open it, plan, [`run`](Self::run) it and [`close`](Self::close) it. If the process dies on the
/// way, doing the same again under the same name finishes the work and repeats nothing.
pub struct Job {
    client: Client,
    store: Box<dyn JobStore>,
    keys: Vec<String>,
    is_resumed: bool,
    keeps_journal: bool,
    journal: Option<String>,
    is_done: bool,
}

impl Job {
    /// The job that `name` stands for on the client's tenant.
    pub fn open(client: &Client, store: impl JobStore + 'static, name: &str) -> Self {
        let mut job = Self {
            client: client.clone(),
            store: Box::new(store),
            keys: Vec::new(),
            is_resumed: false,
            keeps_journal: true,
            journal: None,
            is_done: false,
        };
        job.is_resumed = job.include(name);
        job
    }

    /// For a replay, which changes no tenant.
    #[must_use]
    #[doc(hidden)]
    pub fn without_journal(self) -> Self {
        Self { keeps_journal: false, ..self }
    }

    /// Adds a part that is unfinished for as long as the job is. Says whether it already was.
    #[doc(hidden)]
    pub fn include(&mut self, name: &str) -> bool {
        let key = self.key(name);
        let is_unfinished = self.store.note(&key).is_some();
        self.keys.push(key);
        is_unfinished
    }

    /// Whether an earlier run began it and did not finish.
    pub fn is_resumed(&self) -> bool {
        self.is_resumed
    }

    /// Brings a saved plan back. What an earlier run of this job did counts as done, not as stale.
    pub async fn plan_saved(&self, saved: &SavedPlan) -> Result<Plan, Error> {
        let saved = if self.is_resumed { saved.clone().resumed() } else { saved.clone() };
        self.client.reader().plan_saved(&saved).await
    }

    /// Runs a plan with a journal, and makes any activation that an earlier run still owes.
    ///
    /// An error means that the journal could not be started, and so nothing was sent.
    pub async fn run(&mut self, approved: &ApprovedPlan, options: ApplyOptions<'_>) -> Result<Report, Error> {
        let activation = self.key(ACTIVATION);
        let was_owed = self.store.note(&activation).is_some();
        let mut journal = None;
        if !approved.plan().changes().is_empty() {
            journal = self.start_journal(approved.plan()).map_err(Error::Journal)?;
            // A note only makes a second run smoother, so failing to keep one is no error.
            for key in self.keys.iter().chain([&activation]) {
                let _ = self.store.keep_note(key, "");
            }
        }

        let activates = options.activates();
        let options = options.with_activation_owed(was_owed);
        let report = match &mut journal {
            Some((_, sink)) => self.client.apply(approved, options.journalled(sink.as_mut())).await,
            None => self.client.apply(approved, options).await,
        };

        let is_still_owed = match report.activation() {
            Activation::Failed(_) => true,
            Activation::NotNeeded => was_owed && !(report.is_success() && activates),
            _ => false,
        };
        if !is_still_owed {
            self.store.drop_note(&activation);
        }
        if let Some((name, _)) = journal
            && (report.has_changed_tenant() || self.store.drop_journal(&name).is_err())
        {
            self.journal = Some(name);
        }
        self.is_done = report.is_success();
        Ok(report)
    }

    /// The name of the journal that undoes it, once it has changed something.
    pub fn journal(&self) -> Option<&str> {
        self.journal.as_deref()
    }

    /// Marks the job as finished, if its run succeeded. Do this last, after signing out.
    pub fn close(&self) {
        if self.is_done {
            for key in &self.keys {
                self.store.drop_note(key);
            }
        }
    }

    fn start_journal(&self, plan: &Plan) -> std::io::Result<Option<(String, Box<dyn JournalSink>)>> {
        if !self.keeps_journal {
            return Ok(None);
        }
        let (name, mut sink) = self.store.open_journal()?;
        sink.append(&Entry::start(plan, Timestamp::now()))?;
        Ok(Some((name, sink)))
    }

    fn key(&self, name: &str) -> String {
        text::digest(&format!("{}\n{name}", self.client.reader().tenant_name))
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("is_resumed", &self.is_resumed).finish_non_exhaustive()
    }
}
