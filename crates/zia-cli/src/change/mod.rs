//! The one way in which a command changes tenants.

mod passwords;
mod result;
mod run;
mod show;
mod single;

use std::path::Path;
use std::rc::Rc;

use zia_admin::{Job, Report};
use zia_model::{ApprovedPlan, Plan, Problem, Refusal};

pub(crate) use result::{Document, activation, print};
pub(crate) use run::run;
pub(crate) use show::show;
pub(crate) use single::{edit, remove};

use crate::app::App;
use crate::connection::Connection;
use crate::error::{CliError, Exit};
use crate::tenants::PerTenant;

/// What a plan is for, which decides how it is shown and whether it needs a yes.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// Creating or updating one record.
    Edit,
    /// Deleting or converting one record.
    Removal,
    Offboarding,
    /// Only showing what this roster would change.
    Preview(&'a Path),
    /// Applying this roster or saved plan.
    Apply(&'a Path),
    /// Taking back this journal.
    Undo(&'a Path),
}

impl<'a> Purpose<'a> {
    fn asks(self) -> bool {
        match self {
            Self::Edit | Self::Preview(_) => false,
            Self::Removal | Self::Offboarding | Self::Apply(_) | Self::Undo(_) => true,
        }
    }

    fn is_bulk(self) -> bool {
        match self {
            Self::Edit | Self::Removal => false,
            Self::Offboarding | Self::Preview(_) | Self::Apply(_) | Self::Undo(_) => true,
        }
    }

    /// The file that the plan comes from. Such a plan is part of the result.
    fn file(self) -> Option<&'a Path> {
        match self {
            Self::Edit | Self::Removal | Self::Offboarding => None,
            Self::Preview(file) | Self::Apply(file) | Self::Undo(file) => Some(file),
        }
    }
}

/// A job is unfinished until its process has signed out and reported.
pub(crate) fn close_at_exit(app: &App, tenants: impl IntoIterator<Item = PerTenant<Work>>) {
    for work in tenants.into_iter().filter_map(|tenant| tenant.result.ok()) {
        app.close_at_exit(work.job);
    }
}

/// One tenant's plan, and later what came of it.
pub(crate) struct Work {
    pub(crate) connection: Rc<Connection>,
    pub(crate) job: Job,
    pub(crate) plan: Plan,
    pub(crate) problems: Vec<Problem>,
    approved: Option<ApprovedPlan>,
    pub(crate) report: Option<Report>,
    pub(crate) exit: Exit,
}

impl Work {
    pub(crate) fn new(connection: Rc<Connection>, job: Job, plan: Plan) -> Self {
        Self { connection, job, plan, problems: Vec::new(), approved: None, report: None, exit: Exit::Done }
    }

    /// Checks a plan that will only be shown.
    pub(crate) fn preview(&mut self) {
        self.judge(self.connection.client.rules().preview(&self.plan));
    }

    pub(crate) fn leaves_work_undone(&self) -> bool {
        self.problems.iter().any(Problem::leaves_work_undone) || !self.plan.manual().is_empty()
    }

    fn approve(&mut self) {
        let verdict = self.connection.client.rules().approve(self.plan.clone());
        self.judge(verdict.as_ref().map_or_else(Refusal::problems, ApprovedPlan::warnings).to_vec());
        self.approved = verdict.ok();
    }

    fn judge(&mut self, problems: Vec<Problem>) {
        self.exit = match Refusal::unless_clean(problems.clone()) {
            Ok(_) => Exit::Done,
            Err(refusal) => CliError::from(refusal).exit,
        };
        self.problems = problems;
    }
}
