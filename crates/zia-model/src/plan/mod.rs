//! The difference between a tenant and what is wanted of it.

mod accounts;
pub(crate) mod closing;
mod entities;
mod gains;
mod groups;
pub mod journal;
mod leavers;
pub(crate) mod linked;
mod manual;
mod needs;
mod new_holders;
mod offboarding;
mod order;
mod people;
pub(crate) mod planner;
mod progress;
mod rebase;
mod repairs;
mod resume;
mod roles;
mod roster;
mod run_record;
mod saved;
pub(crate) mod standing;
mod stored_groups;
mod undo;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use jiff::civil::Date;
pub use manual::{ManualStep, Place};
pub use needs::{Needs, Reads};
pub use offboarding::{Leaver, NotFound, OffboardResult, Offboarding};
pub(crate) use planner::Planner;
pub use progress::EarlierRuns;
pub use repairs::{Finding, UncheckedChange};
pub use resume::{EarlierRequest, Intents};
pub use roster::PlanOptions;
pub(crate) use run_record::Ending;
pub use run_record::RunRecord;
pub use saved::SavedPlan;

use crate::change::{Change, PasswordNeed, Write};
use crate::problem::Problem;
use crate::records::{Access, Account, AccountKind, Comparison, Identity, Password, Rank, Role};
use crate::snapshot::{RoleList, Tenant};
use crate::text;
use crate::wanted::{Intent, Origin};

/// Changes to make, together with the snapshot that they were worked out from.
///
/// Making a plan never fails. Whatever was wrong with the request stays in the plan, and comes
/// out with everything else when the [`Rules`](crate::Rules) check it.
///
/// ```
/// use zia_model::{AccountSpec, Intent, Plan};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let joiner = AccountSpec::new("kim@example.com").name("Sample Joiner").role("Help Desk");
/// let plan = Plan::for_intents(&[Intent::create_account(joiner)], tenant);
///
/// for change in plan.changes() {
///     println!("{} {}: gains {:?}", change.action(), change.subject(), plan.gains(change));
/// }
/// assert_eq!(plan.accounts_after().count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan {
    tenant: Arc<Tenant>,
    changes: Vec<Change>,
    prerequisites: Vec<Vec<usize>>,
    roles_after: RoleList,
    /// How many accounts will hold each role, by its key.
    holders: OnceLock<HashMap<String, usize>>,
    change_by_account: HashMap<Identity, usize>,
    pub(crate) needs: Needs,
    pub(crate) problems: Vec<Problem>,
    pub(crate) conditions: Conditions,
    origins: HashMap<String, Origin>,
}

/// What a plan promised beyond its changes. It is saved with them.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(crate) struct Conditions {
    protected: Vec<String>,
    /// Whether the limit on removals applies. It does not to accounts named one by one.
    pub(crate) is_bulk: bool,
    pub(crate) max_removals: Option<usize>,
    unmentioned: Vec<String>,
    unverified: Vec<String>,
    /// The last day of each entry that has yet to expire. After it, the plan is stale.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    expiring: BTreeMap<String, Date>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    manual: Vec<ManualStep>,
    /// The member files that each change comes from, by folded login.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    sources: BTreeMap<String, String>,
    /// What earlier runs of an unfinished job did, and this plan's intents ask for again.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    carried_out: Vec<Change>,
    /// Whether `protected` is a roster's, and so should name accounts that exist.
    #[serde(skip)]
    pub(crate) is_roster: bool,
    /// The same for a roster that is only consulted.
    #[serde(skip)]
    pub(crate) consults_roster: bool,
    /// Logins that the roster mentions and the plan leaves alone.
    #[serde(skip)]
    untouched: Vec<String>,
    /// Logins that were named as leavers, whether or not that takes a change.
    #[serde(skip)]
    pub(crate) leavers: Vec<String>,
}

impl Plan {
    /// Plans acts that were each asked for by name.
    pub fn for_intents(intents: &[Intent], tenant: impl Into<Arc<Tenant>>) -> Self {
        Self::build(tenant.into(), |planner| {
            for intent in intents {
                planner.intend(intent);
            }
        })
    }

    pub(crate) fn build(tenant: Arc<Tenant>, fill: impl FnOnce(&mut Planner<'_>)) -> Self {
        let mut planner = Planner::new(&tenant);
        fill(&mut planner);
        planner.hold_back_widened_roles();
        planner.need_super_admin_logins();
        planner.name_other_accounts();
        planner.warn_of_unchecked();
        let Planner { changes, roles, problems, needs, conditions, origins, .. } = planner;
        let mut plan = Self {
            tenant: Arc::clone(&tenant),
            changes,
            prerequisites: Vec::new(),
            roles_after: roles,
            holders: OnceLock::new(),
            change_by_account: HashMap::new(),
            needs: Needs(needs),
            problems,
            conditions,
            origins,
        };
        plan.put_in_order();
        plan
    }

    /// The same plan with only the changes that it `keeps`, and whatever `add` adds.
    fn rebuilt(&self, keeps: impl Fn(&Change) -> bool, add: impl FnOnce(&mut Planner<'_>)) -> Self {
        let rebuilt = Self::build(Arc::clone(&self.tenant), |planner| {
            planner.conditions = self.conditions.clone();
            planner.origins.clone_from(&self.origins);
            for change in self.whole_changes().into_iter().filter(keeps) {
                planner.add(change);
            }
            add(planner);
        });
        Self { problems: self.problems.clone(), ..rebuilt }
    }

    getters! {
        /// The snapshot that it was made from.
        ref tenant: &Tenant;
        /// The changes, each after those that it depends on.
        ref changes: &[Change];
        /// What the snapshot lacked. Add it to the tenant and plan again.
        ref needs: &Needs;
        /// The roles as they will be.
        ref roles_after: &[Role];
    }

    /// Logins that it may not remove, disable or demote.
    pub fn protected(&self) -> &[String] {
        &self.conditions.protected
    }

    /// Logins that the roster does not mention and that stay as they are.
    pub fn unmentioned(&self) -> &[String] {
        &self.conditions.unmentioned
    }

    /// Logins that should be gone, were not seen, and could be hidden.
    pub fn unverified(&self) -> &[String] {
        &self.conditions.unverified
    }

    /// The member files that have this login, or that none has it, if that is why it changes.
    pub fn source_of(&self, login: &str) -> Option<&str> {
        self.conditions.sources.get(&text::fold(login)).map(String::as_str)
    }

    /// The positions of the changes that must succeed before the one at `index`.
    pub fn prerequisites(&self, index: usize) -> &[usize] {
        self.prerequisites.get(index).map_or(&[], Vec::as_slice)
    }

    /// Lets it remove or disable up to `count` accounts, in place of a quarter of them.
    #[must_use]
    pub fn with_max_removals(mut self, count: usize) -> Self {
        self.conditions.max_removals = Some(count);
        self
    }

    /// Asks `source` for a password for each change that could use one and has none.
    pub fn supply_passwords(&mut self, mut source: impl FnMut(&Change) -> Option<Password>) {
        for change in self.changes.iter_mut().filter(|change| change.password_need() != PasswordNeed::None) {
            let password = source(change);
            if let Write::Zia(write) = &mut change.write {
                write.set_password(password);
            }
        }
    }

    /// The visible accounts as they will be.
    pub fn accounts_after(&self) -> impl Iterator<Item = &Account> {
        let existing = self.tenant.accounts().iter().filter_map(|account| self.account_after(account));
        let created =
            self.changes.iter().filter(|change| change.before().is_none()).filter_map(Change::account_after);
        existing.chain(created)
    }

    /// An existing account as it will be; none if the plan deletes or converts it.
    pub fn account_after<'a>(&'a self, account: &'a Account) -> Option<&'a Account> {
        match self.change_of(account) {
            Some(change) => change.account_after(),
            None => Some(account),
        }
    }

    /// The role that `account` refers to, as it will be.
    pub fn role_after(&self, account: &Account) -> Option<&Role> {
        self.roles_after.held_as(account.role()?)
    }

    /// The rank that `account` has once the plan's role changes are made.
    pub fn rank_after(&self, account: &Account) -> Option<Rank> {
        if account.kind() == AccountKind::Auditor {
            return None;
        }
        let planned = self.role_after(account).and_then(Role::rank);
        if planned == self.tenant.role_of(account).and_then(Role::rank) {
            self.tenant.rank_of(account)
        } else {
            planned
        }
    }

    pub(crate) fn access_after(&self, account: &Account) -> Access {
        let roles = self
            .tenant
            .roles_of(account)
            .into_iter()
            .filter_map(|role| self.roles_after.held_as(&crate::records::RoleRef::of(role)));
        let mut access =
            Access::of(account, self.role_after(account), self.rank_after(account)).with_roles(roles);
        if self.change_of(account).is_some_and(Change::sets_password) {
            access.has_password = Some(true);
        }
        access
    }

    /// How the plan changes an existing account, directly or through its role; none if it goes.
    pub(crate) fn effect_on(&self, account: &Account) -> Option<Comparison> {
        Some(Comparison::of_accounts(
            &self.tenant.access_of(account),
            &self.access_after(self.account_after(account)?),
        ))
    }

    fn change_of(&self, account: &Account) -> Option<&Change> {
        self.change_by_account.get(&account.key()?).map(|&index| &self.changes[index])
    }

    /// Points a problem at the roster entry that it is about.
    pub(crate) fn locate(&self, problem: Problem) -> Problem {
        let origin = problem.subject().and_then(|subject| self.origins.get(&text::fold(subject)));
        crate::wanted::roster::at(problem.location().or_else(|| origin?.locate(problem.field())), problem)
    }
}

/// Short, stable fingerprints of records, by login or role name.
type Fingerprints = BTreeMap<String, Option<String>>;
