//! Taking a snapshot of the tenant, and planning against it.

use std::collections::BTreeSet;
use std::sync::Arc;

use futures_util::future::{try_join, try_join_all, try_join4, try_join5};
use futures_util::{StreamExt, TryStreamExt, stream};
use jiff::tz::Offset;
use zia_model::internal::Reads;
use zia_model::journal::Journal;
use zia_model::review::SignOff;
use zia_model::{
    Account, Completeness, Directory, Entity, Id, Intent, Plan, PlanOptions, Roster, SavedPlan, Tenant,
    Timestamp, User, text,
};

use super::{AccountQuery, Reader, if_known};
use crate::error::Error;

/// Enough reads in flight to use an endpoint's limit on a slow link.
pub(super) const READS_AT_ONCE: usize = 4;
/// The service allows 40 pages of users an hour. Past these, a creation finds out by trying.
const USER_PAGES_FOR_A_PLAN: usize = 8;

impl Reader {
    /// The accounts, the roles and the caller, read side by side.
    ///
    /// # Errors
    ///
    /// If any read fails, of ZIdentity too. What the service refuses to this caller is a gap in the
    /// tenant's completeness instead.
    pub async fn tenant(&self) -> Result<Tenant, Error> {
        let (tenant, has_people) = self.tenant_in_zia().await?;
        if has_people { self.identity().with_admins(tenant).await } else { Ok(tenant) }
    }

    /// What ZIA shows, and whether ZIdentity may have more admins.
    pub(super) async fn tenant_in_zia(&self) -> Result<(Tenant, bool), Error> {
        let everyone = AccountQuery::default();
        let (read, roles, caller, probe) =
            try_join4(self.account_rows(&everyone), self.known_roles(), self.caller(), self.probe()).await?;
        let caller = caller.with_api_role(self.api_role.clone()).completed_from(&read.rows, &roles);
        let completeness = read.judge(Completeness::of_all(&read.rows, &caller, probe.on_zidentity));
        let has_people = probe.on_zidentity || completeness.hides_all_admins();
        let tenant = Tenant::new(read.rows, roles)
            .with_name(&self.tenant_name)
            .with_caller(caller)
            .with_completeness(completeness);
        let tenant = match probe.settings {
            Some(settings) => tenant.with_password_expiry(settings),
            None => tenant,
        };
        Ok((tenant, has_people))
    }

    /// The tenant, for an export that is to be [merged with](Roster::merged_with) `earlier`. Where admins
    /// are in ZIdentity, it learns of each one whom that roster names and no list shows whether they are gone.
    ///
    /// # Errors
    ///
    /// If a read of ZIdentity fails or is refused.
    pub async fn look_up_entries(&self, tenant: Tenant, earlier: &Roster) -> Result<Tenant, Error> {
        let logins = earlier.admins().iter().map(|spec| text::fold(spec.login()));
        let missing = logins.filter(|login| login.contains('@') && tenant.account(login).is_none()).collect();
        self.identity().with_logins(tenant, &missing).await
    }

    /// Learns whether each account may use a password. Where the list does not settle that, it reads up
    /// to `limit` accounts by id. The service allows two such reads a second, and 1,000 an hour.
    ///
    /// # Errors
    ///
    /// If a read fails. Where one is refused, the answer stays unknown.
    pub async fn fill_in(&self, tenant: Tenant, limit: usize) -> Result<Tenant, Error> {
        let lacking = tenant.accounts().iter().filter(|account| account.password_login().is_none());
        let ids = lacking.filter_map(Account::id).collect();
        let in_use = directories_in(tenant.accounts());
        let (whole, lists) =
            try_join(self.whole_accounts(&tenant, &ids, limit), self.directories_if_known(&in_use)).await?;
        Ok(with_lists(with_accounts(tenant, whole), lists))
    }

    /// The accounts, with each sub-location that shares its name written with its parent.
    pub(super) async fn with_parents(&self, accounts: Vec<Account>) -> Result<Vec<Account>, Error> {
        if !directories_in(&accounts).contains(&Directory::Locations) {
            return Ok(accounts);
        }
        let lists = self.directories_if_known(&[Directory::Locations].into()).await?;
        Ok(with_lists(Tenant::new(accounts, Vec::new()), lists).accounts().to_vec())
    }

    /// Those of the lists that can be read, which tell apart names that are shared.
    async fn directories_if_known(&self, directories: &BTreeSet<Directory>) -> Result<Lists, Error> {
        let read = async |directory: &Directory| {
            Ok::<_, Error>(if_known(self.directory(*directory).await)?.map(|entities| (*directory, entities)))
        };
        Ok(try_join_all(directories.iter().map(read)).await?.into_iter().flatten().collect())
    }

    /// Plans acts that were each asked for by name.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read. What is wrong with the plan comes out when it is approved.
    pub async fn plan(&self, intents: &[Intent]) -> Result<Plan, Error> {
        self.plan_with(|tenant| Plan::for_intents(intents, tenant)).await
    }

    /// Plans whatever makes the tenant match `roster`.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read, or the roster names groups of a ZIdentity that is closed to the caller.
    pub async fn plan_roster(&self, roster: &Roster, options: &PlanOptions) -> Result<Plan, Error> {
        unless_closed(self.plan_with(|tenant| Plan::for_roster(roster, tenant, options)).await?)
    }

    /// Brings a saved plan back against the tenant as it is now.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read. What is wrong with the plan comes out when it is approved.
    pub async fn plan_saved(&self, saved: &SavedPlan) -> Result<Plan, Error> {
        let saved = saved.clone().as_of(Offset::UTC.to_datetime(Timestamp::now()).date());
        self.plan_with(|tenant| Plan::for_saved(&saved, tenant)).await
    }

    /// The same changes, against the tenant as it is now.
    pub(crate) async fn plan_again(&self, plan: &Plan) -> Result<Plan, Error> {
        self.plan_with(|tenant| plan.rebased(tenant)).await
    }

    /// The accounts and roles as they are now, for the caller of an `earlier` snapshot.
    pub(crate) async fn tenant_again(&self, earlier: &Tenant) -> Result<Tenant, Error> {
        let (read, roles) = try_join(self.account_rows(&AccountQuery::default()), self.known_roles()).await?;
        let tenant = Tenant::new(read.rows, roles).with_caller(earlier.caller().clone());
        self.identity().with_admins_again(tenant, earlier).await
    }

    /// Plans a review's decisions.
    ///
    /// # Errors
    ///
    /// As [`plan_roster`](Self::plan_roster).
    pub async fn plan_sign_off(&self, sign_off: &SignOff) -> Result<Plan, Error> {
        unless_closed(self.plan_with(|tenant| sign_off.plan(tenant)).await?)
    }

    /// The same after a thorough search for admins.
    pub(crate) async fn plan_sign_off_thoroughly(&self, sign_off: &SignOff) -> Result<Plan, Error> {
        let (tenant, _) = self.searched_thoroughly(self.tenant().await?).await?;
        unless_closed(self.plan_from(tenant, |tenant| sign_off.plan(tenant)).await?)
    }

    /// Plans the way back from a journal.
    ///
    /// # Errors
    ///
    /// If the tenant cannot be read. What is wrong with the plan comes out when it is approved.
    pub async fn plan_undo(&self, journal: &Journal) -> Result<Plan, Error> {
        self.plan_with(|tenant| Plan::for_undo(journal, tenant)).await
    }

    /// A first plan shows what the snapshot lacks, so that only that is fetched.
    pub(crate) async fn plan_with(&self, make: impl Fn(Arc<Tenant>) -> Plan) -> Result<Plan, Error> {
        self.plan_from(self.tenant().await?, make).await
    }

    async fn plan_from(&self, tenant: Tenant, make: impl Fn(Arc<Tenant>) -> Plan) -> Result<Plan, Error> {
        let mut tenant = Arc::new(tenant);
        let mut supplied = Reads::default();
        // What is fetched can change the plan, and so call for more. It does not do so for long.
        for _ in 0..3 {
            let draft = make(Arc::clone(&tenant));
            let needs = supplied.add(draft.needs());
            if needs == Reads::default() {
                return Ok(draft);
            }
            drop(draft);
            tenant = Arc::new(self.supply(Arc::unwrap_or_clone(tenant), &needs).await?);
        }
        Ok(make(tenant))
    }

    async fn supply(&self, mut tenant: Tenant, needs: &Reads) -> Result<Tenant, Error> {
        let to_compare = &needs.directories_to_compare - &needs.directories;
        let (directories, lists, accounts, by_id, by_email) = try_join5(
            try_join_all(needs.directories.iter().map(|directory| self.directory(*directory))),
            self.directories_if_known(&to_compare),
            self.whole_accounts(&tenant, &needs.whole_accounts, usize::MAX),
            each(needs.users_by_id.iter().copied().collect(), |id| self.user(id)),
            self.users_among(&needs.users_by_email),
        )
        .await?;
        tenant =
            with_lists(tenant, needs.directories.iter().copied().zip(directories).chain(lists).collect());
        if !needs.users_to_compare.is_empty() {
            let users = self.users_if_known(&needs.users_to_compare, tenant.accounts()).await;
            tenant = tenant.with_users(users.into_values().flatten());
        }
        if needs.password_expiry {
            tenant = tenant.with_password_expiry(self.password_expiry().await?);
        }
        self.identity()
            .supply(with_accounts(tenant, accounts).with_users(by_id).with_users(by_email), needs)
            .await
    }

    async fn users_among(&self, emails: &BTreeSet<String>) -> Result<Vec<User>, Error> {
        let is_wanted = |user: &User| emails.contains(&text::fold(user.email()));
        let has_all = |users: &[User]| users.iter().filter(|user| is_wanted(user)).count() >= emails.len();
        let read = self.user_pages(None, USER_PAGES_FOR_A_PLAN, has_all).await?;
        Ok(read.rows.into_iter().filter(is_wanted).collect())
    }
}

/// Nothing can be planned through the groups of a ZIdentity that could not be read.
fn unless_closed(plan: Plan) -> Result<Plan, Error> {
    match plan.zidentity_obstacle() {
        Some(problem) => Err(Error::ZIdentityClosed(problem.clone())),
        None => Ok(plan),
    }
}

fn directories_in(accounts: &[Account]) -> BTreeSet<Directory> {
    accounts.iter().filter_map(|account| account.scope()?.scope_type().directory()).collect()
}

type Lists = Vec<(Directory, Vec<Entity>)>;

fn with_lists(mut tenant: Tenant, lists: Lists) -> Tenant {
    for (directory, entities) in lists {
        tenant = tenant.with_directory(directory, entities);
    }
    tenant
}

fn with_accounts(mut tenant: Tenant, accounts: Vec<Account>) -> Tenant {
    for account in accounts {
        tenant = tenant.with_account(account);
    }
    tenant
}

/// Reads each id, leaving out those that the service will not show.
async fn each<T, F: Future<Output = Result<T, Error>>>(
    ids: Vec<Id>,
    read: impl Fn(Id) -> F,
) -> Result<Vec<T>, Error> {
    let found: Vec<_> =
        stream::iter(ids).map(read).buffered(READS_AT_ONCE).map(if_known).try_collect().await?;
    Ok(found.into_iter().flatten().collect())
}
