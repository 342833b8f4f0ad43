//! Taking plans to their end: check, show, ask, run.

use futures_util::future::join_all;
use zia_admin::{ApplyOptions, Error, Outcome, Report};
use zia_model::text::counted;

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
    if changes > 0 && purpose.asks() {
        prompt::confirm(app, &format!("Make {}?", counted(changes, "change"))).await?;
    }
    passwords.store(app, &approved)?;
    if !app.global.dry_run {
        app.begin_writing();
        join_all(successes_mut(tenants).map(|work| run_one(app, work, purpose, running))).await;
    }

    let has_changed =
        successes(tenants).any(|(_, work)| work.report.as_ref().is_some_and(Report::has_changed_tenant));
    Ok(match Exit::worst(successes(tenants).map(|(_, work)| work.exit).chain([unplanned])) {
        Exit::Done => Exit::Done,
        _ if has_changed => Exit::Partial,
        failure => failure,
    })
}

async fn run_one(app: &App, work: &mut Work, purpose: Purpose<'_>, running: &Running) {
    let Some(approved) = work.approved.take() else { return };
    let (ui, total) = (&work.connection.ui, work.plan.changes().len());
    let mut options =
        ApplyOptions::default().with_keep_going(running.keep_going).with_activation(!app.global.no_activate);
    if purpose.is_bulk() {
        let mut finished = 0;
        options = options.with_progress(move |outcome: &Outcome| {
            finished += 1;
            ui.progress(&format!(
                "[{finished}/{total}] {}: {}",
                outcome.status().as_str(),
                title(outcome.change())
            ));
        });
    }
    match work.job.run(&approved, options).await {
        Ok(report) => {
            work.job.close();
            work.exit = result::explain(ui, &report, work.job.journal());
            if work.exit == Exit::Done && work.leaves_work_undone() {
                work.exit = Exit::Failed;
            }
            work.report = Some(report);
        }
        Err(Error::Journal(error)) => {
            work.exit = ui.fail(&CliError::usage(
                format!("cannot start the journal {error}; nothing was changed"),
                "Give --journal with a new file, or set ZIA_DATA_DIR.",
            ));
        }
        Err(error) => work.exit = ui.fail(&error.into()),
    }
}
