//! The one way in which a command changes tenants: check, show, ask, journal, run, report.

mod journals;
mod passwords;
mod render;

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use futures_util::future::join_all;
use zia_admin::{Activation, ApplyOptions, Estimate, JournalSink, Outcome, Report};
use zia_model::text::counted;
use zia_model::{ApprovedPlan, Intent, Plan, Problem, Record, Refusal};

pub(crate) use journals::Marker;
pub(crate) use render::{activation, document, print};

use crate::app::{App, PerTenant};
use crate::args::Format;
use crate::args::rosters::Running;
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::output::{plan as plan_output, views};
use crate::prompt;
use passwords::Passwords;

/// One tenant's plan, and later what came of it.
pub(crate) struct Job {
    pub(crate) connection: Rc<Connection>,
    pub(crate) plan: Plan,
    pub(crate) problems: Vec<Problem>,
    approved: Option<ApprovedPlan>,
    pub(crate) report: Option<Report>,
    pub(crate) journal: Option<PathBuf>,
    /// Set while the job is unfinished, so that the same command can take it up again.
    markers: Vec<Marker>,
    exit: Exit,
}

impl Job {
    pub(crate) fn new(connection: Rc<Connection>, plan: Plan) -> Self {
        Self {
            connection,
            plan,
            problems: Vec::new(),
            approved: None,
            report: None,
            journal: None,
            markers: Vec::new(),
            exit: Exit::Done,
        }
    }

    pub(crate) fn with_marker(mut self, marker: Marker) -> Self {
        self.markers.push(marker);
        self
    }

    pub(crate) fn exit(&self) -> Exit {
        self.exit
    }

    /// Checks a plan that will only be shown.
    pub(crate) fn preview(&mut self) {
        self.judge(self.connection.client.rules().preview(&self.plan));
    }

    fn approve(&mut self) {
        let verdict = self.connection.client.rules().approve(self.plan.clone());
        self.judge(verdict.as_ref().map_or_else(Refusal::problems, ApprovedPlan::warnings).to_vec());
        self.approved = verdict.ok();
    }

    fn judge(&mut self, problems: Vec<Problem>) {
        self.exit = Refusal::unless_clean(problems.clone())
            .map_or_else(|refusal| CliError::from(refusal).exit, |_| Exit::Done);
        self.problems = problems;
    }
}

/// How a command wants its plans handled.
#[derive(Default)]
pub(crate) struct Terms<'a> {
    /// Show the plan, and ask before running it.
    pub(crate) asks: bool,
    /// A command for many changes: it shows progress, and finishes a cut-off run's activation.
    pub(crate) is_bulk: bool,
    /// The plan is part of the result, and so goes to standard output.
    pub(crate) prints_plan: bool,
    /// Give accounts that lack a password one that nobody knows, unless passwords are to be kept.
    pub(crate) discards_passwords: bool,
    pub(crate) running: Running,
    /// The file that problems' locations are in.
    pub(crate) file: Option<&'a Path>,
}

pub(crate) fn jobs_in(tenants: &mut [PerTenant<Job>]) -> impl Iterator<Item = &mut Job> {
    tenants.iter_mut().filter_map(|tenant| tenant.result.as_mut().ok())
}

/// Shows a checked plan if there is a point in it, and then everything wrong with it.
pub(crate) fn present(app: &App, job: &Job, terms: &Terms<'_>) {
    let ui = &job.connection.ui;
    // A plan from bad input is a guess, and so is not shown.
    let is_sound = job.exit != Exit::BadInput
        && (job.exit == Exit::Done || (terms.prints_plan && !job.plan.changes().is_empty()));
    let diff = || plan_output::diff(&job.plan, ui.label(), ui.width());
    match app.ui.format {
        Format::Table if is_sound && (terms.prints_plan || app.global.dry_run) => ui.print(&diff()),
        Format::Markdown if terms.prints_plan || app.global.dry_run => {
            ui.print(&plan_output::as_markdown(&job.plan, ui.label(), &job.problems))
        }
        Format::Table if is_sound && terms.asks && !job.plan.changes().is_empty() => ui.aside(&diff()),
        _ if is_sound
            && terms.asks
            && !app.global.yes
            && !app.global.dry_run
            && !job.plan.changes().is_empty() =>
        {
            ui.aside(&diff())
        }
        _ => {}
    }
    if terms.is_bulk || terms.prints_plan {
        ui.warn_if_incomplete(job.plan.tenant().completeness());
    }
    ui.problems(&job.problems, terms.file.map(|file| file.display().to_string()).as_deref());
    let longest_wait = Estimate::of(&job.plan).longest_wait();
    if is_sound && job.connection.is_live() && longest_wait > Duration::from_secs(app.global.max_wait.max(2))
    {
        let message = format!(
            "an hourly limit will force a wait of {}, which ends the run part-way",
            plan_output::in_words(longest_wait)
        );
        ui.warn(&message, Some("Give --max-wait 3600, or run the command again later to finish."));
    }
}

/// Takes every tenant's plan to its end, and gives the exit code for them all.
pub(crate) async fn carry_out(app: &App, tenants: &mut [PerTenant<Job>], terms: &Terms<'_>) -> Result<Exit> {
    let mut passwords = Passwords::new(terms);
    for job in jobs_in(tenants) {
        if app.global.dry_run {
            job.preview();
        } else {
            passwords.supply(job)?;
            job.approve();
        }
        present(app, job, terms);
    }
    let unplanned = app.report_failures(tenants);
    let changes: usize =
        jobs_in(tenants).filter(|job| job.approved.is_some()).map(|job| job.plan.changes().len()).sum();
    if changes > 0 && terms.asks {
        prompt::confirm(app, &format!("Make {}?", counted(changes, "change"))).await?;
    }
    passwords.store(app, jobs_in(tenants).filter(|job| job.approved.is_some()))?;
    if !app.global.dry_run {
        app.begin_writing();
        join_all(jobs_in(tenants).map(|job| run(app, job, terms))).await;
    }
    let has_changed = jobs_in(tenants).any(|job| job.report.as_ref().is_some_and(Report::has_changed_tenant));
    Ok(match Exit::worst(jobs_in(tenants).map(|job| job.exit).chain([unplanned])) {
        Exit::Done => Exit::Done,
        _ if has_changed => Exit::Partial,
        failure => failure,
    })
}

async fn run(app: &App, job: &mut Job, terms: &Terms<'_>) {
    let Some(approved) = job.approved.take() else { return };
    let connection = Rc::clone(&job.connection);
    let (ui, total) = (&connection.ui, job.plan.changes().len());
    let unactivated = Marker::new(&connection, "activation");
    let was_owed = unactivated.is_set();
    let mut journal = match (total > 0).then(|| journals::open(app, &connection, &job.plan)).transpose() {
        Ok(journal) => journal.flatten(),
        Err(error) => return job.exit = ui.fail(&error),
    };
    job.markers.iter().chain([&unactivated]).filter(|_| total > 0).for_each(Marker::set);

    let mut options = ApplyOptions::default()
        .with_keep_going(terms.running.keep_going)
        .with_activation(!app.global.no_activate)
        .with_activation_owed(was_owed && terms.is_bulk);
    if let Some((file, _)) = &mut journal {
        options = options.with_journal(file as &mut dyn JournalSink);
    }
    if terms.is_bulk {
        let mut finished = 0;
        options = options.with_progress(move |outcome: &Outcome| {
            finished += 1;
            ui.progress(&format!(
                "[{finished}/{total}] {}: {}",
                outcome.status().as_str(),
                plan_output::title(outcome.change())
            ));
        });
    }
    let report = connection.client.apply(&approved, options).await;

    let is_still_owed = match report.activation() {
        Activation::Failed(_) => true,
        Activation::NotNeeded => {
            was_owed && !(terms.is_bulk && report.is_success() && !app.global.no_activate)
        }
        _ => false,
    };
    if !is_still_owed {
        unactivated.clear();
    }
    job.markers.iter().filter(|_| report.is_success()).for_each(Marker::clear);
    job.journal = journal.and_then(|(_, path)| journals::keep_if_useful(path, &report));
    job.exit = render::explain(&connection, &report, job.journal.as_deref());
    job.report = Some(report);
}

/// Runs one act that was asked for by name, and shows the record that it leaves.
pub(crate) async fn single(
    app: &App,
    intent: Intent,
    asks: bool,
    unchanged: impl AsyncFn(&Connection) -> Result<Record>,
) -> Result<Exit> {
    let connection = app.connect()?;
    let plan = connection.reader().plan(&[intent]).await?;
    let mut tenants = [PerTenant { label: None, result: Ok(Job::new(Rc::clone(&connection), plan)) }];
    let exit = carry_out(app, &mut tenants, &Terms { asks, ..Terms::default() }).await?;
    let [PerTenant { result: Ok(job), .. }] = &tenants else { return Ok(exit) };
    match job.report.as_ref().map(Report::outcomes) {
        None if exit != Exit::Done => {}
        Some([]) => {
            app.ui.note("It is already as asked; nothing was changed.");
            app.ui.show(&views::record(&unchanged(&connection).await?));
        }
        Some([outcome]) if !asks => {
            outcome.record().into_iter().for_each(|record| app.ui.show(&views::record(record)))
        }
        _ => print(app, &tenants),
    }
    Ok(exit)
}
