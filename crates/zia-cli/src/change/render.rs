//! Telling what a run did.

use std::path::Path;

use serde_json::{Value, json};
use zia_admin::{Activation, Report, Status};

use super::Job;
use crate::app::{App, PerTenant};
use crate::args::Format;
use crate::connection::Connection;
use crate::error::{CliError, Exit};
use crate::output::plan::{CHANGES, outcome_json, plan_json, title, with_fields_in_words};
use crate::output::{Ui, views};

/// Shows a run's failures and what became of its changes, and gives its exit code.
pub(super) fn explain(connection: &Connection, report: &Report, journal: Option<&Path>) -> Exit {
    let ui = &connection.ui;
    let mut exits = Vec::new();
    for outcome in report.outcomes() {
        let Some(mut error) = outcome.error().map(CliError::from) else { continue };
        error.message = format!("{}: {}", title(outcome.change()), error.message);
        exits.push(ui.fail(&error));
        if outcome.change().new_user().is_some()
            && outcome.record().is_none()
            && outcome.effect() == zia_model::journal::Effect::Changed
        {
            ui.note(&format!("The user {} was provisioned, and stays.", outcome.change().subject()));
        }
    }
    if report.was_interrupted() && report.count(Status::Skipped) > 0 {
        exits.push(ui.fail(&CliError::new(
            Exit::Failed,
            "interrupted before every change was made",
            "Run the command again to finish.",
        )));
    }
    exits.push(activation(ui, report.activation()));
    journal.iter().for_each(|path| ui.note(&format!("Journal: {}", path.display())));
    match Exit::worst(exits) {
        Exit::Done => Exit::Done,
        _ if report.has_changed_tenant() => Exit::Partial,
        failure => failure,
    }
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

fn job_json(job: &Job, was_run: bool) -> Value {
    let mut document = plan_json(&job.plan, &job.problems);
    if let Some(report) = &job.report {
        document["changes"] =
            report.outcomes().iter().map(|outcome| outcome_json(&job.plan, outcome)).collect();
    } else if was_run {
        document["changes"]
            .as_array_mut()
            .into_iter()
            .flatten()
            .for_each(|change| change["result"] = Status::Skipped.as_str().into());
    }
    if was_run {
        document["activation"] =
            job.report.as_ref().map_or(&Activation::NotNeeded, Report::activation).as_str().into();
        document["journal"] = job.journal.as_ref().map(|path| path.display().to_string()).into();
    }
    document
}

/// One tenant's plan or result. For several, their changes together and then each tenant's own.
pub(crate) fn document(tenants: &[PerTenant<Job>], was_run: bool) -> Value {
    if let [PerTenant { label: None, result: Ok(job) }] = tenants {
        return job_json(job, was_run);
    }
    let (mut changes, mut parts) = (Vec::new(), Vec::new());
    for tenant in tenants {
        let mut part = tenant
            .result
            .as_ref()
            .map_or_else(|error| json!({ "error": error.message }), |job| job_json(job, was_run));
        part["profile"] = tenant.label.clone().into();
        changes.extend(
            part["changes"]
                .as_array()
                .into_iter()
                .flatten()
                .map(|change| views::of_tenant(tenant.label.as_deref(), change.clone())),
        );
        parts.push(part);
    }
    json!({ "complete": parts.iter().all(|part| part["complete"] == true), "changes": changes, "tenants": parts })
}

/// Prints whatever part of the result the plan's own text has not already shown.
pub(crate) fn print(app: &App, tenants: &[PerTenant<Job>]) {
    let reports: Vec<_> =
        tenants.iter().filter_map(|tenant| tenant.result.as_ref().ok()?.report.as_ref()).collect();
    let was_run = app.is_writing();
    if matches!(app.ui.format, Format::Table | Format::Markdown)
        && reports.iter().all(|report| report.outcomes().is_empty())
    {
        return;
    }
    let mut document = document(tenants, was_run);
    if app.ui.format == Format::Json {
        return app.ui.print_json(&document);
    }
    let rows = document["changes"].as_array_mut().map(std::mem::take).unwrap_or_default();
    if app.ui.format == Format::Csv {
        return app.ui.list(&CHANGES, rows.into_iter().map(with_fields_in_words).collect());
    }
    let count = |status: Status| rows.iter().filter(|row| row["result"] == status.as_str()).count();
    let summary = format!(
        "{} done, {} failed, {} skipped.\n",
        count(Status::Done),
        count(Status::Failed),
        count(Status::Skipped)
    );
    app.ui.print("\n");
    app.ui.list(&CHANGES, rows);
    app.ui.print(&format!("\n{summary}"));
}
