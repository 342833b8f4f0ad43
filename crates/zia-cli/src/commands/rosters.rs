//! `zia export`, `validate`, `plan`, `apply` and `undo`.

use std::path::Path;
use std::rc::Rc;

use jiff::tz::Offset;
use serde_json::json;
use zia_admin::roster::{self, RosterFile};
use zia_model::journal::Journal;
use zia_model::text::{self, counted};
use zia_model::{Plan, PlanOptions, Problem, Removal, Roster, SavedPlan};

use crate::app::{App, PerTenant};
use crate::args::{Format, rosters as args};
use crate::change::{self, Job, Marker, Terms};
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::files;
use crate::output::{text as output_text, views};

/// Under a minute of reading by id, at the service's two a second.
const EXPORT_READS: usize = 100;

pub(super) async fn export(app: &App, args: &args::Export) -> Result<Exit> {
    let format = match &args.file {
        None if app.ui.format == Format::Json => roster::Format::Json,
        None => roster::Format::Csv,
        Some(path) => {
            files::ensure_writable(path)?;
            let unknown = || {
                CliError::usage(
                    format!("the format of {} cannot be told", path.display()),
                    "End its name in .csv, .tsv, .xlsx, .yaml or .json.",
                )
            };
            roster::Format::of_path(path).ok_or_else(unknown)?
        }
    };
    let connection = app.connect()?;
    let mut tenant = connection.reader().tenant().await?;
    let unknown = |tenant: &zia_model::Tenant| {
        tenant.accounts().iter().filter(|account| account.password_login().is_none()).count()
    };
    if args.full || unknown(&tenant) <= EXPORT_READS || !connection.is_live() && !connection.facts.is_replay {
        tenant = connection.reader().fill_in(tenant, usize::MAX).await?;
    }
    app.ui.warn_if_incomplete(tenant.completeness());
    if unknown(&tenant) > 0 {
        let message = format!(
            "password_login is left blank for {}, as the service's list does not show it",
            counted(unknown(&tenant), "account")
        );
        app.ui.warn(&message, (!args.full).then_some("Add --full to read each one by id, at two a second."));
    }
    let roster = Roster::export(&tenant);
    let bytes = roster::to_bytes(&roster, format)?;
    match &args.file {
        None => app.ui.print_bytes(&bytes),
        Some(path) => {
            files::write(path, &bytes)?;
            app.ui.note(&format!(
                "Wrote {} to {}.",
                counted(roster.admins().len(), "account"),
                path.display()
            ));
        }
    }
    Ok(Exit::Done)
}

pub(super) fn validate(app: &App, source: &args::Source) -> Exit {
    let file = RosterFile::load(&source.file, &files::roster_options(&source.file, &source.ignored));
    let (problems, name) = (file.validate(), source.file.display().to_string());
    let roster =
        file.into_roster().ok().filter(|_| !problems.iter().any(Problem::is_error)).map(|(roster, _)| roster);
    app.ui.problems(&problems, Some(&name));
    if app.ui.format == Format::Json {
        let problems: Vec<_> = problems.iter().map(views::problem).collect();
        app.ui.print_json(&json!({ "file": name, "valid": roster.is_some(), "accounts": roster.as_ref().map(|roster| roster.admins().len()), "problems": problems }));
    } else if let Some(roster) = &roster {
        let roles = Some(roster.roles().len())
            .filter(|roles| *roles > 0)
            .map(|roles| format!(" and {}", counted(roles, "role")));
        app.ui.print(&format!(
            "{} is valid: {}{}.\n",
            output_text::printable(&name),
            counted(roster.admins().len(), "account"),
            roles.unwrap_or_default()
        ));
    }
    if roster.is_some() { Exit::Done } else { Exit::BadInput }
}

/// What `plan` and `apply` were given.
enum Wanted {
    Roster(Roster),
    /// With the digest of its file.
    Saved(Box<SavedPlan>, String),
}

impl Wanted {
    fn load(app: &App, selection: &args::Selection) -> Result<Self> {
        let args::Source { file: path, ignored } = &selection.source;
        let bytes = files::read(path)?;
        if !zia_admin::files::decode_text(&bytes).is_ok_and(|(text, _)| SavedPlan::is_saved_plan(&text)) {
            return files::usable_roster(
                &app.ui,
                RosterFile::parse(&bytes, &files::roster_options(path, ignored)),
                path,
            )
            .map(Self::Roster);
        }
        if selection.prune.is_some() || app.has_many_tenants() {
            return Err(CliError::usage(
                "a saved plan is fixed, and is for one tenant",
                "Leave out --prune and further profiles, or give the roster.",
            ));
        }
        let saved = files::own_text(&bytes, path)?;
        let plan = SavedPlan::parse(&saved).map_err(|problem| CliError::from(problem).in_file(path))?;
        Ok(Self::Saved(Box::new(plan), text::digest(&saved)))
    }

    async fn plan(&self, connection: Rc<Connection>, selection: &args::Selection) -> Result<Job> {
        match self {
            Self::Roster(roster) => {
                let today = Offset::UTC.to_datetime(connection.facts.now).date();
                let options = selection
                    .prune
                    .map(Removal::from)
                    .into_iter()
                    .fold(PlanOptions::new(today), PlanOptions::prune);
                let plan = connection.reader().plan_roster(roster, &options).await?;
                Ok(Job::new(connection, limited(plan, &selection.limit)))
            }
            Self::Saved(saved, digest) => {
                let marker = Marker::new(&connection, &format!("plan {digest}"));
                let saved = if marker.is_set() { saved.clone().resumed() } else { (**saved).clone() };
                let plan = connection.reader().plan_saved(&saved).await?;
                Ok(Job::new(connection, limited(plan, &selection.limit)).with_marker(marker))
            }
        }
    }
}

impl From<args::Removal> for Removal {
    fn from(how: args::Removal) -> Self {
        match how {
            args::Removal::Disable => Self::Disable,
            args::Removal::Convert => Self::Convert,
            args::Removal::Delete => Self::Delete,
        }
    }
}

fn limited(plan: Plan, limit: &args::RemovalLimit) -> Plan {
    limit.max_removals.into_iter().fold(plan, Plan::with_max_removals)
}

pub(super) async fn plan(app: &App, args: &args::Plan) -> Result<Exit> {
    let path = args.selection.source.file.as_path();
    if let Some(out) = &args.out {
        if app.has_many_tenants() {
            return Err(CliError::usage(
                "a saved plan is for one tenant",
                "Name one profile, or leave out --out.",
            ));
        }
        files::ensure_output(out, &[path])?;
    }
    let wanted = Wanted::load(app, &args.selection)?;
    let mut tenants = app.on_each(async |connection| wanted.plan(connection, &args.selection).await).await?;
    let mut exits = Vec::new();
    for job in change::jobs_in(&mut tenants) {
        job.preview();
        change::present(app, job, &Terms { prints_plan: true, file: Some(path), ..Terms::default() });
        if let Some(out) = args.out.as_ref().filter(|_| job.exit() == Exit::Done) {
            files::write(out, output_text::json(&json!(job.plan.save())).as_bytes())?;
            app.ui.note(&format!("Saved. Run it with `zia apply {}`.", out.display()));
        }
        exits.extend([
            job.exit(),
            if args.check && !job.plan.changes().is_empty() { Exit::Drift } else { Exit::Done },
        ]);
    }
    change::print(app, &tenants);
    Ok(Exit::worst(exits.into_iter().chain([app.report_failures(&tenants)])))
}

pub(super) async fn apply(app: &App, args: args::Apply) -> Result<Exit> {
    let wanted = Wanted::load(app, &args.selection)?;
    let tenants = app.on_each(async |connection| wanted.plan(connection, &args.selection).await).await?;
    run(app, tenants, bulk(&args.selection.source.file, args.running)).await
}

pub(super) async fn undo(app: &App, args: args::Undo) -> Result<Exit> {
    let journal = Journal::parse(&files::own_text(&files::read(&args.file)?, &args.file)?)
        .map_err(|problem| CliError::from(problem).in_file(&args.file))?;
    let connection = app.connect()?;
    let plan = limited(connection.reader().plan_undo(&journal).await?, &args.limit);
    let tenants = vec![PerTenant { label: None, result: Ok(Job::new(connection, plan)) }];
    run(app, tenants, Terms { discards_passwords: true, ..bulk(&args.file, args.running) }).await
}

fn bulk(file: &Path, running: args::Running) -> Terms<'_> {
    Terms {
        asks: true,
        is_bulk: true,
        prints_plan: true,
        discards_passwords: false,
        running,
        file: Some(file),
    }
}

async fn run(app: &App, mut tenants: Vec<PerTenant<Job>>, terms: Terms<'_>) -> Result<Exit> {
    let exit = change::carry_out(app, &mut tenants, &terms).await?;
    change::print(app, &tenants);
    Ok(exit)
}
