//! A plan kept for later, tied to its tenant and to the records that it saw.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::planner::Planner;
use super::progress::{EarlierRuns, Progress};
use super::{Conditions, Fingerprints, Plan};
use crate::change::{Change, Target, Write, ZiaWrite, stale};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{AccountField, Field, Id, Record, Role, RoleRef};
use crate::snapshot::{Tenant, TenantId};
use crate::stored::check_format;
use crate::{text, words};

const FORMAT: &str = "zia-plan";
const VERSION: u64 = 1;

/// A plan as it is stored. It serializes as the plan file, and holds no password.
///
/// ```
/// use zia_model::{Intent, Plan, SavedPlan};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let plan = Plan::for_intents(&[Intent::delete_account("jo@example.com")], tenant.clone());
/// let file = serde_json::to_string(&plan.save())?;
///
/// // Later, against the tenant as it is then.
/// let plan = Plan::for_saved(&SavedPlan::parse(&file)?, tenant);
/// assert_eq!(plan.changes()[0].subject(), "jo@example.com");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedPlan {
    format: String,
    version: u64,
    tenant: TenantId,
    pub(super) changes: Vec<Change>,
    #[serde(flatten)]
    pub(super) conditions: Conditions,
    seen_accounts: Fingerprints,
    seen_roles: Fingerprints,
    /// Who was shown to hold each role that the plan widens.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    seen_holders: BTreeMap<String, BTreeSet<String>>,
    #[serde(skip)]
    pub(super) earlier_runs: Option<EarlierRuns>,
    #[serde(skip)]
    today: Option<Date>,
}

impl SavedPlan {
    /// Reads a plan file.
    ///
    /// # Errors
    ///
    /// If the text is damaged, is not a saved plan, or has a newer format version.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let document: Option<Value> = serde_json::from_str(text).ok();
        check_format(document.as_ref(), FORMAT, VERSION, "saved plan")?;
        serde_json::from_value(document.unwrap_or_default()).map_err(|error| {
            Problem::invalid("damaged-file", format!("the saved plan is damaged: {error}"))
                .with_advice(Advice::SavePlanAgain)
        })
    }

    /// Says that an earlier run of this plan was cut short, so that changes which are already in
    /// place count as done instead of making the plan stale.
    #[must_use]
    pub fn resumed(mut self) -> Self {
        self.earlier_runs.get_or_insert_with(EarlierRuns::unknown);
        self
    }

    /// Says what day it is, unless that has been said. A plan is stale once an entry of its roster
    /// has expired.
    #[must_use]
    pub fn as_of(self, today: Date) -> Self {
        Self { today: self.today.or(Some(today)), ..self }
    }

    getters! {
        /// The tenant that it was made for.
        ref tenant: &TenantId;
    }
}

impl Plan {
    /// The plan in its stored form.
    pub fn save(&self) -> SavedPlan {
        let seen_account = |login: &String| (login.clone(), account_fingerprint(&self.tenant, login));
        let is_changed = |name: &str| {
            self.changes.iter().any(|change| change.target() == Target::Role && change.subject() == name)
        };
        let involved = self
            .changes
            .iter()
            .flat_map(|change| [change.account_before(), change.account_after()])
            .flatten();
        let mut roles: Vec<_> =
            involved.filter_map(|account| Some(self.tenant.role_of(account)?.name())).collect();
        roles.sort_unstable();
        roles.dedup();
        SavedPlan {
            format: FORMAT.to_owned(),
            version: VERSION,
            tenant: self.tenant.id(),
            changes: self.whole_changes(),
            conditions: self.conditions.clone(),
            seen_accounts: self.conditions.untouched.iter().map(seen_account).collect(),
            seen_roles: roles
                .into_iter()
                .filter(|name| !is_changed(name))
                .map(|name| (name.to_owned(), role_fingerprint(&self.tenant, name)))
                .collect(),
            seen_holders: self.holders_of_widened_roles(),
            earlier_runs: None,
            today: None,
        }
    }

    /// Brings a saved plan back against the tenant as it is now. The rules refuse it if the
    /// tenant is another, or if a record that it saw has changed.
    pub fn for_saved(saved: &SavedPlan, tenant: impl Into<Arc<Tenant>>) -> Self {
        let mut plan = Self::build(tenant.into(), |planner| {
            let tenant = planner.tenant;
            if let Err(problem) = saved.tenant.ensure_same(&tenant.id(), "plan") {
                return planner.problems.push(problem);
            }
            planner.conditions = saved.conditions.clone();
            planner.conditions.is_roster = true;
            planner.drop_steps_made();
            for (login, last_day) in &saved.conditions.expiring {
                if saved.today.is_some_and(|today| today > *last_day) {
                    planner.problems.push(stale(login, &format!("access ended on {last_day},")));
                }
            }
            for login in std::mem::take(&mut planner.conditions.unverified) {
                planner.note_not_found(&login);
            }
            for login in saved.seen_accounts.keys().filter(|login| !tenant.has_login(login)) {
                planner.person(login);
            }
            let accounts = saved
                .seen_accounts
                .iter()
                .filter(|(login, seen)| account_fingerprint(tenant, login) != **seen);
            let roles =
                saved.seen_roles.iter().filter(|(name, seen)| role_fingerprint(tenant, name) != **seen);
            planner
                .problems
                .extend(accounts.chain(roles).map(|(subject, _)| stale(subject, "this record changed")));
            for change in &saved.changes {
                planner.revive(change, saved.earlier_runs.as_ref());
            }
        });
        for (role, holders) in plan.holders_of_widened_roles() {
            for newcomer in saved.seen_holders.get(&role).iter().flat_map(|seen| holders.difference(seen)) {
                plan.problems.push(stale(&role, &format!("{newcomer} was given this role")));
            }
        }
        plan
    }

    fn holders_of_widened_roles(&self) -> BTreeMap<String, BTreeSet<String>> {
        let widened = self
            .changes
            .iter()
            .filter(|change| change.before().is_some() && change.own_effect().has_gains())
            .filter_map(Change::role_after);
        let holders =
            |role: &Role| self.holders_after(role).map(|account| text::fold(account.login())).collect();
        widened.map(|role| (role.name().to_owned(), holders(role))).collect()
    }
}

impl Planner<'_> {
    fn revive(&mut self, saved: &Change, earlier_runs: Option<&EarlierRuns>) {
        let progress = earlier_runs.map(|runs| runs.progress_of(saved));
        match &saved.write {
            _ if progress == Some(Progress::Overtaken) => {
                self.problems.push(stale(saved.subject(), "another run removed this admin's access"));
            }
            Write::Zia(write) => self.revive_zia_write(write, progress),
            // Whoever made it, as a linked tenant's run can, it is no news to a job that has begun.
            Write::Groups(change) if progress.is_some() && self.has_reached(&change.route) => {}
            Write::Groups(change) => {
                self.revive_group_change(&change.route, progress.unwrap_or(Progress::NotBegun))
            }
        }
    }

    fn has_reached(&self, route: &crate::change::Route) -> bool {
        let crate::snapshot::Lookup::Found(person) = self.tenant.look_up_user(route.person.id()) else {
            return false;
        };
        route.is_met_by(person) && !person.has_same_roles(route.person.roles())
    }

    fn revive_zia_write(&mut self, saved: &ZiaWrite, progress: Option<Progress>) {
        let subject = saved.edit.subject();
        let is_resumed = progress.is_some();
        let was_made = progress == Some(Progress::Made);
        // The file's word for a role's rank and type is not trusted; the tenant's is.
        let mut write = saved.clone();
        if let Some(account) = write.edit.account_after_mut()
            && saved.writes(AccountField::Role)
        {
            match account.role().and_then(|held| self.roles.held_as(held)) {
                Some(role) => *account = account.with_role(role),
                None => return self.problems.push(stale(subject, "the new role was deleted")),
            }
        }
        write.prior_user = None;
        if write.new_user.is_some() {
            if self.user_exists(subject) {
                write.new_user = None;
            }
            write = write.with_prior_user(self.tenant.user(subject));
        }
        let edit = &write.edit;
        let current = self.current(edit.record());
        let mentions_password_login = [edit.account_before(), edit.account_after()]
            .into_iter()
            .flatten()
            .any(|account| account.password_login().is_some());
        if mentions_password_login && let Some(Record::Account(account)) = &current {
            self.need_whole(account);
        }

        let is_done = |current: &Record| {
            edit.after().is_some_and(|after| after.account().is_some() == current.account().is_some())
                && write.discrepancies(current).is_empty()
        };
        let outcome = match (edit.before(), current) {
            (_, Some(current)) if was_made && is_done(&current) => return,
            // Someone has since taken it back, and may have had a reason.
            (None, None) | (Some(_), Some(_)) if was_made => Err(stale(subject, "the change was reverted")),
            (None, None) => Ok(write.clone()),
            (Some(before), Some(current))
                if before.id() == current.id() && before.differences(&current).is_empty() =>
            {
                write.refreshed(current)
            }
            (_, Some(current)) if is_resumed && is_done(&current) => return,
            // A role's edit can be made in two steps.
            (Some(before), Some(current @ Record::Role(_)))
                if is_resumed
                    && before.differences(&current).iter().all(|field| write.asked.contains(field)) =>
            {
                write.refreshed(current)
            }
            (Some(_), None) if is_resumed && edit.is_removal() && edit.account_after().is_none() => {
                return self.note_not_found(subject);
            }
            (Some(_), None) if is_resumed && edit.after().is_none() => return,
            (Some(_), None) => Err(stale(subject, "this record disappeared")),
            (None, Some(_)) => Err(stale(subject, "this record was created")),
            (Some(_), Some(_)) => Err(stale(subject, "this record changed")),
        };
        match outcome {
            Ok(write) => self.add(write),
            Err(problem) => self.problems.push(problem),
        }
    }

    /// The tenant's present version of a record from a file.
    pub(super) fn current(&mut self, record: &Record) -> Option<Record> {
        match record {
            Record::Account(account) => self.tenant.account(account.login()).cloned().map(Record::Account),
            Record::Role(role) => {
                let same = RoleRef::of(role);
                self.tenant.roles().iter().find(|role| same.refers_to(role)).cloned().map(Record::Role)
            }
            Record::User(user) => self.user_exists(user.email()).then(|| record.clone()),
            Record::PasswordExpiry(_) => self.password_expiry().cloned().map(Record::PasswordExpiry),
        }
    }
}

fn account_fingerprint(tenant: &Tenant, login: &str) -> Option<String> {
    tenant.account(login).map(|account| fingerprint(&Record::Account(account.clone())))
}

fn role_fingerprint(tenant: &Tenant, name: &str) -> Option<String> {
    let role = tenant.roles().iter().find(|role| text::fold(role.name()) == text::fold(name))?;
    Some(fingerprint(&Record::Role(role.clone())))
}

/// An account's fields are fixed here, so that stored fingerprints stay true when one is added.
/// Password login is not among them, since one read may show it and the next not.
fn fingerprint(record: &Record) -> String {
    use AccountField as Of;
    let fields = match record {
        Record::Account(_) => {
            [Of::Name, Of::Email, Of::Role, Of::Scope, Of::Disabled, Of::ExecApp, Of::Comments]
                .map(Field::Account)
                .to_vec()
        }
        _ => record.fields(),
    };
    let lines = fields.iter().filter_map(|field| Some(format!("{field}={}\n", record.value(field)?.key)));
    words::digest(&format!("{}\n{}", record.id().map_or(0, Id::get), lines.collect::<String>()))
}
