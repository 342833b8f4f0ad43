//! A plan for people: as a diff, and as Markdown.

use std::fmt::Write;
use std::time::Duration;

use anstyle::Style;
use serde_json::Value;
use zia_admin::Estimate;
use zia_model::internal::{GroupChange, counted};
use zia_model::{Action, Change, FieldChange, ManualStep, Place, Plan, Problem, Target};

use super::text::{markdown, printable, wrapped};
use super::{BOLD, Cell, GREEN, RED, YELLOW};

const UNMENTIONED_SHOWN: usize = 50;

pub(crate) fn title(change: &Change) -> String {
    let noun = match (change.target(), change.account_before().or(change.account_after())) {
        (_, Some(account)) => format!("{} ", account.kind()),
        (Target::PasswordExpiry, _) => String::new(),
        (target, None) => format!("{target} "),
    };
    format!("{} {noun}{}", change.action(), change.subject())
}

pub(crate) fn place(step: &ManualStep) -> &'static str {
    if step.place() == Place::IdentityProvider { "at the identity provider" } else { "in ZIdentity" }
}

fn step_title(step: &ManualStep) -> String {
    format!("by hand, {}: {} admin {}", place(step), step.action(), step.login())
}

fn field_text(action: Action, field: &FieldChange) -> String {
    let show = |value: &Value| match value {
        Value::Null => "(unknown)".to_owned(),
        Value::String(text) if text.is_empty() => "(none)".to_owned(),
        other => Cell::from(other).shown(),
    };
    match action {
        Action::Update if field.field() != "password" => {
            format!("{}: {} -> {}", field.field(), show(field.before()), show(field.after()))
        }
        Action::Delete => format!("{}: {}", field.field(), show(field.before())),
        _ => format!("{}: {}", field.field(), show(field.after())),
    }
}

fn detail_lines(plan: &Plan, change: &Change) -> Vec<String> {
    let mut lines = match zia_model::internal::Write::of(change) {
        zia_model::internal::Write::Zia(_) => field_lines(change),
        zia_model::internal::Write::Groups(groups) => group_lines(change, groups),
    };
    lines.extend(plan.source_of(change.subject()).map(|source| format!("from {source}")));
    lines
}

fn group_lines(change: &Change, groups: &GroupChange) -> Vec<String> {
    let shown_as = if change.action() == Action::Convert { Action::Delete } else { change.action() };
    let fields = change.fields();
    let role = fields.iter().filter(|field| field.field() == "role");
    let mut lines: Vec<_> = role.map(|field| field_text(shown_as, field)).collect();
    for (verb, groups) in [("leaves", groups.route().leave()), ("joins", groups.route().join())] {
        lines.extend(groups.iter().map(|group| format!("{verb} the ZIdentity group {}", group.name())));
    }
    let status = groups.route().enabled().map(|enabled| if enabled { "enables" } else { "disables" });
    lines.extend(status.map(|verb| format!("{verb} the ZIdentity user, for every Zscaler service")));
    lines
}

fn field_lines(change: &Change) -> Vec<String> {
    let is_news = |field: &FieldChange| {
        !(change.action() == Action::Create && field.field() == "email" && field.after() == change.subject())
    };
    let mut lines: Vec<_> = change
        .fields()
        .into_iter()
        .filter(is_news)
        .map(|field| field_text(change.action(), &field))
        .collect();
    if change.new_user().is_some() {
        lines.push("the user is provisioned first".to_owned());
    }
    lines
}

fn summary(plan: &Plan) -> String {
    let steps = counted(plan.manual().len(), "manual step");
    match (plan.changes(), plan.manual()) {
        (_, []) => summary_of_changes(plan),
        ([], _) => format!("Nothing that zia can change, and {steps}."),
        _ => format!("{} Also {steps}.", summary_of_changes(plan)),
    }
}

fn summary_of_changes(plan: &Plan) -> String {
    let actions = [Action::Create, Action::Update, Action::Convert, Action::Delete];
    let count = |action| plan.changes().iter().filter(|change| change.action() == action).count();
    let counts: Vec<_> = actions
        .into_iter()
        .filter(|action| count(*action) > 0)
        .map(|action| format!("{} to {action}", count(action)))
        .collect();
    match (counts.is_empty(), plan.unverified().len()) {
        (true, 0) => "No changes.".to_owned(),
        (true, unverified) => {
            format!("No changes, but {} could not be checked.", counted(unverified, "removal"))
        }
        (false, _) => format!(
            "{}. About {} under the service's limits.",
            counts.join(", "),
            in_words(Estimate::of(plan).duration())
        ),
    }
}

pub(crate) fn in_words(duration: Duration) -> String {
    match duration.as_secs_f64().ceil() as u64 {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7_200 => format!("{} min", seconds.div_ceil(60)),
        seconds => format!("{} h {} min", seconds / 3_600, seconds % 3_600 / 60),
    }
}

fn unmentioned(plan: &Plan) -> Option<String> {
    let logins = plan.unmentioned();
    let more = logins
        .len()
        .checked_sub(UNMENTIONED_SHOWN + 1)
        .map(|more| format!(", and {} more (-o json lists them)", more + 1));
    let shown = logins.get(..UNMENTIONED_SHOWN).unwrap_or(logins).join(", ");
    let unread = if plan.tenant().completeness().hides_all_admins() {
        " (ZIdentity's admins were not read)"
    } else {
        ""
    };
    (!logins.is_empty())
        .then(|| format!("Not in the roster, and left alone: {shown}{}{unread}", more.unwrap_or_default()))
}

pub(crate) fn diff(plan: &Plan, label: Option<&str>, width: Option<usize>) -> String {
    let mut text = String::new();
    let mut line = |style: Style, indent: usize, content: &str| {
        let laid_out = wrapped(&format!("{}{}", " ".repeat(indent), printable(content)), width, indent + 2);
        let _ = writeln!(text, "{style}{laid_out}{style:#}");
    };
    line(BOLD, 0, &format!("Plan for {}", heading(plan, label)));
    for change in plan.changes() {
        let (sign, style) = match change.action() {
            Action::Create => ('+', GREEN),
            Action::Update => ('~', YELLOW),
            _ => ('-', RED),
        };
        line(Style::new(), 0, "");
        line(style, 0, &format!("{sign} {}", title(change)));
        for detail in detail_lines(plan, change) {
            line(Style::new(), 4, &detail);
        }
        for gain in plan.gains(change) {
            line(YELLOW, 4, &format!("! gains privilege: {gain}"));
        }
        for loss in change.irreversible() {
            line(RED, 4, &format!("! cannot be undone: {loss}"));
        }
    }
    for step in plan.manual() {
        line(Style::new(), 0, "");
        line(YELLOW, 0, &format!("? {}", step_title(step)));
        line(Style::new(), 4, step.step());
        if let Some(source) = plan.source_of(step.login()) {
            line(Style::new(), 4, &format!("from {source}"));
        }
    }
    line(Style::new(), 0, "");
    if let Some(note) = unmentioned(plan) {
        line(Style::new(), 0, &note);
    }
    line(BOLD, 0, &summary(plan));
    text
}

pub(crate) fn as_markdown(
    plan: &Plan,
    label: Option<&str>,
    incomplete: Option<&Problem>,
    problems: &[Problem],
) -> String {
    let mut text =
        format!("### Plan for {}\n\n{}\n\n", markdown(&heading(plan, label)), markdown(&summary(plan)));
    if let Some(warning) = incomplete {
        let _ = writeln!(text, "> **Warning:** {}.\n", markdown(warning.message()));
    }
    if !plan.changes().is_empty() {
        text.push_str("| Change | Fields | Take note |\n|---|---|---|\n");
    }
    for change in plan.changes() {
        let fields: Vec<_> = detail_lines(plan, change).iter().map(|detail| markdown(detail)).collect();
        let gains =
            plan.gains(change).into_iter().map(|gain| format!("**Gains privilege:** {}", markdown(&gain)));
        let notes: Vec<_> = gains
            .chain(change.irreversible().into_iter().map(|loss| format!("**Cannot be undone:** {loss}")))
            .collect();
        let _ = writeln!(
            text,
            "| {} | {} | {} |",
            markdown(&title(change)),
            fields.join("<br>"),
            notes.join("<br>")
        );
    }
    text.push('\n');
    for step in plan.manual() {
        let _ = writeln!(text, "- [ ] **{}.** {}", markdown(&step_title(step)), markdown(step.step()));
    }
    let (listed, left_out) = super::problems::listed(problems);
    for problem in listed {
        let _ = writeln!(
            text,
            "- **{}:** {}",
            if problem.is_error() { "Error" } else { "Warning" },
            markdown(&problem.to_string())
        );
    }
    if left_out > 0 {
        let _ = writeln!(text, "- **Error:** {left_out} more like those");
    }
    text + &unmentioned(plan).map(|note| format!("\n{}\n\n", markdown(&note))).unwrap_or_default()
}

fn heading(plan: &Plan, label: Option<&str>) -> String {
    label.map_or_else(
        || plan.tenant().name().to_owned(),
        |label| format!("{label} ({})", plan.tenant().name()),
    )
}
