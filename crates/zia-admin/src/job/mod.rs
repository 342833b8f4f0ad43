//! A run that keeps a journal, and that a later process can finish if it is cut off.

mod journal;
mod store;

use std::time::Duration;

pub use journal::JournalFile;
use serde::{Deserialize, Serialize};
pub use store::{FolderStore, JobStore};
use tokio::time::Instant;
use zia_model::internal::{GroupChange, digest};
use zia_model::journal::{Entry, Journal};
use zia_model::{ApprovedPlan, Intent, Plan, Problem, SavedPlan, Timestamp};
use zia_transport::{ErrorKind, TransportError};

use crate::client::Client;
use crate::error::Error;
use crate::write::{Activation, ApplyOptions, JournalSink, Report};

/// The note that a tenant has saved changes which no run has activated.
const ACTIVATION: &str = "activation";
const BETWEEN_TRIES_FOR_A_TURN: Duration = Duration::from_millis(50);

/// One piece of work on one tenant.
///
/// Open it, plan, [`run`](Self::run) it and [`close`](Self::close) it. If the process dies on the
/// way, doing the same again under the same name finishes the work and repeats nothing, and one
/// journal then holds it all.
pub struct Job {
    client: Client,
    store: Box<dyn JobStore>,
    key: String,
    part_keys: Vec<String>,
    earlier: Option<Note>,
    /// What was planned from intents, which cannot be planned again once they are carried out.
    planned: Option<SavedPlan>,
    keeps_journal: bool,
    begun: Option<Begun>,
    journal: Option<String>,
    is_done: bool,
}

/// What an unfinished job leaves for its next run. The first release left an empty note.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Note {
    journal: Option<String>,
    plan: Option<SavedPlan>,
}

/// A run that has its turn and its journal.
struct Begun {
    /// The plan as it was approved again after a wait.
    approved: Option<ApprovedPlan>,
    journal: Option<(String, Box<dyn JournalSink>)>,
    owes_activation: bool,
    /// Changes of groups that an earlier run made and did not see the result of.
    unchecked: Vec<GroupChange>,
    _turn: Option<Box<dyn Send + Sync>>,
}

impl Job {
    /// The job that `name` stands for on the client's tenant.
    pub fn open(client: &Client, store: impl JobStore + 'static, name: &str) -> Self {
        let key = key_of(client, name);
        Self {
            client: client.clone(),
            earlier: read_note(&store, &key),
            store: Box::new(store),
            key,
            part_keys: Vec::new(),
            planned: None,
            keeps_journal: true,
            begun: None,
            journal: None,
            is_done: false,
        }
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
        let key = key_of(&self.client, name);
        let is_unfinished = self.store.note(&key).is_some();
        self.part_keys.push(key);
        is_unfinished
    }

    /// Whether an earlier run began it and did not finish.
    pub fn is_resumed(&self) -> bool {
        self.earlier.is_some()
    }

    /// Plans acts that were each asked for by name. If an earlier run of this job has carried them
    /// out, the plan is empty.
    pub async fn plan(&mut self, intents: &[Intent]) -> Result<Plan, Error> {
        let reader = self.client.reader();
        if let Some(saved) = self.earlier.as_ref().and_then(|note| note.plan.clone()) {
            let rest = reader.plan_saved(&saved.clone().resumed()).await?;
            if !self.client.rules().preview(&rest).iter().any(Problem::is_error)
                && (rest.changes().is_empty() || intents.len() > 1)
            {
                self.planned = Some(saved);
                return Ok(rest);
            }
        }
        let plan = reader.plan(intents).await?;
        // Steps for a person are worked out afresh each time.
        self.planned = plan.manual().is_empty().then(|| plan.save());
        Ok(plan)
    }

    /// Brings a saved plan back. What an earlier run of this job did counts as done, not as stale.
    pub async fn plan_saved(&mut self, saved: &SavedPlan) -> Result<Plan, Error> {
        let saved = if self.is_resumed() { saved.clone().resumed() } else { saved.clone() };
        self.client.reader().plan_saved(&saved).await
    }

    /// The first half of [`run`](Self::run), up to the first write. After a wait, be it for the turn
    /// or the caller's own, the plan is judged again.
    #[doc(hidden)]
    pub async fn begin(&mut self, approved: &ApprovedPlan, has_waited: bool) -> Result<(), Error> {
        let plan = approved.plan();
        let activation = key_of(&self.client, ACTIVATION);
        let mut begun = Begun {
            approved: None,
            journal: None,
            owes_activation: false,
            unchecked: Vec::new(),
            _turn: None,
        };
        let has_changes = !plan.changes().is_empty();
        if has_changes || self.store.note(&activation).is_some() {
            let (turn, had_to_wait) = take_turn(&self.client, self.store.as_ref(), plan).await?;
            begun._turn = Some(turn);
            if has_changes && (has_waited || had_to_wait) {
                begun.approved =
                    Some(self.client.rules().approve(self.client.reader().plan_again(plan).await?)?);
            }
            // The run before ours may have been this very job.
            self.earlier = read_note(self.store.as_ref(), &self.key);
            begun.owes_activation = self.store.note(&activation).is_some();
        }

        let earlier = self.earlier_journal(plan);
        self.journal = earlier.as_ref().map(|(name, _)| name.clone());
        let journal = earlier.as_ref().and_then(|(_, entries)| Journal::from_entries(entries.clone()).ok());
        begun.unchecked = journal.map(|journal| GroupChange::unchecked_in(&journal)).unwrap_or_default();
        if has_changes {
            if self.keeps_journal {
                let entries = earlier
                    .map_or_else(|| vec![Entry::start(plan, Timestamp::now())], |(_, entries)| entries);
                begun.journal =
                    Some(self.store.open_journal(self.journal.as_deref(), &entries).map_err(Error::Journal)?);
            }
            let writes_to_zia = plan.changes().iter().any(crate::write::needs_activation);
            self.keep_notes(
                begun.journal.as_ref().map(|(name, _)| name.as_str()),
                writes_to_zia.then_some(&activation),
            );
        } else if !plan.manual().is_empty() && self.earlier.is_none() {
            self.keep_notes(None, None);
        }
        self.begun = Some(begun);
        Ok(())
    }

    /// Waits for any other run on this tenant, runs the plan with a journal, and makes any
    /// activation that an earlier run still owes.
    ///
    /// An error means that nothing was sent.
    pub async fn run(&mut self, approved: &ApprovedPlan, options: ApplyOptions<'_>) -> Result<Report, Error> {
        if self.begun.is_none() {
            self.begin(approved, false).await?;
        }
        let Some(mut begun) = self.begun.take() else {
            return Err(Error::BadReply("the job did not begin".to_owned()));
        };
        let approved = begun.approved.as_ref().unwrap_or(approved);
        let activates = options.activates();
        let options = options.with_activation_owed(begun.owes_activation);
        let report = match (self.client.check_earlier(begun.unchecked, approved).await, &mut begun.journal) {
            (Some(stopped), _) => stopped,
            (None, Some((_, sink))) => self.client.apply(approved, options.journalled(sink.as_mut())).await,
            (None, None) => self.client.apply(approved, options).await,
        };

        let is_still_owed = match report.activation() {
            Activation::Failed(_) => true,
            Activation::NotNeeded => begun.owes_activation && !(report.is_success() && activates),
            _ => false,
        };
        if !is_still_owed {
            self.store.drop_note(&key_of(&self.client, ACTIVATION));
        }
        self.settle_journal(begun.journal.take().map(|(name, _)| name), report.has_changed_tenant());
        self.is_done = report.is_success() && approved.plan().manual().is_empty();
        Ok(report)
    }

    /// Takes back [`begin`](Self::begin), for a caller that cannot go on.
    #[doc(hidden)]
    pub fn abandon(&mut self) {
        let Some(begun) = self.begun.take() else { return };
        if !begun.owes_activation {
            self.store.drop_note(&key_of(&self.client, ACTIVATION));
        }
        self.settle_journal(begun.journal.map(|(name, _)| name), false);
    }

    /// The name of the journal that undoes the whole job, once any run of it has changed something.
    pub fn journal(&self) -> Option<&str> {
        self.journal.as_deref()
    }

    /// Marks the job as finished, if its run succeeded. Do this last, after signing out.
    pub fn close(&self) {
        if self.is_done {
            for key in self.part_keys.iter().chain([&self.key]) {
                self.store.drop_note(key);
            }
        }
    }

    /// The journal of an earlier run, if it wrote anything to this tenant.
    fn earlier_journal(&self, plan: &Plan) -> Option<(String, Vec<Entry>)> {
        let name = self.earlier.as_ref()?.journal.clone()?;
        let entries = self.store.read_journal(&name).ok()?;
        let is_of_tenant = *Journal::from_entries(entries.clone()).ok()?.tenant() == plan.tenant().id();
        (is_of_tenant && entries.len() > 1).then_some((name, entries))
    }

    /// A note only makes a second run smoother, so failing to keep one is no error.
    fn keep_notes(&self, journal: Option<&str>, activation: Option<&str>) {
        let note =
            Note { journal: journal.map(|name| self.store.lasting_name(name)), plan: self.planned.clone() };
        let _ = self.store.keep_note(&self.key, &serde_json::to_string(&note).unwrap_or_default());
        for key in self.part_keys.iter().map(String::as_str).chain(activation) {
            let _ = self.store.keep_note(key, "");
        }
    }

    /// A job that has never changed anything has nothing to undo, and nothing to take up.
    fn settle_journal(&mut self, name: Option<String>, has_changed_tenant: bool) {
        let Some(name) = name else { return };
        if has_changed_tenant || self.journal.is_some() || self.store.drop_journal(&name).is_err() {
            self.journal = Some(name);
        } else if self.earlier.is_none() {
            self.store.drop_note(&self.key);
        }
    }
}

fn key_of(client: &Client, name: &str) -> String {
    digest(&format!("{}\n{name}", client.reader().tenant_name))
}

fn read_note(store: &dyn JobStore, key: &str) -> Option<Note> {
    store.note(key).map(|note| serde_json::from_str(&note).unwrap_or_default())
}

/// Also returns whether it had to wait.
async fn take_turn(
    client: &Client,
    store: &dyn JobStore,
    plan: &Plan,
) -> Result<(Box<dyn Send + Sync>, bool), Error> {
    const REASON: &str = "another run on this machine is changing this tenant";
    let key = digest(&serde_json::to_string(&plan.tenant().id()).unwrap_or_default());
    let patience = &client.patience;
    if let Some(turn) = store.try_turn(&key) {
        return Ok((turn, false));
    }
    patience.announce(patience.max_wait(), REASON);
    let start = Instant::now();
    while start.elapsed() < patience.max_wait() {
        if patience.interrupt().is_triggered() {
            return Err(TransportError::new(ErrorKind::Interrupted, "interrupted while waiting").into());
        }
        tokio::time::sleep(BETWEEN_TRIES_FOR_A_TURN).await;
        if let Some(turn) = store.try_turn(&key) {
            return Ok((turn, true));
        }
    }
    Err(Error::Busy)
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("is_resumed", &self.is_resumed()).finish_non_exhaustive()
    }
}
