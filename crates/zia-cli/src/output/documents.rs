//! Plans and their results as data. Scripts depend on these keys.

use serde::Serialize;
use zia_admin::{Estimate, Outcome};
use zia_model::journal::Effect;
use zia_model::{Action, Change, FieldChange, Gap, ManualStep, Place, Plan, Problem, RoleKind, Target};

use super::problems::ProblemList;
use super::{Cell, Column, Row};

use crate::tenants::PerTenant;

#[derive(Clone, Serialize)]
pub(crate) struct ChangeRow {
    action: Action,
    target: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    login: Option<String>,
    #[serde(flatten)]
    role: Option<RoleHeld>,
    fields: Vec<FieldChange>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    provisions_user: bool,
    gains: Vec<String>,
    irreversible: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) result: Option<&'static str>,
    #[serde(flatten)]
    ending: Option<Ending>,
}

#[derive(Clone, Serialize)]
struct RoleHeld {
    role: String,
    /// Unknown for an API role.
    holders: Option<usize>,
    /// The OneAPI clients that hold an API role, where they could be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    api_clients: Option<Vec<String>>,
}

#[derive(Clone, Serialize)]
struct Ending {
    effect: Effect,
    error: Option<String>,
}

impl ChangeRow {
    fn planned(plan: &Plan, change: &Change) -> Self {
        let subject = change.subject().to_owned();
        let role = change.role_after().or(change.role_before());
        Self {
            action: change.action(),
            target: change.target().as_str(),
            login: matches!(change.target(), Target::Account | Target::User).then(|| subject.clone()),
            role: role.map(|role| RoleHeld {
                role: subject,
                holders: (role.kind() != RoleKind::Api).then(|| plan.holders(role)),
                api_clients: plan
                    .api_clients_holding(change.role_before().unwrap_or(role))
                    .map(|names| names.into_iter().map(str::to_owned).collect()),
            }),
            fields: change.fields(),
            source: plan.source_of(change.subject()).map(str::to_owned),
            provisions_user: change.new_user().is_some(),
            gains: plan.gains(change),
            irreversible: change.irreversible(),
            result: None,
            ending: None,
        }
    }

    pub(crate) fn run(plan: &Plan, outcome: &Outcome) -> Self {
        Self {
            result: Some(outcome.status().as_str()),
            ending: Some(Ending {
                effect: outcome.effect(),
                error: outcome.error().map(|error| format!("{error:#}")),
            }),
            ..Self::planned(plan, outcome.change())
        }
    }

    fn subject(&self) -> String {
        match (&self.login, &self.role) {
            (Some(login), _) => login.clone(),
            (None, Some(held)) => format!("role {}", held.role),
            (None, None) => self.target.to_owned(),
        }
    }

    /// For CSV, whose cells cannot nest.
    fn fields_in_words(&self) -> Vec<String> {
        let words = |field: &FieldChange| {
            let [before, after] = [field.before(), field.after()].map(|value| Cell::from(value).shown());
            format!("{}: {before} -> {after}", field.field())
        };
        self.fields.iter().map(words).collect()
    }
}

impl Row for ChangeRow {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("RESULT", |row| row.result.into()),
            Column::new("ACTION", |row| row.action.as_str().into()),
            Column::new("WHAT", |row| row.subject().into()),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("action", |row| row.action.as_str().into()),
            Column::new("target", |row| row.target.into()),
            Column::new("login", |row| row.login.as_deref().into()),
            Column::new("role", |row| row.role.as_ref().map(|held| held.role.as_str()).into()),
            Column::new("fields", |row| Cell::list(&row.fields_in_words())),
            Column::new("gains", |row| Cell::list(&row.gains)),
            Column::new("irreversible", |row| Cell::list(&row.irreversible)),
            Column::new("result", |row| row.result.into()),
            Column::new("error", |row| row.ending.as_ref().and_then(|ending| ending.error.as_deref()).into()),
        ]
    }
}

#[derive(Clone, Serialize)]
pub(crate) struct ManualRow {
    login: String,
    action: Action,
    #[serde(rename = "where")]
    place: Place,
    step: String,
}

impl ManualRow {
    pub(crate) fn of(step: &ManualStep) -> Self {
        Self {
            login: step.login().to_owned(),
            action: step.action(),
            place: step.place(),
            step: step.step().to_owned(),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct PlanDocument {
    tenant: String,
    pub(crate) complete: bool,
    incomplete_because: Vec<String>,
    pub(crate) changes: Vec<ChangeRow>,
    pub(crate) manual: Vec<ManualRow>,
    unmentioned: Vec<String>,
    unverified: Vec<String>,
    #[serde(flatten)]
    problems: ProblemList,
    estimate_seconds: u64,
    #[serde(flatten)]
    pub(crate) run: Option<RunSummary>,
}

#[derive(Serialize)]
pub(crate) struct RunSummary {
    pub(crate) activation: &'static str,
    pub(crate) journal: Option<String>,
}

impl PlanDocument {
    pub(crate) fn of(plan: &Plan, problems: &[Problem]) -> Self {
        let completeness = plan.tenant().completeness();
        Self {
            tenant: plan.tenant().name().to_owned(),
            complete: completeness.is_complete(),
            incomplete_because: completeness.gaps().iter().map(Gap::to_string).collect(),
            changes: plan.changes().iter().map(|change| ChangeRow::planned(plan, change)).collect(),
            manual: plan.manual().iter().map(ManualRow::of).collect(),
            unmentioned: plan.unmentioned().to_vec(),
            unverified: plan.unverified().to_vec(),
            problems: ProblemList::of(problems),
            estimate_seconds: Estimate::of(plan).duration().as_secs_f64().ceil() as u64,
            run: None,
        }
    }
}

/// What stands for a plan that could not be made.
#[derive(Serialize)]
pub(crate) struct Unplanned {
    changes: [ChangeRow; 0],
    #[serde(flatten)]
    problems: ProblemList,
}

impl Unplanned {
    pub(crate) fn of(problems: &[Problem]) -> Self {
        Self { changes: [], problems: ProblemList::of(problems) }
    }
}

/// One of several tenants: its own document or its error, and then its profile.
#[derive(Serialize)]
pub(crate) struct TenantPart<T> {
    #[serde(flatten)]
    pub(crate) document: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    pub(crate) profile: Option<String>,
}

impl<T> TenantPart<T> {
    pub(crate) fn of<'a, S>(tenant: &'a PerTenant<S>, describe: impl Fn(&'a S) -> T) -> Self {
        Self {
            document: tenant.result.as_ref().ok().map(describe),
            error: tenant.result.as_ref().err().map(|error| error.message.clone()),
            profile: tenant.label.clone(),
        }
    }
}
