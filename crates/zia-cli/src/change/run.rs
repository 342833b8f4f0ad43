//! Taking plans to their end: check, show, ask, run.

use std::cell::RefCell;

use futures_util::future::join_all;
use zia_admin::{ApplyOptions, Error, Outcome, Report};
use zia_model::internal::counted;
use zia_model::{ApprovedPlan, Problem};

use super::passwords::Passwords;
use super::{Purpose, Work, result, show};
use crate::app::App;
use crate::args::rosters::Running;
use crate::error::{CliError, Exit, Result};
use crate::output::plan::title;
use crate::prompt;
use crate::tenants::{PerTenant, successes, successes_mut};

/// Runs every tenant's plan, and gives the exit code for them all.
pub(crate) async fn run(
    app: &App,
    tenants: &mut [PerTenant<Work>],
    purpose: Purpose<'_>,
    running: &Running,
) -> Result<Exit> {
    let mut passwords = Passwords::new(running, purpose);
    for work in successes_mut(tenants) {
        if app.global.dry_run {
            work.preview();
        } else {
            passwords.supply(work)?;
            work.approve();
        }
        show(app, work, purpose);
    }
    let unplanned = app.report_failures(tenants);

    let approved: Vec<_> =
        successes(tenants).map(|(_, work)| work).filter(|work| work.approved.is_some()).collect();
    let changes: usize = approved.iter().map(|work| work.plan.changes().len()).sum();
    passwords.ensure_file_is_free(&approved)?;
    let has_asked = changes > 0 && purpose.asks() && !app.global.yes;
    if has_asked {
        prompt::confirm(app, &format!("Make {}?", counted(changes, "change"))).await?;
    }
    if !app.global.dry_run {
        app.begin_writing();
        let runner = Runner { app, purpose, running, passwords: RefCell::new(passwords), has_asked };
        join_all(successes_mut(tenants).map(|work| runner.run(work))).await;
    }

    let has_changed =
        successes(tenants).any(|(_, work)| work.report.as_ref().is_some_and(Report::has_changed_tenant));
    if has_changed {
        app.note_change();
    }
    Ok(match Exit::worst(successes(tenants).map(|(_, work)| work.exit).chain([unplanned])) {
        Exit::Done => Exit::Done,
        _ if has_changed => Exit::Partial,
        failure => failure,
    })
}

struct Runner<'a> {
    app: &'a App,
    purpose: Purpose<'a>,
    running: &'a Running,
    passwords: RefCell<Passwords>,
    has_asked: bool,
}

impl Runner<'_> {
    async fn run(&self, work: &mut Work) {
        let Some(approved) = work.approved.take() else { return };
        let ui = work.connection.ui.clone();
        ui.doing("waiting for its turn");
        let ran = self.try_run(work, &approved).await;
        ui.idle();
        match ran {
            Ok(report) => {
                work.exit = result::explain(&ui, &report, work.job.journal());
                if work.exit == Exit::Done && work.leaves_work_undone() {
                    work.exit = Exit::Failed;
                }
                work.report = Some(report);
            }
            Err(error) => {
                work.exit = ui.fail(&error);
                work.problems.extend(error.problems.into_iter().filter(Problem::is_error));
            }
        }
    }

    async fn try_run(&self, work: &mut Work, approved: &ApprovedPlan) -> Result<Report> {
        work.job.begin(approved, self.has_asked).await.map_err(|error| match error {
            Error::Journal(error) => CliError::usage(
                format!("cannot start the journal {error}; nothing was changed"),
                "Give --journal with a new file, or set ZIA_DATA_DIR.",
            ),
            other => other.into(),
        })?;
        let stored = self.passwords.borrow_mut().store(&work.connection);
        stored.inspect_err(|_| work.job.abandon())?;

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
        Ok(work.job.run(approved, options).await?)
    }
}
