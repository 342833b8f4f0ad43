//! Carrying out a signed-off review, and reading back what it came to.

use std::sync::Arc;

use zia_model::internal::{ReturnedSheet, TenantExt, ZIdentity};
use zia_model::review::{Certification, SignOff};
use zia_model::{Plan, Timestamp};

use super::{Workflow, record_of, run_whole};
use crate::client::Client;
use crate::error::Error;
use crate::job::{Job, JobStore};
use crate::write::{ApplyOptions, Report};

impl Client {
    /// Carries out a review's decisions, reads the tenant back, and says what is certified and what is open.
    ///
    /// One decision's failure does not stop the others. The journal goes to `store`. If the process
    /// dies on the way, the same call finishes the work. An account with no row is open.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] if a row lacks its decision or its reviewer, or a rule forbids a decision, and any error of reading the
    /// tenant. Nothing was sent then.
    pub async fn certify(
        &self,
        sign_off: &SignOff,
        store: impl JobStore + 'static,
        options: ApplyOptions<'_>,
    ) -> Result<Certification, Error> {
        run_whole(sign_off, sign_off.open(self, store), options.with_keep_going(true)).await
    }
}

impl Workflow for SignOff {
    type Result = Certification;

    fn open(&self, client: &Client, store: impl JobStore + 'static) -> Job {
        Job::open(client, store, &format!("certify {}", ReturnedSheet::of(self).fingerprint()))
    }

    async fn plan(&self, job: &mut Job) -> Result<Plan, Error> {
        job.await_joins().await;
        let resumed = job.earlier_plan().map(|earlier| ReturnedSheet::resuming(self, &earlier));
        let plan = job.client().reader().plan_sign_off(resumed.as_ref().unwrap_or(self)).await?;
        Ok(job.held_to_earlier_leavers(plan))
    }

    async fn conclude(
        &self,
        job: &Job,
        plan: &Plan,
        time: Timestamp,
        report: Option<Arc<Report>>,
    ) -> Certification {
        let sheet = ReturnedSheet::of(self);
        let run = report.as_deref().map(|report| record_of(job, report));
        // With nothing written, the plan's own snapshot stands for the tenant, as of its own time.
        let needs_search = sheet.is_complete && matches!(plan.tenant().zidentity(), ZIdentity::Read(_));
        if (run.is_none() || plan.changes().is_empty()) && !needs_search {
            return sheet.certify(plan, time, run.as_ref(), Ok((plan, time)));
        }
        // Only as thorough a search as the review's can show that nobody is new.
        let reader = job.client().reader();
        let afterwards = if needs_search {
            reader.plan_sign_off_thoroughly(self).await
        } else {
            reader.plan_sign_off(self).await
        };
        let read_back = match &afterwards {
            Ok(afterwards) => Ok((afterwards, Timestamp::now())),
            Err(error) => Err(format!("{error:#}")),
        };
        sheet.certify(plan, time, run.as_ref(), read_back)
    }
}
