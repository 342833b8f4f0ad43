//! `zia validate`, `plan`, `apply` and `undo`.

use std::rc::Rc;

use serde::Serialize;
use zia_admin::Job;
use zia_admin::roster::RosterFile;
use zia_model::internal::{counted, digest};
use zia_model::journal::Journal;
use zia_model::{Plan, PlanOptions, Problem, Removal, Roster, SavedPlan};

use super::inputs;
use crate::app::App;
use crate::args::{Format, rosters as args};
use crate::change::Reach;
use crate::change::{self, Planned, Purpose};
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::files;
use crate::output::problems::ProblemList;
use crate::output::text as output_text;
use crate::tenants::PerTenant;

#[derive(Serialize)]
struct Validation<'a> {
    file: &'a str,
    valid: bool,
    accounts: Option<usize>,
    #[serde(flatten)]
    problems: ProblemList,
}

pub(super) fn validate(app: &App, source: &args::Source) -> Exit {
    let file = inputs::roster_file(app, &source.file, &source.ignored);
    let problems = file.validate();
    let name = source.file.display().to_string();
    let roster = match file.into_roster() {
        Ok((roster, _)) if !problems.iter().any(Problem::is_error) => Some(roster),
        _ => None,
    };
    app.ui.problems(&problems, Some(&name));
    if app.ui.format == Format::Json {
        app.ui.print_json(&Validation {
            file: &name,
            valid: roster.is_some(),
            accounts: roster.as_ref().map(|roster| roster.admins().len()),
            problems: ProblemList::of(&problems),
        });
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
    /// With the warnings about its files.
    Roster(Roster, Vec<Problem>),
    /// With the digest of its file.
    Saved(Box<SavedPlan>, String),
}

impl Wanted {
    fn load(app: &App, selection: &args::Selection) -> Result<Self> {
        let args::Source { file: path, ignored } = &selection.source;
        let bytes = files::read(path)?;
        if !zia_admin::files::decode_text(&bytes, None).is_ok_and(|(text, _)| is_saved_plan(&text)) {
            return inputs::usable_roster(
                &app.ui,
                RosterFile::parse(&bytes, &inputs::roster_options(app, path, ignored)),
                path,
            )
            .map(|(roster, warnings)| Self::Roster(roster, warnings));
        }
        if selection.prune.is_some() || app.has_many_tenants() {
            return Err(CliError::usage(
                "a saved plan is fixed, and is for one tenant",
                "Leave out --prune and further profiles, or give the roster.",
            ));
        }
        let saved = files::own_text(&bytes, path)?;
        let plan = SavedPlan::parse(&saved).map_err(|problem| CliError::from(problem).in_file(path))?;
        Ok(Self::Saved(Box::new(plan), digest(&saved)))
    }

    async fn plan(
        &self,
        app: &App,
        connection: Rc<Connection>,
        selection: &args::Selection,
    ) -> Result<Planned> {
        let today = connection.identity.today();
        let open = |name: String| app.open_job(&connection, |client, store| Job::open(client, store, &name));
        let (job, plan, file_warnings) = match self {
            Self::Roster(roster, warnings) => {
                let mut options = PlanOptions::new(today);
                if let Some(how) = selection.prune {
                    options = options.prune(how.into());
                }
                let mut job =
                    open(format!("roster {} {}", output_text::json(roster), name_of(selection.prune)));
                let plan = job.plan_roster(roster, &options).await?;
                (job, plan, warnings.clone())
            }
            Self::Saved(saved, digest) => {
                let mut job = open(format!("plan {digest}"));
                let plan = job.plan_saved(&saved.clone().as_of(today)).await?;
                (job, plan, Vec::new())
            }
        };
        Ok(Planned { connection, job, plan: limited(plan, &selection.limit), file_warnings })
    }
}

/// Whether `text` claims to be a saved plan, as opposed to a JSON roster.
fn is_saved_plan(text: &str) -> bool {
    #[derive(serde::Deserialize)]
    struct Header {
        format: String,
    }
    serde_json::from_str::<Header>(text).is_ok_and(|header| header.format == "zia-plan")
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

/// As it stands in a job's name, by which unfinished jobs are found.
fn name_of(prune: Option<args::Removal>) -> &'static str {
    match prune {
        None => "None",
        Some(args::Removal::Disable) => "Some(Disable)",
        Some(args::Removal::Convert) => "Some(Convert)",
        Some(args::Removal::Delete) => "Some(Delete)",
    }
}

fn reach_of(selection: &args::Selection) -> Reach {
    if selection.prune.is_some() { Reach::Everyone } else { Reach::Named }
}

fn limited(plan: Plan, limit: &args::RemovalLimit) -> Plan {
    match limit.max_removals {
        Some(count) => plan.with_max_removals(count),
        None => plan,
    }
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
    app.begin_previewing();
    let wanted = Wanted::load(app, &args.selection)?;
    let mut planned =
        app.on_each(async |connection| wanted.plan(app, connection, &args.selection).await).await?;
    change::link(&mut planned);
    let preview = |work: Planned| {
        let checked = work.preview();
        change::show(app, &checked, Purpose::Preview(path, reach_of(&args.selection)));
        checked.finish()
    };
    let tenants: Vec<_> = planned.into_iter().map(|tenant| tenant.map(preview)).collect();

    let mut exits = Vec::new();
    for (_, work) in crate::tenants::successes(&tenants) {
        if let (Some(out), Exit::Done) = (&args.out, work.exit()) {
            files::write(out, output_text::json(&work.plan.save()).as_bytes(), None)?;
            app.ui.note(&format!("Saved. Run it with `zia apply {}`.", out.display()));
        }
        exits.push(work.exit());
        if args.check && (!work.plan.changes().is_empty() || work.leaves_work_undone()) {
            exits.push(Exit::Drift);
        }
    }
    change::print(app, &tenants);
    Ok(Exit::worst(exits.into_iter().chain([app.report_failures(&tenants)])))
}

pub(super) async fn apply(app: &App, args: args::Apply) -> Result<Exit> {
    let wanted = Wanted::load(app, &args.selection)?;
    let tenants = app.on_each(async |connection| wanted.plan(app, connection, &args.selection).await).await?;
    run(app, tenants, Purpose::Apply(&args.selection.source.file, reach_of(&args.selection)), &args.running)
        .await
}

pub(super) async fn undo(app: &App, args: args::Undo) -> Result<Exit> {
    let text = files::own_text(&files::read(&args.file)?, &args.file)?;
    let journal = Journal::parse(&text).map_err(|problem| CliError::from(problem).in_file(&args.file))?;
    let connection = app.connect()?;
    let mut job =
        app.open_job(&connection, |client, store| Job::open(client, store, &format!("undo {text}")));
    let plan = limited(job.plan_undo(&journal).await?, &args.limit);
    run(
        app,
        vec![PerTenant::alone(Planned::new(connection, job, plan))],
        Purpose::Undo(&args.file),
        &args.running,
    )
    .await
}

async fn run(
    app: &App,
    tenants: Vec<PerTenant<Planned>>,
    purpose: Purpose<'_>,
    running: &args::Running,
) -> Result<Exit> {
    let (tenants, exit) = change::run(app, tenants, purpose, running).await?;
    change::print(app, &tenants);
    change::close_at_exit(app, tenants);
    Ok(exit)
}
