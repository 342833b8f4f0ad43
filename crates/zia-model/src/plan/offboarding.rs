//! Taking one person's access away, and what counts as their being gone.

use jiff::civil::Date;
use std::sync::Arc;

use super::{Ending, Plan, RunRecord};
use crate::change::Write;
use crate::problem::Problem;
use crate::records::{Account, Person};
use crate::snapshot::{Lookup, Tenant, Unseen};
use crate::wanted::{AccountSpec, Intent, Means, Removal, Roster, StandingRoster};

/// A request to take one person's access to a tenant away.
#[derive(Clone, Debug)]
pub struct Offboarding {
    login: String,
    removal: Removal,
    groups: Vec<String>,
    may_be_absent: bool,
    means: Means,
}

impl Offboarding {
    /// Removes the account with this login or id in this way.
    pub fn new(login_or_id: impl Into<String>, removal: Removal) -> Self {
        Self {
            login: login_or_id.into(),
            removal,
            groups: Vec::new(),
            may_be_absent: false,
            means: Means::default(),
        }
    }

    /// The groups that a converted user is left in, in place of its present ones.
    #[must_use]
    pub fn with_groups(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { groups: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Whether the tenant need not know the person, as when one of many is tried. By default that
    /// is an error, since the login may be misspelt.
    #[must_use]
    pub fn with_absence_allowed(self, may_be_absent: bool) -> Self {
        Self { may_be_absent, ..self }
    }

    /// Takes an admin in ZIdentity out of the groups that `roster` names, and honours its protected logins. It
    /// is a warning if the roster, as of `today`, would bring the person back.
    #[must_use]
    pub fn with_roster(mut self, roster: Roster, today: Date) -> Self {
        self.means.roster = Some(StandingRoster::new(roster, today));
        self
    }

    /// Whether a user whom ZIdentity itself hosts is disabled there. That ends their use of every Zscaler
    /// service, also as an end user, and the plan's warnings name each.
    #[must_use]
    pub fn with_identity_disabled(mut self, is_disabled: bool) -> Self {
        self.means.disables_identity = is_disabled;
        self
    }

    getters! {
        /// The login or id that it was made with.
        ref login: &str;
        /// How the access is taken away.
        copy removal: Removal;
    }
}

/// How an [`Offboarding`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OffboardResult {
    /// The account was disabled.
    Disabled,
    /// The admin became an ordinary user.
    Converted,
    /// The account was deleted.
    Deleted,
    /// It was disabled before.
    AlreadyDisabled,
    /// ZIdentity shows that the person has no role here, or another run removed the account first.
    AlreadyRemoved,
    /// The tenant does not know the person.
    NoSuchAdmin,
    /// Only a person can take the access away, and has yet to.
    Manual,
    /// The change was not attempted.
    Skipped,
    /// The change failed or was refused.
    Failed,
}

words!(OffboardResult {
    Disabled => "disabled",
    Converted => "converted",
    Deleted => "deleted",
    AlreadyDisabled => "already-disabled",
    AlreadyRemoved => "already-removed",
    NoSuchAdmin => "no-such-admin",
    Manual => "manual",
    Skipped => "skipped",
    Failed => "failed",
});

impl OffboardResult {
    /// Whether the tenant's saved state gives this login no access. The run's report says whether
    /// that has been activated.
    pub fn is_gone(self) -> bool {
        match self {
            Self::Disabled
            | Self::Converted
            | Self::Deleted
            | Self::AlreadyDisabled
            | Self::AlreadyRemoved
            | Self::NoSuchAdmin => true,
            Self::Manual | Self::Skipped | Self::Failed => false,
        }
    }
}

/// An offboarding in the hands of a job.
#[derive(Clone, Copy, Debug)]
pub struct Leaver<'a> {
    /// What was asked.
    pub offboarding: &'a Offboarding,
    /// Whether an earlier run began the job, and so knew the login.
    pub is_resumed: bool,
    /// Whether that run kept ZIdentity's id for the person, by which a new login would have been found.
    pub knew_person: bool,
}

/// Why there is nothing to run.
#[derive(Debug)]
pub enum NotFound {
    /// The login is wrong.
    BadLogin(Problem),
    /// The person may have an account all the same.
    MayKeepAccess(Problem),
}

impl Leaver<'_> {
    /// What to plan.
    pub fn intent(offboarding: &Offboarding) -> Intent {
        let spec = AccountSpec::new(&offboarding.login).groups(&offboarding.groups);
        Intent(crate::wanted::Act::Offboard(spec, offboarding.removal, offboarding.means.clone()))
    }

    /// ZIdentity's id for the person whom an `earlier` plan of the job was to remove.
    pub fn person_in(earlier: &super::SavedPlan) -> Option<&str> {
        earlier.people().next()
    }

    /// The same request for the ZIdentity user with this `id`, if they now have another login. If the old
    /// one has passed to another user, there is no telling who is meant, and the job's plan says so.
    pub fn following(offboarding: &Offboarding, id: &str, tenant: &Tenant) -> Option<Offboarding> {
        let Lookup::Found(person) = tenant.look_up_user(id) else { return None };
        let old = offboarding.login();
        // It is still theirs, or has passed on.
        if let Lookup::Found(_) = tenant.look_up_person(old) {
            return None;
        }
        let has_access = !person.has_no_role() && person.enabled != Some(false);
        let is_renamed = crate::text::fold(person.login()) != crate::text::fold(old);
        if !is_renamed || (!has_access && tenant.has_login(old)) {
            return None;
        }
        let roster = offboarding.means.roster.as_ref().map(|roster| roster.after_rename(old, person.login()));
        let means = Means { roster, ..offboarding.means.clone() };
        Some(Offboarding { login: person.login().to_owned(), means, ..offboarding.clone() })
    }

    /// Says that `plan` is for the person whom an earlier run knew by the login that was `asked` for.
    pub fn followed(&self, mut plan: Plan, asked: &Offboarding) -> Plan {
        let message = format!(
            "an earlier run of this job was about the person who is now {}, and so is this one",
            self.offboarding.login()
        );
        let problem = if plan.tenant().account(asked.login()).is_some_and(|account| !account.is_disabled()) {
            Problem::unfinished("login-reused", message).with_hint(
                "ZIA has an enabled account with the old login. If it is to go too, run this once more.",
            )
        } else {
            Problem::warning("login-reused", message)
        };
        plan.problems.push(problem.with_subject(asked.login()));
        plan
    }

    /// The plan to run, given the one for its intent.
    pub fn plan_to_run(&self, plan: Plan) -> Result<Plan, NotFound> {
        let login = self.offboarding.login();
        let Err(miss) = plan.tenant().find_account(login) else { return Ok(plan) };
        // It is about their groups or their user.
        if plan.changes().iter().any(|change| {
            matches!(change.write, Write::Groups(_))
                && crate::text::fold(change.subject()) == crate::text::fold(login)
        }) {
            return Ok(plan);
        }
        let Offboarding { removal, means, .. } = self.offboarding;
        let nothing = || {
            Plan::build(Arc::clone(&plan.tenant), |planner| {
                planner.note_offboarding(login, *removal, means);
                planner.note_leaver(login);
                planner.offboard_user_without_role(login, means);
            })
        };
        let others = plan.other_accounts(login);
        // An earlier run of the job has removed it.
        let was_removed = self.is_resumed && !plan.problems.iter().any(Problem::is_error);
        match plan.tenant().look_up(login) {
            Lookup::Found(_) => Ok(plan),
            // The plan says why it does nothing, as when the login has passed to another user.
            Lookup::Absent if was_removed && plan.problems.iter().any(Problem::leaves_work_undone) => {
                Ok(plan)
            }
            Lookup::Absent if others.is_empty() && self.has_no_role(plan.tenant()) => Ok(nothing()),
            Lookup::Absent | Lookup::Unseen(_) if was_removed => Ok(plan),
            Lookup::Unseen(Unseen::Hidden(_)) => Err(NotFound::MayKeepAccess(miss)),
            Lookup::Absent | Lookup::Unseen(Unseen::Ambiguous) if !others.is_empty() => {
                let message = format!(
                    "{miss}, but it is the email address of {}, which stays enabled",
                    others.join(", ")
                );
                let problem = Problem::invalid("other-account", message);
                Err(NotFound::MayKeepAccess(
                    problem.with_hint("If that account is the same person's, offboard it by its own login."),
                ))
            }
            Lookup::Absent if self.offboarding.may_be_absent => Ok(nothing()),
            Lookup::Absent | Lookup::Unseen(Unseen::Ambiguous) => Err(NotFound::BadLogin(miss)),
        }
    }

    /// The account as `plan` found it.
    pub fn account<'p>(&self, plan: &'p Plan) -> Option<&'p Account> {
        match plan.tenant().look_up(self.offboarding.login()) {
            Lookup::Found(account) => Some(account),
            Lookup::Absent | Lookup::Unseen(_) => None,
        }
    }

    /// The highest role that they held. That of an admin in ZIdentity comes before that of an auditor with their login.
    pub fn role<'p>(&self, plan: &'p Plan) -> Option<&'p str> {
        let account = self.account(plan)?;
        Some(plan.tenant().person_beside(account.login()).unwrap_or(account).role()?.name())
    }

    /// Their ZIdentity user as `plan` found it.
    pub fn person<'p>(&self, plan: &'p Plan) -> Option<&'p Person> {
        match plan
            .tenant()
            .look_up_person(self.account(plan).map_or(self.offboarding.login(), Account::login))
        {
            Lookup::Found(person) => Some(person),
            Lookup::Absent | Lookup::Unseen(_) => None,
        }
    }

    /// Whether they are known to have no ZIdentity user, and so no role beyond this tenant that zia could see.
    pub fn has_no_user(&self, plan: &Plan) -> bool {
        plan.tenant().look_up_person(self.account(plan).map_or(self.offboarding.login(), Account::login))
            == Lookup::Absent
    }

    /// The enabled accounts that share the person's email address.
    pub fn other_accounts(&self, plan: &Plan) -> Vec<String> {
        plan.other_accounts(self.account(plan).map_or(self.offboarding.login(), Account::login))
    }

    /// How it ended. A plan that was refused has no `run`.
    pub fn result(&self, plan: &Plan, run: Option<&RunRecord>) -> OffboardResult {
        let Some(run) = run else { return OffboardResult::Failed };
        let is_in_zia = self.account(plan).is_some_and(|account| !account.is_in_zidentity());
        let person = if is_in_zia { None } else { self.person(plan) };
        let done = match self.offboarding.removal {
            // The user stays, however the removal was asked for.
            _ if person
                .is_some_and(|person| self.offboarding.means.disables_identity && person.is_hosted()) =>
            {
                OffboardResult::Disabled
            }
            _ if person.is_some() && self.offboarding.means.roster.is_some() => OffboardResult::Converted,
            Removal::Disable => OffboardResult::Disabled,
            Removal::Convert => OffboardResult::Converted,
            Removal::Delete => OffboardResult::Deleted,
        };
        let was_changed_before = self.is_resumed && run.journal.is_some();
        let is_user_disabled = person.is_some_and(|person| person.enabled == Some(false));
        let endings = || run.changes.iter().map(|(_, ending)| ending);
        match endings().find(|ending| **ending != Ending::Done).or(endings().next()) {
            Some(Ending::Failed(_)) => OffboardResult::Failed,
            Some(Ending::Skipped) => OffboardResult::Skipped,
            Some(Ending::Done) | None if !plan.manual().is_empty() => OffboardResult::Manual,
            Some(Ending::Done) if plan.problems.iter().any(Problem::leaves_work_undone) => {
                OffboardResult::Failed
            }
            Some(Ending::Done) => done,
            None if plan.problems.iter().any(Problem::leaves_work_undone) => OffboardResult::Failed,
            None if plan.was_removed_otherwise() => OffboardResult::AlreadyRemoved,
            // An earlier run made the change. In ZIdentity it may have had other means, so the user's state tells.
            None if was_changed_before && is_user_disabled && self.offboarding.means.disables_identity => {
                OffboardResult::Disabled
            }
            None if was_changed_before && person.is_none() => done,
            None if self.account(plan).is_some() => OffboardResult::AlreadyDisabled,
            None if self.has_no_role(plan.tenant()) => OffboardResult::AlreadyRemoved,
            None if !plan.conditions.carried_out.is_empty() => OffboardResult::AlreadyRemoved,
            None => OffboardResult::NoSuchAdmin,
        }
    }

    /// A login that ZIdentity lacks may be misspelt, or changed, unless an earlier run knew its user.
    fn has_no_role(&self, tenant: &Tenant) -> bool {
        let login = self.offboarding.login();
        let is_known = self.knew_person || matches!(tenant.look_up_person(login), Lookup::Found(_));
        is_known && tenant.zidentity.has_cleared(login)
    }
}
