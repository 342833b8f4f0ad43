//! Taking plans to their end: check, show, ask, run.

use std::cell::RefCell;
use std::sync::Arc;

use futures_util::future::join_all;
use futures_util::{StreamExt, stream};
use zia_admin::internal::JobExt;
use zia_admin::{ApplyOptions, Error, Outcome, Report};
use zia_model::internal::counted;
use zia_model::{ApprovedPlan, Problem};

use super::passwords::Passwords;
use super::work::Verdict;
use super::{Checked, Ending, Finished, Planned, Purpose, result, show};
use crate::app::App;
use crate::args::rosters::Running;
use crate::error::{CliError, Exit, Result};
use crate::output::plan::title;
use crate::prompt;
use crate::tenants::{PerTenant, successes};

/// Runs every tenant's plan. Also gives the exit code for them all.
pub(crate) async fn run(
    app: &App,
    mut planned: Vec<PerTenant<Planned>>,
    purpose: Purpose<'_>,
    running: &Running,
) -> Result<(Vec<PerTenant<Finished>>, Exit)> {
    let mut passwords = Passwords::new(running, purpose);
    if !app.global.dry_run {
        for work in planned.iter_mut().filter_map(|tenant| tenant.result.as_mut().ok()) {
            passwords.supply(work)?;
        }
    }
    super::link(&mut planned);
    let mut tenants = Vec::new();
    for tenant in planned {
        let tenant = tenant.map(if app.global.dry_run { Planned::preview } else { Planned::approve });
        if let Ok(work) = &tenant.result {
            show(app, work, purpose);
        }
        tenants.push(tenant);
    }
    let unplanned = app.report_failures(&tenants);

    let approved: Vec<_> =
        successes(&tenants).filter(|(_, work)| work.is_approved()).map(|(_, work)| &work.planned).collect();
    let changes: usize = approved.iter().map(|work| work.plan.changes().len()).sum();
    passwords.ensure_file_is_free(&approved)?;
    let has_asked = changes > 0 && purpose.asks() && !app.global.yes;
    if has_asked {
        prompt::confirm(app, &format!("Make {}?", counted(changes, "change"))).await?;
    }
    if !app.global.dry_run {
        app.begin_writing();
    }
    let are_linked = are_linked(&approved);
    let runner = Runner { app, purpose, running, passwords: RefCell::new(passwords), has_asked };
    let runs = tenants.into_iter().map(|tenant| tenant.map_async(async |work| runner.run(work).await));
    let mut tenants: Vec<_> =
        if are_linked { stream::iter(runs).then(|run| run).collect().await } else { join_all(runs).await };

    let has_changed =
        successes(&tenants).filter_map(|(_, work)| work.report()).any(|report| report.has_changed_tenant());
    if has_changed {
        app.note_change();
    }
    let exit = match Exit::worst(successes(&tenants).map(|(_, work)| work.exit()).chain([unplanned])) {
        Exit::Done => Exit::Done,
        _ if has_changed => Exit::Partial,
        failure => failure,
    };
    if exit != Exit::Done {
        // The next run goes on in the same file of passwords, for whichever tenant is left.
        for work in tenants.iter_mut().filter_map(|tenant| tenant.result.as_mut().ok()) {
            work.job.leave_parts_open();
        }
    }
    Ok((tenants, exit))
}

/// Whether one plan changes groups that another's tenant shares, so that they must take turns.
fn are_linked(works: &[&Planned]) -> bool {
    works
        .iter()
        .any(|own| works.iter().any(|other| !std::ptr::eq(*own, *other) && own.plan.affects(&other.plan)))
}

struct Runner<'a> {
    app: &'a App,
    purpose: Purpose<'a>,
    running: &'a Running,
    passwords: RefCell<Passwords>,
    has_asked: bool,
}

impl Runner<'_> {
    async fn run(&self, work: Checked) -> Finished {
        let Verdict::Approved(approved) = &work.verdict else { return work.finish() };
        let mut planned = work.planned;
        let mut problems = work.problems;
        let ui = planned.connection.ui.clone();
        ui.doing("waiting for the tenant's lock");
        let ran = self.try_run(&mut planned, approved).await;
        ui.idle();
        let ending = match ran {
            Ok(report) => {
                let exit = result::explain(&ui, &report, planned.job.journal(), self.running);
                problems.extend_from_slice(report.warnings());
                Ending::Ran(Arc::new(report), exit)
            }
            Err(error) => {
                let exit = ui.fail(&error);
                problems.extend(error.problems.into_iter().filter(Problem::is_error));
                Ending::NotRun(exit)
            }
        };
        planned.finish(problems, ending)
    }

    async fn try_run(&self, work: &mut Planned, approved: &ApprovedPlan) -> Result<Report> {
        let started = if self.has_asked {
            work.job.start_after_wait(approved).await
        } else {
            work.job.start(approved).await
        };
        let started = started.map_err(|error| match error {
            Error::Journal(error) => CliError::usage(
                format!("cannot start the journal {error}; nothing was changed"),
                "Give --journal with a new file, or set ZIA_DATA_DIR.",
            ),
            other => other.into(),
        })?;
        if let Err(error) = self.passwords.borrow_mut().store(&work.connection) {
            started.abandon();
            return Err(error);
        }

        let ui = &work.connection.ui;
        let total = work.plan.changes().len();
        let mut options = ApplyOptions::default()
            .with_keep_going(self.running.keep_going)
            .with_activation(!self.app.global.no_activate);
        if self.purpose.is_bulk() {
            let mut finished = 0;
            ui.count("making changes", 0, total);
            options = options.with_progress(move |outcome: &Outcome| {
                finished += 1;
                ui.step(
                    finished,
                    total,
                    &format!("{}: {}", outcome.status().as_str(), title(outcome.change())),
                );
            });
        }
        Ok(started.run(options).await)
    }
}
