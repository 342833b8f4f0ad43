//! Taking one person's access away, with a receipt.

use std::sync::Arc;

use zia_model::internal::{Intents, Leaver, NotFound, TenantExt, UncheckedChange, ZIdentity};
use zia_model::{Account, Change, ManualStep, OffboardResult, Offboarding, Plan, Timestamp};

use super::{Workflow, record_of, run_whole};
use crate::client::Client;
use crate::error::Error;
use crate::job::{Job, JobStore, SHORTEST_WAIT};
use crate::write::{ApplyOptions, Report};

/// What an [`Offboarding`] did in one tenant.
///
/// ```
/// use zia_admin::model::{OffboardResult, Offboarding, Removal};
/// use zia_admin::{ApplyOptions, Client, FolderStore};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let folder = tempfile::tempdir()?;
/// let client = Client::new(zia_sim::Sim::demo());
/// let leaver = Offboarding::new("carol.sample@example.com", Removal::Disable);
///
/// let receipt = client.offboard(&leaver, FolderStore::new(folder.path()), ApplyOptions::default()).await?;
/// assert_eq!(receipt.result(), OffboardResult::Disabled);
/// assert!(receipt.result().is_gone());
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
#[must_use = "the person may still have access, and only the receipt says so"]
pub struct Receipt {
    login: String,
    result: OffboardResult,
    role: Option<String>,
    by: Option<String>,
    time: Timestamp,
    journal: Option<String>,
    other_accounts: Vec<String>,
    kept_roles: Option<Vec<String>>,
    manual: Vec<ManualStep>,
    report: Option<Arc<Report>>,
}

impl Receipt {
    /// The login, as the tenant spells it if it has the account.
    pub fn login(&self) -> &str {
        &self.login
    }

    /// How it ended.
    pub fn result(&self) -> OffboardResult {
        self.result
    }

    /// The highest role that the account held.
    pub fn role(&self) -> Option<&str> {
        self.role.as_deref()
    }

    /// Who did it; none for an OAuth client.
    pub fn by(&self) -> Option<&str> {
        self.by.as_deref()
    }

    /// When it began.
    pub fn time(&self) -> Timestamp {
        self.time
    }

    /// The journal that undoes it, if anything was changed.
    pub fn journal(&self) -> Option<&str> {
        self.journal.as_deref()
    }

    /// Enabled accounts with the same email address, which were not touched.
    pub fn other_accounts(&self) -> &[String] {
        &self.other_accounts
    }

    /// The roles that the person still has in other products and linked tenants, though none is of use
    /// while their user is disabled. None if ZIdentity could not tell.
    pub fn kept_roles(&self) -> Option<&[String]> {
        self.kept_roles.as_deref()
    }

    /// What is left for a person to do.
    pub fn manual(&self) -> &[ManualStep] {
        &self.manual
    }

    /// The run, with its errors and its activation; none if the plan was never run.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_deref()
    }
}

impl Client {
    /// Takes one person's access away, activates, and says how that ended.
    ///
    /// The journal goes to `store`. If the process dies on the way, the same call finishes the work.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] if the login is wrong or a rule forbids it, [`Error::MayKeepAccess`] if the
    /// person was not found and may be there, and any error of reading the tenant. Nothing was sent then.
    pub async fn offboard(
        &self,
        offboarding: &Offboarding,
        store: impl JobStore + 'static,
        options: ApplyOptions<'_>,
    ) -> Result<Receipt, Error> {
        run_whole(offboarding, offboarding.open(self, store), options).await
    }
}

/// The request under the present login of the person whom an earlier run left to a manual step.
fn renamed(offboarding: &Offboarding, job: &Job, plan: &Plan) -> Option<Offboarding> {
    Leaver::following(offboarding, Leaver::person_in(&job.earlier_plan()?)?, plan.tenant())
}

fn leaver<'a>(offboarding: &'a Offboarding, job: &Job) -> Leaver<'a> {
    let knew_person = job.earlier_plan().is_some_and(|earlier| Leaver::person_in(&earlier).is_some());
    Leaver { offboarding, is_resumed: job.is_resumed(), knew_person }
}

fn may_show_late(change: &Change) -> bool {
    UncheckedChange::before(change)
        .is_some_and(|change| change.route().may_change_roles_elsewhere_by_leaving())
}

/// Read again after a run, since a group can also take or uncover a role, as can a linked tenant's run.
async fn kept_roles(
    leaver: &Leaver<'_>,
    job: &Job,
    plan: &Plan,
    report: Option<&Report>,
) -> Option<Vec<String>> {
    let (Some(planned), ZIdentity::Read(known)) = (leaver.person(plan), plan.tenant().zidentity()) else {
        return leaver.has_no_user(plan).then(Vec::new);
    };
    let person = match report {
        None => planned.clone(),
        Some(report) => {
            if report.has_changed_tenant() && plan.changes().iter().any(may_show_late) {
                tokio::time::sleep(SHORTEST_WAIT).await;
            }
            match job.client().reader().identity().entitled(planned.clone(), known.org_id()).await {
                Ok(now) => now,
                Err(error) if error.is_unrecorded() && !report.has_changed_tenant() => planned.clone(),
                Err(_) => return None,
            }
        }
    };
    (!person.is_silent()).then(|| person.roles_elsewhere())
}

impl Workflow for Offboarding {
    type Result = Receipt;

    fn open(&self, client: &Client, store: impl JobStore + 'static) -> Job {
        let intent = Leaver::intent(self);
        Job::named_after(client, store, &intent, "offboard", format!("[{}]", Intents::former_name(&intent)))
    }

    async fn plan(&self, job: &mut Job) -> Result<Plan, Error> {
        let mut plan = job.plan(&[Leaver::intent(self)]).await?;
        let renamed = renamed(self, job, &plan);
        if let Some(renamed) = &renamed {
            plan = job.client().reader().plan(&[Leaver::intent(renamed)]).await?;
        }
        let leaver = leaver(renamed.as_ref().unwrap_or(self), job);
        match leaver.plan_to_run(plan) {
            Ok(plan) if renamed.is_some() => Ok(leaver.followed(plan, self)),
            Ok(plan) => Ok(plan),
            Err(NotFound::BadLogin(problem)) => Err(problem.into()),
            Err(NotFound::MayKeepAccess(problem)) => Err(Error::MayKeepAccess(problem)),
        }
    }

    async fn conclude(
        &self,
        job: &Job,
        plan: &Plan,
        time: Timestamp,
        report: Option<Arc<Report>>,
    ) -> Receipt {
        let renamed = renamed(self, job, plan);
        let leaver = leaver(renamed.as_ref().unwrap_or(self), job);
        let account = leaver.account(plan);
        let outcomes = report.iter().flat_map(|report| report.outcomes());
        let left_by_failures = outcomes.filter_map(|outcome| outcome.error()?.manual_step());
        Receipt {
            login: account.map_or(leaver.offboarding.login(), Account::login).to_owned(),
            result: leaver.result(plan, report.as_deref().map(|report| record_of(job, report)).as_ref()),
            role: leaver.role(plan).map(str::to_owned),
            by: plan.tenant().caller().login().map(str::to_owned),
            time,
            journal: job.journal().map(str::to_owned),
            other_accounts: leaver.other_accounts(plan),
            kept_roles: kept_roles(&leaver, job, plan, report.as_deref()).await,
            manual: plan.manual().iter().chain(left_by_failures).cloned().collect(),
            report,
        }
    }
}
