//! The rules that every plan passes before anything is sent.

mod authority;
mod cautions;
mod fields;
mod guards;
mod identity;
mod linked;
mod steps;

use std::collections::HashSet;
use std::sync::Arc;

pub use steps::Recheck;

use crate::change::Change;
use crate::plan::Plan;
use crate::problem::{Level, Problem, Refusal};
use crate::text;

/// Something that a plan must satisfy. A closure or a function will do.
pub trait Rule: Send + Sync {
    /// Every problem that this rule finds, not only the first.
    fn check(&self, plan: &Plan) -> Vec<Problem>;
}

impl<F: Fn(&Plan) -> Vec<Problem> + Send + Sync> Rule for F {
    fn check(&self, plan: &Plan) -> Vec<Problem> {
        self(plan)
    }
}

/// The standard rules, and any house rules added to them.
///
/// ```
/// use zia_model::{Action, Intent, Plan, Problem, Rules};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let never_delete = |plan: &Plan| -> Vec<Problem> {
///     let deletions = plan.changes().iter().filter(|change| change.action() == Action::Delete);
///     deletions.map(|_| Problem::forbidden("never-delete", "disable the account instead")).collect()
/// };
/// let plan = Plan::for_intents(&[Intent::delete_account("jo@example.com")], tenant);
///
/// let refusal = Rules::standard().with(never_delete).approve(plan).unwrap_err();
/// assert!(refusal.problems().iter().any(|problem| problem.id() == "never-delete"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Rules(Vec<Arc<dyn Rule>>);

impl Rules {
    /// The service's own rules and the guards against locking a team out.
    pub fn standard() -> Self {
        Self(Vec::new())
            .with(fields::accounts)
            .with(fields::users)
            .with(fields::roles)
            .with(fields::passwords)
            .with(fields::password_expiry)
            .with(authority::permission)
            .with(authority::rank)
            .with(authority::scope)
            .with(authority::role_fit)
            .with(guards::fixed_records)
            .with(guards::caller_and_protected)
            .with(guards::protected_exist)
            .with(guards::own_api_role)
            .with(guards::last_super_admin)
            .with(guards::roles_in_use)
            .with(guards::mass_removal)
            .with(identity::manual_steps)
            .with(identity::last_super_admin_elsewhere)
            .with(identity::shared_logins)
            .with(identity::unreadable_grants)
            .with(cautions::last_password)
            .with(cautions::mass_loss)
            .with(cautions::likely_renames)
    }

    /// Adds a rule.
    #[must_use]
    pub fn with(mut self, rule: impl Rule + 'static) -> Self {
        self.0.push(Arc::new(rule));
        self
    }

    /// Every problem with the plan, from planning and from each rule.
    pub fn check(&self, plan: &Plan) -> Vec<Problem> {
        // A field that planning could not resolve would otherwise also be reported as missing.
        let place = |problem: &Problem| Some((text::fold(problem.subject()?), problem.field()?.to_owned()));
        let unresolved: HashSet<_> =
            plan.problems.iter().filter(|problem| problem.is_error()).filter_map(place).collect();
        let is_echo = |problem: &Problem| {
            problem.level() == Level::Invalid
                && place(problem).is_some_and(|place| unresolved.contains(&place))
        };
        let from_rules = self.0.iter().flat_map(|rule| rule.check(plan)).filter(|problem| !is_echo(problem));
        plan.problems.iter().cloned().chain(from_rules).map(|problem| plan.locate(problem)).collect()
    }

    /// Like [`check`](Self::check), for a plan that is only being shown: passwords that have yet
    /// to be supplied are warnings.
    pub fn preview(&self, plan: &Plan) -> Vec<Problem> {
        self.check(plan).into_iter().map(Problem::in_preview).collect()
    }

    /// The plan, ready to run, unless any problem is more than a warning.
    ///
    /// # Errors
    ///
    /// A refusal with every problem that the plan and the rules found, warnings included.
    pub fn approve(&self, plan: Plan) -> Result<ApprovedPlan, Refusal> {
        let warnings = Refusal::unless_clean(self.check(&plan))?;
        Ok(ApprovedPlan { plan, warnings })
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self::standard()
    }
}

impl std::fmt::Debug for Rules {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Rules({})", self.0.len())
    }
}

/// A plan that passed the [`Rules`]. Nothing else can be run.
#[derive(Clone, Debug)]
pub struct ApprovedPlan {
    plan: Plan,
    warnings: Vec<Problem>,
}

impl ApprovedPlan {
    getters! {
        /// The plan.
        ref plan: &Plan;
        /// What is worth knowing about it.
        ref warnings: &[Problem];
    }
}

/// Runs `check` on each change, and names the change's subject in whatever it finds.
fn for_each_change(plan: &Plan, check: impl Fn(&Change, &mut Vec<Problem>)) -> Vec<Problem> {
    let mut problems = Vec::new();
    for change in plan.changes() {
        let mut found = Vec::new();
        check(change, &mut found);
        problems.extend(found.into_iter().map(|problem| problem.with_subject(change.subject())));
    }
    problems
}
