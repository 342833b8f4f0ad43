//! Showing a checked plan. Nothing here runs one.

use std::path::Path;
use std::time::Duration;

use zia_admin::Estimate;

use super::{Checked, Planned, Purpose};
use crate::app::App;
use crate::args::Format;
use crate::error::Exit;
use crate::output::plan as plan_text;

/// Shows the plan if there is a point in it, and then everything wrong with it.
pub(crate) fn show(app: &App, checked: &Checked, purpose: Purpose<'_>) {
    let work = &checked.planned;
    let ui = &work.connection.ui;
    let plan = &work.plan;
    // A plan from bad input is a guess, and so is not shown.
    let is_sound = match checked.exit() {
        Exit::Done => true,
        Exit::BadInput => false,
        _ => purpose.file().is_some() && !plan.changes().is_empty(),
    };
    let is_result = purpose.file().is_some() || app.global.dry_run;
    let precedes_question = purpose.asks() && !app.global.dry_run && !plan.changes().is_empty();
    let completeness = plan.tenant().completeness();
    let incomplete = if purpose.is_affected_by_gaps(checked) { completeness.warning() } else { None };
    let diff = || plan_text::diff(plan, ui.label(), ui.width());
    match app.ui.format {
        Format::Markdown if is_result => {
            let problems = [&checked.problems[..], &work.file_warnings].concat();
            ui.print(&plan_text::as_markdown(plan, ui.label(), incomplete.as_ref(), &problems))
        }
        _ if !is_sound => {}
        Format::Table if is_result => ui.print(&diff()),
        Format::Table if precedes_question => ui.aside(&diff()),
        _ if precedes_question && !app.global.yes => ui.aside(&diff()),
        _ => {
            for step in plan.manual() {
                ui.warn(
                    &format!(
                        "{}: zia cannot make this change; do it {}",
                        step.login(),
                        plan_text::place(step)
                    ),
                    Some(step.step()),
                );
            }
        }
    }
    ui.problems(incomplete.as_slice(), None);
    if purpose.is_bulk() {
        ui.warn_of_each(plan.tenant().remarks().iter().cloned());
    }
    ui.problems(&checked.problems, purpose.file().map(Path::to_string_lossy).as_deref());
    if is_sound && work.connection.is_live() {
        warn_of_long_wait(app, work);
    }
}

fn warn_of_long_wait(app: &App, work: &Planned) {
    let longest_wait = Estimate::of(&work.plan).longest_wait();
    if longest_wait > Duration::from_secs(app.global.max_wait.max(2)) {
        let wait = plan_text::in_words(longest_wait);
        work.connection.ui.warn(
            &format!("an hourly limit will force a wait of {wait}, which ends the run part-way"),
            Some("Give --max-wait 3600, or run the command again later to finish."),
        );
    }
}
