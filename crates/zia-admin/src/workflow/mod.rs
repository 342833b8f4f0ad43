//! Whole jobs in one call each: reviewing a tenant, certifying the review, and offboarding someone.

mod certify;
mod offboard;
mod review;

use std::sync::Arc;

pub use offboard::Receipt;
pub use review::ReviewOptions;
use zia_model::internal::RunRecord;
use zia_model::{Plan, Timestamp};

use crate::client::Client;
use crate::error::Error;
use crate::job::{Job, JobStore};
use crate::write::{Activation, ApplyOptions, Report, Status};

/// The steps of a job that ends in a typed result, for a caller that shows the plan and asks in between.
pub trait Workflow: Sync {
    /// What it ends in.
    type Result;

    /// Its job, under a name that the same request always has.
    fn open(&self, client: &Client, store: impl JobStore + 'static) -> Job;

    /// Reads the tenant, and plans.
    fn plan(&self, job: &mut Job) -> impl Future<Output = Result<Plan, Error>> + Send;

    /// What came of `plan`, which was made at `time`. One that was refused or only shown has no `report`.
    fn conclude(
        &self,
        job: &Job,
        plan: &Plan,
        time: Timestamp,
        report: Option<Arc<Report>>,
    ) -> impl Future<Output = Self::Result> + Send;
}

async fn run_whole<W: Workflow>(
    workflow: &W,
    mut job: Job,
    options: ApplyOptions<'_>,
) -> Result<W::Result, Error> {
    let time = Timestamp::now();
    let plan = workflow.plan(&mut job).await?;
    let approved = job.client().rules().approve(plan)?;
    let report = job.run(&approved, options).await?;
    let result = workflow.conclude(&job, approved.plan(), time, Some(Arc::new(report))).await;
    job.close();
    Ok(result)
}

/// A report in the model's terms.
fn record_of(job: &Job, report: &Report) -> RunRecord {
    let mut record = RunRecord::new(report.activation().as_str(), job.journal());
    if let Activation::Failed(_) | Activation::Queued | Activation::InProgress = report.activation() {
        record.await_activation();
    }
    for outcome in report.outcomes() {
        match (outcome.error(), outcome.status()) {
            (Some(error), _) => record.failed(outcome.change(), format!("{error:#}")),
            (None, Status::Done) => record.done(outcome.change()),
            (None, Status::Skipped | Status::Failed) => record.skipped(outcome.change()),
        }
    }
    record
}
