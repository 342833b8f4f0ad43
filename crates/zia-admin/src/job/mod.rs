//! A run that keeps a journal, and that a later process can finish if it is cut off.

mod journal;
mod lock;
mod notes;
mod started;
mod store;
mod unchecked;

pub use journal::JournalFile;
use notes::{Note, Notes};
use started::{Age, EarlierJournal, Started};
pub use store::{FolderStore, JobStore};
pub(crate) use unchecked::SHORTEST_WAIT;
use zia_model::internal::{EarlierRequest, EarlierRuns, Intents};
use zia_model::journal::Journal;
use zia_model::{ApprovedPlan, Intent, Plan, PlanOptions, Problem, Roster, SavedPlan};

use crate::client::Client;
use crate::error::Error;
use crate::write::{ApplyOptions, Report};

/// One piece of work on one tenant.
///
/// Open it, plan, [`run`](Self::run) it and [`close`](Self::close) it. If the process dies on the
/// way, doing the same again under the same name finishes the work and repeats nothing, and one
/// journal then holds it all. A run that came to its end keeps its journal to itself.
///
/// If the next run under that name is asked for something else, it does that, with a journal of its
/// own. Whatever the earlier run left undone is named in a warning, unless [`plan`](Self::plan) takes it up.
///
/// ```
/// use zia_admin::model::Intent;
/// use zia_admin::{ApplyOptions, Client, FolderStore, Job};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let folder = tempfile::tempdir()?;
/// let client = Client::new(zia_sim::Sim::demo());
/// let mut job = Job::open(&client, FolderStore::new(folder.path()), "March leavers");
///
/// let plan = job.plan(&[Intent::delete_account("dave.sample@example.com")]).await?;
/// let report = job.run(&client.rules().approve(plan)?, ApplyOptions::default()).await?;
/// job.close();
/// assert!(report.is_success() && job.journal().is_some());
/// # Ok(())
/// # }
/// ```
pub struct Job {
    client: Client,
    notes: Notes,
    name: String,
    /// The names of what is unfinished for as long as the job is.
    parts: Vec<String>,
    keeps_journal: bool,
    earlier: Option<Note>,
    /// None if its plan was made elsewhere.
    request: Option<Request>,
    latest_run: Option<Run>,
}

struct Run {
    journal: Option<String>,
    end: End,
}

#[derive(Clone, Copy)]
enum End {
    Done,
    /// It failed in part, or left a step to a person.
    WorkLeft,
    /// It was interrupted or abandoned, so the next run goes on in its journal.
    CutShort,
}

/// What a run was asked for.
#[derive(Clone)]
struct Request {
    fingerprint: String,
    /// Whether its plan takes up or names what another request left undone.
    covers_leftovers: bool,
}

impl Request {
    fn of(fingerprint: String) -> Self {
        Self { fingerprint, covers_leftovers: false }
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
            request: None,
            latest_run: None,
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
    /// out, the plan is empty. If that run was asked for something else, the plan also takes up what it
    /// left undone and gives no access.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read. What is wrong with the intents comes out when the plan is approved.
    pub async fn plan(&mut self, intents: &[Intent]) -> Result<Plan, Error> {
        let intents = Intents(intents);
        self.ask_for(Request { fingerprint: intents.fingerprint(), covers_leftovers: true });
        self.await_joins().await;
        let Some(earlier) = self.earlier_plan() else { return self.client.reader().plan(intents.0).await };
        let plan = self.plan_after(intents, &earlier).await?;
        if self.would_pass(&plan)
            || self.follows_other_request()
            || !intents.may_go_on_with(&earlier, plan.tenant())
        {
            return Ok(plan);
        }
        // Intents that build on each other cannot be planned again once some are carried out.
        let rest = self.client.reader().plan_saved(&earlier).await?;
        Ok(if self.would_pass(&rest) { rest } else { plan })
    }

    /// Plans whatever makes the tenant match `roster`. If a run was cut off after it put someone in a
    /// group that gave too much, the plan takes them out of it.
    ///
    /// # Errors
    ///
    /// As [`Reader::plan_roster`](crate::Reader::plan_roster).
    pub async fn plan_roster(&mut self, roster: &Roster, options: &PlanOptions) -> Result<Plan, Error> {
        let roster_json = serde_json::to_string(roster).unwrap_or_default();
        self.ask_for(Request::of(Intents::fingerprint_of_roster(&roster_json, options)));
        self.await_joins().await;
        let plan = self.client.reader().plan_roster(roster, options).await?;
        self.with_repairs(self.held_to_earlier_leavers(plan)).await
    }

    /// Plans the way back from a journal, and on from wherever an earlier run of this job was cut off.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read.
    pub async fn plan_undo(&mut self, journal: &Journal) -> Result<Plan, Error> {
        self.ask_for(Request::of(EarlierRuns::fingerprint_of_undo(journal)));
        self.await_joins().await;
        let runs =
            self.own_earlier_runs().unwrap_or_default().with_leavers(&self.notes.leavers_since(journal));
        self.client.reader().plan_undo(&runs.resuming_undo(journal)).await
    }

    /// Brings a saved plan back. What an earlier run of this job did counts as done, not as stale.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read.
    pub async fn plan_saved(&mut self, saved: &SavedPlan) -> Result<Plan, Error> {
        self.ask_for(Request::of(Intents::fingerprint_of(saved)));
        self.await_joins().await;
        let saved = self.own_earlier_runs().map_or_else(|| saved.clone(), |runs| runs.resuming(saved));
        let plan = self.client.reader().plan_saved(&saved).await?;
        self.with_repairs(plan).await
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
        self.latest_run.as_ref()?.journal.as_deref()
    }

    /// Marks the job as finished if its run succeeded, and otherwise that run as ended. Do this last,
    /// after signing out.
    pub fn close(&self) {
        match self.latest_run.as_ref().map(|run| run.end) {
            None | Some(End::CutShort) => {}
            Some(End::Done) => {
                for name in self.parts.iter().chain([&self.name]) {
                    self.notes.remove(name);
                }
            }
            Some(End::WorkLeft) => {
                if let Some(note) = self.notes.read(&self.name) {
                    self.notes.keep(&self.name, &Note { has_ended: true, ..note });
                }
            }
        }
    }

    /// What an earlier run of this job planned, with what it did of that.
    pub(crate) fn earlier_plan(&self) -> Option<SavedPlan> {
        let note = self.earlier.as_ref()?;
        Some(self.runs_of(note).resuming(note.plan.as_ref()?))
    }

    /// A plan that goes by logins, where a run that was cut off knew whose they were.
    pub(crate) fn held_to_earlier_leavers(&self, plan: Plan) -> Plan {
        let was_cut_off =
            self.earlier.as_ref().is_some_and(|note| !note.has_ended) && !self.follows_other_request();
        match self.earlier_plan() {
            Some(earlier) if was_cut_off => Intents::held_to_earlier_leavers(plan, &earlier),
            Some(_) | None => plan,
        }
    }

    /// Lets the joins of a run that was cut off show, before the tenant is read.
    pub(crate) async fn await_joins(&self) {
        unchecked::await_joins(&self.client, self.notes.noted_as_unchecked()).await;
    }

    fn ask_for(&mut self, request: Request) {
        // Its own run is now an earlier one.
        if self.latest_run.is_some() {
            self.earlier = self.notes.read(&self.name);
        }
        self.request = Some(request);
    }

    /// What earlier runs of this very request did.
    fn own_earlier_runs(&self) -> Option<EarlierRuns> {
        if self.follows_other_request() { None } else { self.earlier.as_ref().map(|note| self.runs_of(note)) }
    }

    fn runs_of(&self, note: &Note) -> EarlierRuns {
        let runs = match (EarlierJournal::of(self), &note.runs, &note.journal) {
            (Some(earlier), runs, _) => {
                let mut runs = runs.clone().unwrap_or_default();
                runs.add(&earlier.journal);
                runs
            }
            (None, Some(runs), None) => runs.clone(),
            (None, None, _) | (None, _, Some(_)) => EarlierRuns::unknown(),
        };
        runs.with_leavers(&note.leavers).with_returners(&note.returners)
    }

    async fn with_repairs(&self, plan: Plan) -> Result<Plan, Error> {
        let changes = self.notes.unchecked(plan.tenant());
        unchecked::with_repairs(&self.client, plan, changes).await
    }

    /// What another request left undone must not stand in the way of this one.
    async fn plan_after(&self, intents: Intents<'_>, earlier: &SavedPlan) -> Result<Plan, Error> {
        let reader = self.client.reader();
        let request = if self.follows_other_request() { EarlierRequest::Other } else { EarlierRequest::Same };
        let plan = reader.plan_with(|tenant| intents.plan_with_leftovers(earlier, request, tenant)).await?;
        if self.would_pass(&plan) {
            return Ok(plan);
        }
        reader.plan_with(|tenant| intents.plan_without_leftovers(earlier, request, tenant)).await
    }

    fn would_pass(&self, plan: &Plan) -> bool {
        !self.client.rules().preview(plan).iter().any(Problem::is_error)
    }

    fn follows_other_request(&self) -> bool {
        let fingerprint = self.request.as_ref().map(|request| request.fingerprint.as_str());
        self.earlier.as_ref().is_some_and(|note| note.is_for_other_than(fingerprint))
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

    /// Leaves the parts unfinished when the job is closed, for another tenant that shares them.
    fn leave_parts_open(&mut self);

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

    fn leave_parts_open(&mut self) {
        self.parts.clear();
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
