//! Planning a job's intents when an earlier run of that job, which was for others, did not finish.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::manual::{Goal, ManualStep, Place};
use super::new_holders::{is_replaced, login_reused, steps_whose_login_passed_on, warn_of_new_holders};
use super::planner::Planner;
use super::progress::Progress;
use super::{Plan, PlanOptions, SavedPlan};
use crate::change::{Action, Change, Target};
use crate::problem::Problem;
use crate::records::{Account, AccountKind, Id, Person, Record, User};
use crate::snapshot::{Lookup, Tenant, ZIdentity};
use crate::wanted::{AccountSpec, Act, Intent};
use crate::{text, words};

/// All that one run of a job is asked for.
#[derive(Clone, Copy, Debug)]
pub struct Intents<'a>(pub &'a [Intent]);

/// What the run before was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum EarlierRequest {
    Same,
    Other,
}

impl Intents<'_> {
    /// Stands for these intents in every version. It says whether a password is given, and nothing of it.
    pub fn fingerprint(self) -> String {
        let mut described: serde_json::Value = self.0.iter().map(Intent::described).collect();
        described.sort_all_objects();
        words::digest(&described.to_string())
    }

    /// The same for a roster, given as JSON.
    pub fn fingerprint_of_roster(roster: &str, options: &PlanOptions) -> String {
        words::digest(&format!("{roster} {}", options.prune.map_or("", |how| how.as_str())))
    }

    /// The same for the changes of a saved plan.
    pub fn fingerprint_of(saved: &SavedPlan) -> String {
        let line = |change: &Change| {
            let value = |field| change.after().and_then(|after| after.value(field)).map(|value| value.key);
            let values: Vec<_> = change.asked().iter().filter_map(value).collect();
            format!("{} {} {} {}\n", change.action(), change.target(), change.subject(), values.join(" "))
        };
        words::digest(&saved.changes.iter().map(line).collect::<String>())
    }

    /// Whether the rest of the `earlier` plan can stand for these intents. No plan tells one password
    /// from another, and steps for a person are worked out afresh each time.
    pub fn may_go_on_with(self, earlier: &SavedPlan, tenant: &Tenant) -> bool {
        let planned = earlier.changes.iter().chain(&earlier.conditions.carried_out);
        let roles = planned.clone().filter_map(Change::role_after).map(|role| role.name());
        let subjects: HashSet<_> = planned.map(Change::subject).chain(roles).map(text::fold).collect();
        let was_planned =
            |intent: &Intent| names_in(intent, tenant).iter().any(|name| subjects.contains(name));
        self.0.len() > 1
            && earlier.conditions.manual.is_empty()
            && self.0.iter().all(|intent| was_planned(intent) && !intent.has_password())
    }

    /// What the command line of version 0.1.0 called the job for one intent.
    pub fn former_name(intent: &Intent) -> String {
        intent.former_name()
    }

    /// Plans them, and whatever the `earlier` plan left undone that gives no access. An intent that
    /// the earlier plan has carried out is no mistake.
    pub fn plan_with_leftovers(
        self,
        earlier: &SavedPlan,
        request: EarlierRequest,
        tenant: Arc<Tenant>,
    ) -> Plan {
        self.plan_after(earlier, request, tenant, |rest, change| {
            rest.gains(change).is_empty() && !change.sets_password()
        })
    }

    /// The same, with a warning in the place of each change that was left undone.
    pub fn plan_without_leftovers(
        self,
        earlier: &SavedPlan,
        request: EarlierRequest,
        tenant: Arc<Tenant>,
    ) -> Plan {
        self.plan_after(earlier, request, tenant, |_, _| false)
    }

    /// A warning for each change that the `earlier` plan left undone, and that `plan` does not make.
    pub fn left_undone(earlier: &SavedPlan, plan: &Plan) -> Vec<Problem> {
        let rest = Plan::for_saved(&earlier.clone().resumed(), Arc::clone(&plan.tenant));
        let planned: HashMap<_, _> = plan.changes.iter().map(|change| (change.key(), change)).collect();
        let is_left = |old: &&Change| !planned.get(&old.key()).is_some_and(|new| replaces(new, old));
        // With other means, the plan can make what was left to a person.
        let new_steps = plan.manual().iter().map(|step| step.login());
        let handled: HashSet<_> = new_steps.chain(plan.changes.iter().map(Change::subject)).collect();
        let steps = rest.manual().iter().filter(|step| !handled.contains(step.login()));
        let stale = stale_subjects(&rest, earlier);
        let subjects = rest
            .changes
            .iter()
            .filter(is_left)
            .map(Change::subject)
            .chain(steps.map(|step| step.login()))
            .chain(stale);
        subjects.map(leftover_warning).collect()
    }

    fn plan_after(
        self,
        earlier: &SavedPlan,
        request: EarlierRequest,
        tenant: Arc<Tenant>,
        is_taken_up: fn(&Plan, &Change) -> bool,
    ) -> Plan {
        let rest = Plan::for_saved(&earlier.clone().resumed(), Arc::clone(&tenant));
        // A record that is not as the earlier plan would have left it is someone else's work.
        let stale = rest.problems.iter().filter(|problem| problem.is_error()).filter_map(Problem::subject);
        let unsettled: HashSet<_> =
            rest.changes.iter().map(Change::subject).chain(stale).map(text::fold).collect();
        Plan::build(Arc::clone(&tenant), |planner| {
            planner.needs.add(rest.needs());
            for id in earlier.people() {
                planner.user(id);
            }
            let replaced: HashSet<_> = earlier
                .changes
                .iter()
                .filter(|change| is_replaced(change, &tenant))
                .map(|change| text::fold(change.subject()))
                .collect();
            let passed_on = steps_whose_login_passed_on(planner, earlier);
            for intent in self.0 {
                if request == EarlierRequest::Same
                    && let Some(problem) =
                        names_in(intent, &tenant).iter().find_map(|name| passed_on.get(name))
                {
                    planner.problems.push(problem.clone());
                    continue;
                }
                if request == EarlierRequest::Same
                    && let Some(login) =
                        names_in(intent, &tenant).into_iter().find(|name| replaced.contains(name))
                {
                    planner.problems.push(login_reused(&login));
                    continue;
                }
                let sent = earlier.changes.iter().filter(|change| {
                    !unsettled.contains(&text::fold(change.subject()))
                        && !may_still_stand(change, earlier, &tenant)
                });
                let mut made = sent.chain(&earlier.conditions.carried_out);
                let Some(change) = made.find(|change| has_carried_out(change, intent, &tenant)) else {
                    match earlier
                        .changes
                        .iter()
                        .find(|change| is_unconfirmed(change, intent, earlier, &tenant))
                    {
                        Some(change) => planner.report_unconfirmed(change.subject()),
                        None => planner.intend(intent),
                    }
                    continue;
                };
                if change.is_removal() {
                    planner.note_not_found(change.subject());
                }
                if let Act::Offboard(_, how, means) = &intent.0 {
                    planner.note_offboarding(change.subject(), *how, means);
                    if ZIdentity::can_entitle(change.subject()) {
                        planner.offboard_user_without_role(change.subject(), means);
                    }
                }
                // Only its user shows whether it was deleted or converted.
                if let Some(account) =
                    change.account_before().filter(|account| change.is_removal() && has_zia_user(account))
                {
                    let is_admin_again = planner.user_of(account).is_some_and(User::is_admin);
                    if is_admin_again && matches!(tenant.look_up(change.subject()), Lookup::Unseen(_)) {
                        let message = "an earlier run removed this account, but its user is an admin again, hidden from this caller";
                        let problem = Problem::unfinished("removal-unverified", message);
                        planner.report(
                            change.subject(),
                            problem.with_hint("Run this as an organization-wide super admin."),
                        );
                    }
                }
                if intent.has_password() {
                    let problem = Problem::warning(
                        "password-not-set",
                        "an earlier run created this account, so it has that run's password and not the one given now",
                    );
                    planner.report(
                        change.subject(),
                        problem.with_hint("If the two differ, update the password."),
                    );
                }
                planner.conditions.carried_out.push(change.clone());
            }
            warn_of_new_holders(planner, earlier);
            if request == EarlierRequest::Same {
                keep_unseen_leavers_open(planner, earlier);
            }
            // What is asked for now comes before what was asked for then.
            let named: HashSet<_> = self.0.iter().flat_map(|intent| names_in(intent, &tenant)).collect();
            let is_superseded = |subject: &str| named.contains(&text::fold(subject));
            let asked: HashMap<_, _> =
                planner.changes.iter().map(|change| (change.key(), change.clone())).collect();
            for change in rest.whole_changes() {
                if asked.get(&change.key()).is_some_and(|new| replaces(new, &change)) {
                    continue;
                }
                if !is_superseded(change.subject()) && is_taken_up(&rest, &change) {
                    planner.add(change);
                } else {
                    planner.problems.push(leftover_warning(change.subject()));
                }
            }
            for step in rest.manual().iter().filter(|step| !is_superseded(step.login())) {
                planner.problems.push(leftover_warning(step.login()));
            }
            for subject in stale_subjects(&rest, earlier).filter(|subject| !is_superseded(subject)) {
                planner.problems.push(leftover_warning(subject));
            }
        })
    }
}

/// A ZIdentity user whom the `earlier` plan was to remove is not gone just because ZIdentity cannot be read now.
fn keep_unseen_leavers_open(planner: &mut Planner<'_>, earlier: &SavedPlan) {
    if let ZIdentity::Read(_) = planner.tenant.zidentity {
        return;
    }
    let by_hand = earlier.conditions.manual.iter().filter(|step| step.is_removal() && step.person.is_some());
    let mut steps: Vec<_> = by_hand.cloned().collect();
    for change in earlier.changes.iter().filter(|change| change.is_removal()) {
        let progress = earlier.earlier_runs.as_ref().map(|runs| runs.progress_of(change));
        if let Some(person) = change.account_before().and_then(Account::person)
            && progress != Some(Progress::Made)
        {
            let login = person.login();
            let step = format!("Take any role in this tenant away from {login}.");
            steps.push(
                ManualStep::new(login, change.action(), Place::ZIdentity, Goal::NoRole, step).about(person),
            );
        }
    }
    for step in steps {
        let message =
            "ZIdentity's admins cannot be read, so the admin whom an earlier run was to remove may remain";
        let problem = Problem::unfinished("removal-unverified", message);
        planner.report(step.login(), problem.with_hint("Run this again as a caller who can read ZIdentity."));
        planner.conditions.manual.push(step);
    }
}

/// Whether `change` removes an account that has another login now, or that is not seen and is not known to be gone.
fn may_still_stand(change: &Change, earlier: &SavedPlan, tenant: &Tenant) -> bool {
    let progress = earlier.earlier_runs.as_ref().map(|runs| runs.progress_of(change));
    let id = change.before().and_then(Record::id);
    let is_listed = || id.is_some() && tenant.accounts().iter().any(|account| account.id() == id);
    // ZIdentity takes only human admins out of ZIA's list.
    let could_be_hidden = change.account_before().is_none_or(|account| account.kind() == AccountKind::Admin)
        || tenant.completeness().gaps().iter().any(|gap| !gap.is_about_zidentity());
    let is_unseen = progress != Some(Progress::Made)
        && could_be_hidden
        && matches!(tenant.look_up(change.subject()), Lookup::Unseen(_));
    change.is_removal() && (is_unseen || is_listed())
}

/// Whether an earlier run sent the removal that `intent` asks for, and the account may now be hidden and not gone.
fn is_unconfirmed(change: &Change, intent: &Intent, earlier: &SavedPlan, tenant: &Arc<Tenant>) -> bool {
    change.is_removal()
        && was_begun(change, earlier)
        && matches!(tenant.look_up(change.subject()), Lookup::Unseen(_))
        && has_carried_out(change, intent, tenant)
}

fn is_in_zidentity(change: &Change) -> bool {
    change.account_before().is_some_and(Account::is_in_zidentity)
}

impl SavedPlan {
    /// ZIdentity's ids for the people whom it was about.
    pub(super) fn people(&self) -> impl Iterator<Item = &str> {
        let by_hand = self.conditions.manual.iter().filter_map(|step| step.person.as_deref());
        let changed = self.changes.iter().filter_map(|change| change.account_before()?.person());
        by_hand.chain(changed.map(Person::id))
    }
}

fn has_zia_user(account: &Account) -> bool {
    account.kind() != AccountKind::Auditor && !account.is_in_zidentity()
}

impl Plan {
    /// Whether an account that an earlier run was to delete or convert is gone in the other way.
    pub(super) fn was_removed_otherwise(&self) -> bool {
        self.conditions.carried_out.iter().any(|change| {
            let Some(account) = change.account_before().filter(|account| has_zia_user(account)) else {
                return false;
            };
            (change.action() == Action::Delete) == self.tenant.user_of(account).is_some()
        })
    }
}

fn was_begun(change: &Change, earlier: &SavedPlan) -> bool {
    earlier.earlier_runs.as_ref().is_some_and(|runs| runs.progress_of(change) != Progress::NotBegun)
}

/// What has changed too much for the `rest` of the `earlier` plan to be made. An account that it was
/// to remove, and that is gone, is not among that, whoever has its login now.
fn stale_subjects<'p>(rest: &'p Plan, earlier: &SavedPlan) -> impl Iterator<Item = &'p str> + use<'p> {
    let removed: HashSet<_> = earlier
        .changes
        .iter()
        .filter(|change| is_replaced(change, &rest.tenant))
        .map(|change| text::fold(change.subject()))
        .collect();
    let stale = rest.problems.iter().filter(|problem| problem.is_error()).filter_map(Problem::subject);
    stale.filter(move |subject| !removed.contains(&text::fold(subject)))
}

/// Whether `new`, a change of the same record, settles all that `old` was for.
fn replaces(new: &Change, old: &Change) -> bool {
    new.is_removal()
        || (new.action() == old.action() && old.asked().iter().all(|field| new.asked().contains(field)))
}

fn leftover_warning(subject: &str) -> Problem {
    Problem::warning(
        "left-undone",
        "an earlier run of this job left a change to this record undone, and this run does not make it",
    )
    .with_subject(subject)
    .with_hint("If that change is still wanted, ask for it again.")
}

/// Whether `intent` would fail only because `change` has been made.
fn has_carried_out(change: &Change, intent: &Intent, tenant: &Arc<Tenant>) -> bool {
    let is = |target, actions: &[Action], name: &str| {
        let has_id = Id::parse(name).is_some_and(|id| change.before().and_then(Record::id) == Some(id));
        change.target() == target
            && actions.contains(&change.action())
            && (has_id || text::fold(change.subject()) == text::fold(name))
    };
    let changes_nothing = |update: Intent| {
        let plan = Plan::for_intents(&[update], Arc::clone(tenant));
        plan.changes().is_empty() && !plan.problems.iter().any(Problem::is_error)
    };
    match &intent.0 {
        Act::CreateAccount(spec) => {
            // Neither shows in a row of the list.
            let spec = AccountSpec { password: None, ..spec.without_password_login() };
            is(Target::Account, &[Action::Create], spec.login())
                && changes_nothing(Intent::update_account(spec))
        }
        // ZIdentity still shows the user, so what is left to do is planned afresh.
        Act::Offboard(..) if is_in_zidentity(change) => false,
        Act::ConvertAccount(AccountSpec { login, .. })
        | Act::Offboard(AccountSpec { login, .. }, ..)
        | Act::DeleteAccount(login) => {
            is(Target::Account, &[Action::Convert, Action::Delete], login)
                && !tenant.has_login(change.subject())
        }
        Act::CreateRole(spec) => {
            is(Target::Role, &[Action::Create], spec.name())
                && changes_nothing(Intent::update_role(spec.clone()))
        }
        Act::UpdateRole(spec) => {
            let Some(new_name) = &spec.rename else { return false };
            let mut renamed = spec.clone();
            renamed.name.clone_from(new_name);
            is(Target::Role, &[Action::Update], spec.name()) && changes_nothing(Intent::update_role(renamed))
        }
        Act::DeleteRole(name) => is(Target::Role, &[Action::Delete], name) && tenant.find_role(name).is_err(),
        Act::CreateUser(spec) => {
            is(Target::User, &[Action::Create], &spec.email) && tenant.user(&spec.email).is_some()
        }
        Act::UpdateAccount(_) | Act::SetPasswordExpiry { .. } => false,
    }
}

/// The folded logins and role names that an intent is about.
fn names_in(intent: &Intent, tenant: &Tenant) -> Vec<String> {
    let (given, found) = match &intent.0 {
        Act::CreateAccount(AccountSpec { login, .. })
        | Act::UpdateAccount(AccountSpec { login, .. })
        | Act::ConvertAccount(AccountSpec { login, .. })
        | Act::Offboard(AccountSpec { login, .. }, ..)
        | Act::DeleteAccount(login) => {
            (login.as_str(), tenant.find_account(login).ok().map(|account| account.login()))
        }
        Act::CreateRole(spec) | Act::UpdateRole(spec) => {
            (spec.name(), tenant.find_role(spec.name()).ok().map(|role| role.name()))
        }
        Act::DeleteRole(name) => (name.as_str(), tenant.find_role(name).ok().map(|role| role.name())),
        Act::CreateUser(spec) => (spec.email.as_str(), None),
        Act::SetPasswordExpiry { .. } => (Record::PASSWORD_EXPIRY, None),
    };
    [Some(given), found].into_iter().flatten().map(text::fold).collect()
}
