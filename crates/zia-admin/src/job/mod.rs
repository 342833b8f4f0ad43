//! A run that keeps a journal, and that a later process can finish if it is cut off.

mod journal;
mod lock;
mod notes;
mod started;
mod store;

pub use journal::JournalFile;
use notes::{Note, Notes};
use started::{Age, Started};
pub use store::{FolderStore, JobStore};
use zia_model::internal::Intents;
use zia_model::{ApprovedPlan, Intent, Plan, Problem, SavedPlan};

use crate::client::Client;
use crate::error::Error;
use crate::write::{ApplyOptions, Report};

/// One piece of work on one tenant.
///
/// Open it, plan, [`run`](Self::run) it and [`close`](Self::close) it. If the process dies on the
/// way, doing the same again under the same name finishes the work and repeats nothing, and one
/// journal then holds it all.
///
/// If the next run under that name is asked for something else, it does that, with a journal of its
/// own. Its plan also takes up what the earlier run left undone, except that a change which would
/// give access is only named in a warning.
pub struct Job {
    client: Client,
    notes: Notes,
    name: String,
    /// The names of what is unfinished for as long as the job is.
    parts: Vec<String>,
    keeps_journal: bool,
    earlier: Option<Note>,
    phase: Phase,
}

enum Phase {
    Opened,
    Planned(Request),
    /// It has no request if its plan was made elsewhere.
    Ran {
        request: Option<Request>,
        journal: Option<String>,
        is_done: bool,
    },
}

/// What a run was asked for.
#[derive(Clone)]
struct Request {
    fingerprint: String,
    /// What was planned from intents, for the note.
    plan: Option<SavedPlan>,
}

impl Phase {
    fn request(&self) -> Option<&Request> {
        match self {
            Self::Opened => None,
            Self::Planned(request) => Some(request),
            Self::Ran { request, .. } => request.as_ref(),
        }
    }
}

impl Job {
    /// The job that `name` stands for on the client's tenant.
    pub fn open(client: &Client, store: impl JobStore + 'static, name: &str) -> Self {
        let notes = Notes { store: Box::new(store), tenant_name: client.reader().tenant_name.clone() };
        Self {
            client: client.clone(),
            earlier: notes.read(name),
            notes,
            name: name.to_owned(),
            parts: Vec::new(),
            keeps_journal: true,
            phase: Phase::Opened,
        }
    }

    /// The job that is named after its one intent. `former_name` is what version 0.1.0 called it.
    pub(crate) fn named_after(
        client: &Client,
        store: impl JobStore + 'static,
        intent: &Intent,
        kind: &str,
        former_name: String,
    ) -> Self {
        let fingerprint = Intents(std::slice::from_ref(intent)).fingerprint();
        let mut job = Self::open(client, store, &format!("{kind} {fingerprint}"));
        if job.earlier.is_none()
            && let Some(note) = job.notes.read(&former_name)
        {
            job.earlier = Some(Note { request: Some(fingerprint), ..note });
            job.name = former_name;
        }
        job
    }

    pub(crate) fn client(&self) -> &Client {
        &self.client
    }

    /// Whether an earlier run began it and did not finish.
    pub fn is_resumed(&self) -> bool {
        self.earlier.is_some()
    }

    /// Plans acts that were each asked for by name. If an earlier run of this job has carried them
    /// out, the plan is empty.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read. What is wrong with the intents comes out when the plan is approved.
    pub async fn plan(&mut self, intents: &[Intent]) -> Result<Plan, Error> {
        let fingerprint = Intents(intents).fingerprint();
        let plan = match &self.earlier {
            Some(Note { plan: Some(saved), request, .. }) if request.as_ref() == Some(&fingerprint) => {
                let rest = self.client.reader().plan_saved(&saved.clone().resumed()).await?;
                if self.would_pass(&rest) && (rest.changes().is_empty() || intents.len() > 1) {
                    self.phase = Phase::Planned(Request { fingerprint, plan: Some(saved.clone()) });
                    return Ok(rest);
                }
                self.plan_after(Intents(intents), saved).await?
            }
            Some(Note { plan: Some(saved), .. }) => self.plan_after(Intents(intents), saved).await?,
            Some(Note { plan: None, .. }) | None => self.client.reader().plan(intents).await?,
        };
        // Steps for a person are worked out afresh each time.
        let saved = plan.manual().is_empty().then(|| plan.save());
        self.phase = Phase::Planned(Request { fingerprint, plan: saved });
        Ok(plan)
    }

    /// Brings a saved plan back. What an earlier run of this job did counts as done, not as stale.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read.
    pub async fn plan_saved(&mut self, saved: &SavedPlan) -> Result<Plan, Error> {
        self.phase = Phase::Planned(Request { fingerprint: Intents::fingerprint_of(saved), plan: None });
        let was_begun = self.is_resumed() && !self.follows_other_request();
        let saved = if was_begun { saved.clone().resumed() } else { saved.clone() };
        self.client.reader().plan_saved(&saved).await
    }

    /// Waits for any other run on this tenant, runs the plan with a journal, and makes any
    /// activation that an earlier run still owes.
    ///
    /// # Errors
    ///
    /// If the other run keeps the tenant too long, the plan has gone stale meanwhile, or the journal
    /// cannot be started. Nothing was sent then.
    pub async fn run(&mut self, approved: &ApprovedPlan, options: ApplyOptions<'_>) -> Result<Report, Error> {
        Ok(self.start(approved).await?.run(options).await)
    }

    /// The name of the journal that undoes the whole job, once any run of it has changed something.
    pub fn journal(&self) -> Option<&str> {
        match &self.phase {
            Phase::Opened | Phase::Planned(_) => None,
            Phase::Ran { journal, .. } => journal.as_deref(),
        }
    }

    /// Marks the job as finished, if its run succeeded. Do this last, after signing out.
    pub fn close(&self) {
        if let Phase::Ran { is_done: true, .. } = self.phase {
            for name in self.parts.iter().chain([&self.name]) {
                self.notes.remove(name);
            }
        }
    }

    /// What another request left undone must not stand in the way of this one.
    async fn plan_after(&self, intents: Intents<'_>, earlier: &SavedPlan) -> Result<Plan, Error> {
        let reader = self.client.reader();
        let plan = reader.plan_with(|tenant| intents.plan_with_leftovers(earlier, tenant)).await?;
        if self.would_pass(&plan) {
            return Ok(plan);
        }
        reader.plan_with(|tenant| intents.plan_without_leftovers(earlier, tenant)).await
    }

    fn would_pass(&self, plan: &Plan) -> bool {
        !self.client.rules().preview(plan).iter().any(Problem::is_error)
    }

    fn follows_other_request(&self) -> bool {
        let both = self.earlier.as_ref().zip(self.phase.request());
        both.is_some_and(|(note, request)| note.is_for_other_than(&request.fingerprint))
    }
}

/// What the command line does with a job, beyond what any program does.
pub trait JobExt: Sized {
    /// The job of carrying out one intent.
    fn for_intent(client: &Client, store: impl JobStore + 'static, intent: &Intent) -> Self;

    /// For a replay, which changes no tenant.
    #[must_use]
    fn without_journal(self) -> Self;

    /// Adds a part that is unfinished for as long as the job is. Says whether it already was.
    fn include(&mut self, name: &str) -> bool;

    /// The first half of [`Job::run`], up to the first write.
    fn start<'a>(
        &'a mut self,
        approved: &'a ApprovedPlan,
    ) -> impl Future<Output = Result<Started<'a>, Error>> + Send;

    /// The same after a wait of the caller's own, so that the plan is judged again.
    fn start_after_wait<'a>(
        &'a mut self,
        approved: &'a ApprovedPlan,
    ) -> impl Future<Output = Result<Started<'a>, Error>> + Send;
}

impl JobExt for Job {
    fn for_intent(client: &Client, store: impl JobStore + 'static, intent: &Intent) -> Self {
        Self::named_after(client, store, intent, "change", Intents::former_name(intent))
    }

    fn without_journal(self) -> Self {
        Self { keeps_journal: false, ..self }
    }

    fn include(&mut self, name: &str) -> bool {
        self.parts.push(name.to_owned());
        self.notes.read(name).is_some()
    }

    async fn start<'a>(&'a mut self, approved: &'a ApprovedPlan) -> Result<Started<'a>, Error> {
        Started::new(self, approved, Age::Fresh).await
    }

    async fn start_after_wait<'a>(&'a mut self, approved: &'a ApprovedPlan) -> Result<Started<'a>, Error> {
        Started::new(self, approved, Age::Old).await
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("is_resumed", &self.is_resumed()).finish_non_exhaustive()
    }
}
