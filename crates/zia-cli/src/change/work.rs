//! The work on one tenant, as it goes from planned through checked to finished.

use std::rc::Rc;
use std::sync::Arc;

use zia_admin::internal::Workflow;
use zia_admin::{Job, Report};
use zia_model::{ApprovedPlan, Plan, Problem, Refusal};

use crate::app::App;
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};

pub(crate) struct Planned {
    pub(crate) connection: Rc<Connection>,
    pub(crate) job: Job,
    pub(crate) plan: Plan,
    /// Those of the file that it comes from. A terminal has had them, and a document has not.
    pub(crate) file_warnings: Vec<Problem>,
}

/// A plan that the rules have seen.
pub(crate) struct Checked {
    pub(crate) planned: Planned,
    pub(crate) problems: Vec<Problem>,
    pub(super) verdict: Verdict,
}

pub(super) enum Verdict {
    Approved(Box<ApprovedPlan>),
    /// Nothing forbids it, but it is only to be shown.
    Previewed,
    Refused(Exit),
}

pub(crate) struct Finished {
    pub(crate) connection: Rc<Connection>,
    pub(crate) job: Job,
    pub(crate) plan: Plan,
    pub(crate) problems: Vec<Problem>,
    pub(crate) ending: Ending,
}

pub(crate) enum Ending {
    Previewed,
    /// It was refused, or could not start.
    NotRun(Exit),
    Ran(Arc<Report>, Exit),
}

impl Planned {
    pub(crate) async fn of(app: &App, connection: Rc<Connection>, workflow: &impl Workflow) -> Result<Self> {
        let mut job = app.open_job(&connection, |client, store| workflow.open(client, store));
        let plan = workflow.plan(&mut job).await?;
        Ok(Self::new(connection, job, plan))
    }

    pub(crate) fn new(connection: Rc<Connection>, job: Job, plan: Plan) -> Self {
        Self { connection, job, plan, file_warnings: Vec::new() }
    }

    /// Checks a plan that will only be shown.
    pub(crate) fn preview(self) -> Checked {
        match Refusal::unless_clean(self.connection.client.rules().preview(&self.plan)) {
            Ok(problems) => Checked { planned: self, problems, verdict: Verdict::Previewed },
            Err(refusal) => self.refused(refusal),
        }
    }

    pub(super) fn approve(self) -> Checked {
        match self.connection.client.rules().approve(self.plan.clone()) {
            Ok(approved) => Checked {
                planned: self,
                problems: approved.warnings().to_vec(),
                verdict: Verdict::Approved(Box::new(approved)),
            },
            Err(refusal) => self.refused(refusal),
        }
    }

    fn refused(self, refusal: Refusal) -> Checked {
        let CliError { exit, problems, .. } = refusal.into();
        Checked { planned: self, problems, verdict: Verdict::Refused(exit) }
    }

    pub(super) fn finish(self, problems: Vec<Problem>, ending: Ending) -> Finished {
        let problems = [problems, self.file_warnings].concat();
        Finished { connection: self.connection, job: self.job, plan: self.plan, problems, ending }
    }
}

impl Checked {
    pub(crate) fn exit(&self) -> Exit {
        match self.verdict {
            Verdict::Approved(_) | Verdict::Previewed => Exit::Done,
            Verdict::Refused(exit) => exit,
        }
    }

    pub(super) fn is_approved(&self) -> bool {
        matches!(self.verdict, Verdict::Approved(_))
    }

    /// Ends it without running it.
    pub(crate) fn finish(self) -> Finished {
        let ending = match self.verdict {
            Verdict::Approved(_) | Verdict::Previewed => Ending::Previewed,
            Verdict::Refused(exit) => Ending::NotRun(exit),
        };
        self.planned.finish(self.problems, ending)
    }
}

impl Finished {
    pub(crate) fn exit(&self) -> Exit {
        match self.ending {
            Ending::Previewed => Exit::Done,
            Ending::Ran(_, Exit::Done) if self.leaves_work_undone() => Exit::Failed,
            Ending::NotRun(exit) | Ending::Ran(_, exit) => exit,
        }
    }

    pub(crate) fn report(&self) -> Option<&Arc<Report>> {
        match &self.ending {
            Ending::Previewed | Ending::NotRun(_) => None,
            Ending::Ran(report, _) => Some(report),
        }
    }

    pub(crate) fn leaves_work_undone(&self) -> bool {
        self.problems.iter().any(Problem::leaves_work_undone) || !self.plan.manual().is_empty()
    }

    /// The library's word on what came of it.
    pub(crate) async fn conclude<W: Workflow>(&self, workflow: &W) -> W::Result {
        workflow.conclude(&self.job, &self.plan, self.connection.identity.now, self.report().cloned()).await
    }
}
