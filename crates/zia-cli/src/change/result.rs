//! Telling what a run did.

use serde::Serialize;
use std::collections::BTreeMap;
use zia_admin::{Activation, Report, Status};
use zia_model::internal::counted;
use zia_model::journal::Effect;

use super::Finished;
use crate::app::App;
use crate::args::Format;
use crate::args::rosters::Running;
use crate::error::{CliError, Exit};
use crate::output::documents::{ChangeRow, ManualRow, PlanDocument, RunSummary, TenantPart};
use crate::output::plan::title;
use crate::output::problems::MOST_SHOWN;
use crate::output::{Labelled, Ui, labelled};
use crate::tenants::{PerTenant, successes};

/// Shows a run's failures and what became of its changes, and gives its exit code.
pub(super) fn explain(ui: &Ui, report: &Report, journal: Option<&str>, running: &Running) -> Exit {
    ui.problems(report.warnings(), None);
    let mut exits = Vec::new();
    let mut skipped = skipped_removals(report);
    let mut left_out = 0;
    // Failures with one remedy are alike.
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for outcome in report.outcomes() {
        let Some(mut error) = outcome.error().map(CliError::from) else { continue };
        let count = counts.entry(error.hint.clone()).or_default();
        *count += 1;
        if *count > MOST_SHOWN && outcome.effect() == Effect::Unchanged {
            exits.push(error.exit);
            left_out += 1;
            continue;
        }
        error.message = format!("{}: {}", title(outcome.change()), error.message);
        if let Some(skipped) = skipped.take() {
            error.message += &format!("; {skipped}");
            if !running.keep_going {
                error.hint +=
                    " With --keep-going, apply and undo make the changes that do not depend on a failed one.";
            }
        }
        exits.push(ui.fail(&error));
        if outcome.change().new_user().is_some()
            && outcome.record().is_none()
            && outcome.effect() == Effect::Changed
        {
            ui.note(&format!("The user {} was provisioned, and stays.", outcome.change().subject()));
        }
    }
    if left_out > 0 {
        ui.error(
            &format!("{left_out} more changes failed like that"),
            Some("-o json gives each one's error."),
        );
    }
    if report.was_interrupted() && report.count(Status::Skipped) > 0 {
        exits.push(ui.fail(&CliError::new(
            Exit::Failed,
            "interrupted before every change was made",
            "Run the command again to finish.",
        )));
    }
    exits.push(activation(ui, report.activation()));
    if let Some(journal) = journal {
        ui.note(&format!("Journal: {journal}"));
    }
    match Exit::worst(exits) {
        Exit::Done => Exit::Done,
        _ if report.has_changed_tenant() => Exit::Partial,
        failure => failure,
    }
}

/// Whoever still has access because the run stopped early.
fn skipped_removals(report: &Report) -> Option<String> {
    const MOST_NAMED: usize = 20;
    let skipped = report
        .outcomes()
        .iter()
        .filter(|outcome| outcome.status() == Status::Skipped && outcome.change().is_removal());
    let logins: Vec<_> = skipped.map(|outcome| outcome.change().subject()).collect();
    let more = if logins.len() > MOST_NAMED {
        format!(" and {} more", logins.len() - MOST_NAMED)
    } else {
        String::new()
    };
    let named = logins[..logins.len().min(MOST_NAMED)].join(", ");
    (!logins.is_empty()).then(|| format!("these removals were skipped: {named}{more}"))
}

pub(crate) fn activation(ui: &Ui, activation: &Activation) -> Exit {
    match activation {
        Activation::Active => ui.note("Activated: the saved changes are live."),
        Activation::NotRequested => ui.note("Saved without activating. That holds nothing back: the service publishes by itself on sign-out or time-out."),
        Activation::Queued => ui.warn(
            "the changes are saved, but their activation is queued (PENDING) behind another admin's edits",
            Some("They go live when that admin activates. Watch with `zia status`."),
        ),
        Activation::InProgress => ui.warn("the changes are saved, and their activation is still in progress", Some("Watch with `zia status`.")),
        Activation::Failed(error) => {
            let cause = CliError::from(error);
            let hint = "Run `zia activate`. The service also publishes by itself on sign-out or time-out.";
            return ui.fail(&CliError::new(cause.exit, format!("the changes are saved, but the activation failed: {}", cause.message), hint));
        }
        _ => {}
    }
    Exit::Done
}

/// One tenant's plan or result. For several, their changes together and then each tenant's own.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Document {
    One(Box<PlanDocument>),
    Several {
        complete: bool,
        changes: Vec<Labelled<ChangeRow>>,
        manual: Vec<Labelled<ManualRow>>,
        tenants: Vec<TenantPart<PlanDocument>>,
    },
}

impl Document {
    pub(crate) fn of(tenants: &[PerTenant<Finished>], was_run: bool) -> Self {
        if let [PerTenant { label: None, result: Ok(work) }] = tenants {
            return Self::One(Box::new(describe(work, was_run)));
        }
        let tenants: Vec<_> =
            tenants.iter().map(|tenant| TenantPart::of(tenant, |work| describe(work, was_run))).collect();
        let mut changes = Vec::new();
        let mut manual = Vec::new();
        for part in &tenants {
            if let Some(document) = &part.document {
                changes.extend(labelled(part.profile.as_deref(), document.changes.clone()));
                manual.extend(labelled(part.profile.as_deref(), document.manual.clone()));
            }
        }
        let complete =
            tenants.iter().all(|part| part.document.as_ref().is_some_and(|document| document.complete));
        Self::Several { complete, changes, manual, tenants }
    }

    fn into_changes(self) -> Vec<Labelled<ChangeRow>> {
        match self {
            Self::One(document) => labelled(None, document.changes),
            Self::Several { changes, .. } => changes,
        }
    }
}

fn describe(work: &Finished, was_run: bool) -> PlanDocument {
    let mut document = PlanDocument::of(&work.plan, &work.problems);
    if !was_run {
        return document;
    }
    match work.report() {
        Some(report) => {
            document.changes =
                report.outcomes().iter().map(|outcome| ChangeRow::run(&work.plan, outcome)).collect();
            let left = report.outcomes().iter().filter_map(|outcome| outcome.error()?.manual_step());
            document.manual.extend(left.map(ManualRow::of));
        }
        None => {
            for change in &mut document.changes {
                change.result = Some(Status::Skipped.as_str());
            }
        }
    }
    document.run = Some(RunSummary {
        activation: work.report().map_or(&Activation::NotNeeded, |report| report.activation()).as_str(),
        journal: work.job.journal().map(str::to_owned),
    });
    document
}

/// Prints whatever part of the result the plan's own text has not already shown.
pub(crate) fn print(app: &App, tenants: &[PerTenant<Finished>]) {
    let document = || Document::of(tenants, app.is_writing());
    let mut reports = successes(tenants).filter_map(|(_, work)| work.report());
    match app.ui.format {
        Format::Json => app.ui.print_json(&document()),
        Format::Csv => app.ui.list(&document().into_changes()),
        Format::Table | Format::Markdown if reports.all(|report| report.outcomes().is_empty()) => {}
        Format::Table | Format::Markdown => {
            let rows = document().into_changes();
            let [done, failed, skipped] = [Status::Done, Status::Failed, Status::Skipped].map(|status| {
                rows.iter().filter(|change| change.row.result == Some(status.as_str())).count()
            });
            app.ui.print("\n");
            app.ui.list(&rows);
            let by_hand = match successes(tenants).map(|(_, work)| work.plan.manual().len()).sum() {
                0 => String::new(),
                steps => format!(" {} left.", counted(steps, "manual step")),
            };
            app.ui.print(&format!("\n{done} done, {failed} failed, {skipped} skipped.{by_hand}\n"));
        }
    }
}
