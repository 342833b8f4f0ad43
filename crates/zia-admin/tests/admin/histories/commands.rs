//! The commands, as a program on the library gives them, and what each says of its result.

use std::collections::BTreeSet;

use zia_admin::reports::{ReviewReport, Sheet};
use zia_admin::roster::{self, Format};
use zia_admin::{ApplyOptions, Client, Error, Job, Report, ReviewOptions};
use zia_model::journal::Journal;
use zia_model::review::{Decision, SignOff};
use zia_model::{Date, Plan, PlanOptions, Problem, Removal, Roster, SavedPlan, Timestamp};

use super::store::Store;

pub(super) const TODAY: Date = Date::constant(2026, 6, 1);
const REVIEWER: &str = "Sample Reviewer";

/// How a command ended, from the best to the worst.
#[derive(Clone, Debug, Default, PartialEq, PartialOrd)]
pub(super) enum Ending {
    #[default]
    Success,
    /// It names the manual step or the input that stands in its way.
    Blocked,
    Failed(String),
    Killed,
}

/// What a run on every tenant told its operator. It is filled in as the run goes, which may be killed.
#[derive(Debug, Default)]
pub(super) struct Told {
    pub(super) ending: Ending,
    /// The logins that a plan flags as gaining privilege.
    pub(super) gains: BTreeSet<String>,
    /// Warnings, errors and manual steps.
    pub(super) words: String,
    /// The first tenant's.
    pub(super) journal: Option<String>,
}

impl Told {
    pub(super) fn end(&mut self, ending: Ending) {
        if ending > self.ending {
            self.ending = ending;
        }
    }

    pub(super) fn fail(&mut self, error: &Error) {
        self.words += &format!("{error:#}\n");
        let is_named =
            matches!(error, Error::Refused(_) | Error::MayKeepAccess(_) | Error::ZIdentityClosed(_))
                || error.manual_step().is_some();
        self.end(if is_named { Ending::Blocked } else { Ending::Failed(format!("{error:#}")) });
    }

    fn warn<'a>(&mut self, problems: impl IntoIterator<Item = &'a Problem>) {
        for problem in problems {
            self.words += &format!("{problem}\n");
            if problem.leaves_work_undone() {
                self.end(Ending::Blocked);
            }
        }
    }

    pub(super) fn report(&mut self, report: &Report) {
        self.warn(report.warnings());
        for outcome in report.outcomes() {
            if let Some(error) = outcome.error() {
                self.words += &format!("{}: ", outcome.change().subject());
                self.fail(error);
            }
        }
        if let zia_admin::Activation::Failed(error) = report.activation() {
            self.fail(error);
        }
    }
}

pub(super) enum Source<'a> {
    Roster(&'a Roster, Option<Removal>),
    SavedPlan(&'a str),
    Journal(&'a str),
}

fn options(prune: Option<Removal>) -> PlanOptions {
    prune.map_or(PlanOptions::new(TODAY), |how| PlanOptions::new(TODAY).prune(how))
}

/// Plans on each tenant, and then runs on each in turn.
pub(super) async fn apply(clients: &[Client], store: &Store, source: &Source<'_>, told: &mut Told) {
    let name = match source {
        Source::Roster(roster, prune) => format!("{} {prune:?}", serde_json::to_string(roster).unwrap()),
        Source::SavedPlan(text) | Source::Journal(text) => (*text).to_owned(),
    };
    let mut jobs = Vec::new();
    let mut plans = Vec::new();
    for client in clients {
        let mut job = Job::open(client, store.clone(), &name);
        let plan = match source {
            Source::Roster(roster, prune) => job.plan_roster(roster, &options(*prune)).await,
            Source::SavedPlan(text) => job.plan_saved(&SavedPlan::parse(text).unwrap()).await,
            Source::Journal(text) => job.plan_undo(&Journal::parse(text).unwrap()).await,
        };
        match plan {
            Ok(plan) => plans.push(plan.with_max_removals(100)),
            Err(error) => return told.fail(&error),
        }
        jobs.push((client, job));
    }
    clients[0].rules().link(&mut plans.iter_mut().collect::<Vec<_>>());
    for plan in &plans {
        let gaining = plan.changes().iter().filter(|change| !plan.gains(change).is_empty());
        told.gains.extend(gaining.map(|change| change.subject().to_owned()));
    }
    for (tenant, ((client, mut job), plan)) in jobs.into_iter().zip(plans).enumerate() {
        if let Err(error) = run(client, &mut job, plan, told).await {
            told.fail(&error);
        }
        if tenant == 0 {
            told.journal = job.journal().map(|name| store.journal(name));
        }
        job.close();
    }
}

async fn run(client: &Client, job: &mut Job, plan: Plan, told: &mut Told) -> Result<(), Error> {
    let approved = client.rules().approve(plan)?;
    told.warn(approved.warnings());
    for step in approved.plan().manual() {
        told.words += &format!("{}\n", step.step());
        told.end(Ending::Blocked);
    }
    told.report(&job.run(&approved, ApplyOptions::default().with_keep_going(true)).await?);
    Ok(())
}

pub(super) async fn save_plan(client: &Client, roster: &Roster) -> Result<String, Error> {
    let plan = client.reader().plan_roster(roster, &options(Some(Removal::Disable))).await?;
    let approved = client.rules().approve(plan.with_max_removals(100))?;
    Ok(serde_json::to_string(&approved.plan().save()).unwrap())
}

/// The new roster, and the logins that it keeps without having seen them.
pub(super) async fn export_over(
    client: &Client,
    earlier: &Roster,
) -> Result<(serde_json::Value, Vec<String>), Error> {
    let tenant = client.reader().look_up_entries(client.reader().tenant().await?, earlier).await?;
    let merged = Roster::export(&tenant).merged_with(earlier, &tenant, TODAY);
    Ok((
        serde_json::from_slice(&roster::to_bytes(merged.roster(), Format::Json)?).unwrap(),
        merged.unseen().to_vec(),
    ))
}

/// A review in which everyone is kept but `decided`.
pub(super) async fn review(
    client: &Client,
    decided: (&str, &Decision),
    as_csv: bool,
) -> Result<SignOff, Error> {
    let review = client.review(&ReviewOptions::new(Timestamp::now())).await?;
    let decision = |login: &str| if login == decided.0 { decided.1.clone() } else { Decision::Keep };
    if !as_csv {
        let mut sign_off = SignOff::of(&review);
        for account in review.accounts() {
            sign_off = sign_off.with_decision(account, decision(account.login()), REVIEWER);
        }
        return Ok(sign_off);
    }
    let mut report = ReviewReport::default();
    report.add(None, &review, None);
    let fill_in = |line: &str| match line.strip_suffix(",,") {
        Some(start) => format!("{start},{},{REVIEWER}\n", decision(line.split(',').next().unwrap())),
        None => format!("{line}\n"),
    };
    let csv: String = report.to_csv().lines().map(fill_in).collect();
    Ok(Sheet::parse("review.csv", csv.as_bytes(), None)?.sign_off(None)?)
}
