//! Gathering the evidence for an access review, including the admins that ZIdentity hides.

use std::collections::HashMap;

use super::paging::Rows;
use futures_util::future::join;
use futures_util::{StreamExt, stream};
use zia_model::internal::{Person, TenantExt, ZIdentity, counted};
use zia_model::review::{Evidence, UnlistedAdmin};
use zia_model::{Tenant, Timestamp, User, text};

use super::identity::USER_PAGES;
use super::snapshot::READS_AT_ONCE;
use super::{Reader, if_known, unless_denied};
use crate::error::Error;

/// Of the 1,000 reads by id that the service allows in an hour.
const ACCOUNT_READS: usize = 900;
/// Of ZIA's users, as a second source beside ZIdentity.
const PAGES_TO_COMPARE: usize = 2;

/// A tenant whose admins from ZIdentity have been held against ZIA's own flags.
struct Compared {
    tenant: Tenant,
    unlisted: Vec<UnlistedAdmin>,
    agrees: bool,
}

/// How far to go in looking for a tenant's admins in ZIdentity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Search {
    Usual,
    /// Through the entitlements of every user.
    Thorough,
}

impl Reader {
    /// The tenant with each account read whole, and on ZIdentity the admins that its list leaves
    /// out. Whatever could not be read is explained in the evidence's notes.
    ///
    /// # Errors
    ///
    /// As [`tenant`](Self::tenant), or if a later read fails. A refused read is a note instead.
    pub async fn evidence(&self, now: Timestamp) -> Result<Evidence, Error> {
        self.evidence_of(self.tenant().await?, now, Search::Usual).await
    }

    /// The same from a snapshot, so that other reads can go on beside it.
    pub(crate) async fn evidence_of(
        &self,
        tenant: Tenant,
        now: Timestamp,
        search: Search,
    ) -> Result<Evidence, Error> {
        let tenant = self.fill_in(tenant, ACCOUNT_READS).await?;
        let (tenant, unlisted) = match tenant.zidentity() {
            ZIdentity::Read(_) if search == Search::Thorough => self.searched_thoroughly(tenant).await?,
            ZIdentity::Read(_) => {
                let users = if_known(self.user_pages(None, PAGES_TO_COMPARE, |_| false).await)?;
                let compared = self.compare_with_flagged_users(tenant, users).await?;
                (compared.tenant, compared.unlisted)
            }
            ZIdentity::NotUsed | ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => {
                (tenant, Vec::new())
            }
        };
        let unread = tenant.lacking_password_login().count();
        let mut evidence = Evidence::new(tenant, now).with_unlisted(&unlisted);
        if unread > 0 {
            let count = counted(unread, "account");
            evidence = evidence.with_note(format!("The authentication method is unknown for {count}: reading by id was refused, or would pass the hourly limit."));
        }
        if evidence.tenant().completeness().hides_all_admins() {
            self.add_unlisted(evidence).await
        } else {
            Ok(evidence)
        }
    }

    /// The tenant with every ZIdentity user read. Its list is complete if that worked, and the sources agree.
    pub(crate) async fn searched_thoroughly(
        &self,
        mut tenant: Tenant,
    ) -> Result<(Tenant, Vec<UnlistedAdmin>), Error> {
        let reader = self.identity();
        let (people, users) =
            join(reader.everyone(&tenant), self.user_pages(None, USER_PAGES, |_| false)).await;
        let is_sure = match people {
            Ok(people) => {
                let is_sure;
                (tenant, is_sure) = tenant.with_everyone(people);
                is_sure
            }
            Err(error) if error.is_denial() || error.is_unrecorded() => {
                tenant.remark(format!("Not every ZIdentity user could be read: {error:#}"));
                false
            }
            Err(error) => return Err(error),
        };
        let Compared { tenant, unlisted, agrees } =
            self.compare_with_flagged_users(tenant, if_known(users)?).await?;
        Ok((if is_sure && agrees { tenant.with_every_admin_found() } else { tenant }, unlisted))
    }

    /// ZIA flags its admins among its `users`. Whoever ZIdentity does not account for is kept, with no role.
    async fn compare_with_flagged_users(
        &self,
        mut tenant: Tenant,
        users: Option<Rows<User>>,
    ) -> Result<Compared, Error> {
        let Some(users) = users else {
            tenant.remark("ZIA's own users could not be read, so ZIdentity is the only source.".to_owned());
            return Ok(Compared { tenant, unlisted: Vec::new(), agrees: false });
        };
        if !users.reached_end {
            tenant.remark(format!(
                "Only the first {} of ZIA's own users were compared with ZIdentity.",
                users.rows.len()
            ));
        }
        let is_known = |tenant: &Tenant, user: &User| {
            tenant.account(user.email()).is_some()
                || (user.id().is_some() && tenant.accounts().iter().any(|account| account.id() == user.id()))
        };
        let (mut flagged, unflagged): (Vec<_>, Vec<_>) = users.rows.into_iter().partition(User::is_admin);
        flagged.retain(|user| !is_known(&tenant, user));
        // The default admin is ZIA's own, and proving that would take every page of ZIdentity's users.
        let people =
            flagged.iter().map(|user| text::fold(user.email())).filter(|login| ZIdentity::can_entitle(login));
        tenant = self.identity().with_logins(tenant, &people.collect()).await?;
        flagged.retain(|user| !is_known(&tenant, user));
        let unflagged: Vec<_> = unflagged
            .iter()
            .map(User::email)
            .filter(|login| tenant.account(login).is_some_and(|account| account.is_in_zidentity()))
            .collect();
        if !unflagged.is_empty() {
            tenant.remark(format!(
                "These have a role for this tenant in ZIdentity, but ZIA does not flag them as admins: {}.",
                unflagged.join(", ")
            ));
        }
        let (without_role, default_admins): (Vec<_>, Vec<_>) =
            flagged.iter().map(User::email).partition(|login| ZIdentity::can_entitle(login));
        if !without_role.is_empty() {
            tenant.remark(format!(
                "ZIA flags as an admin, and ZIdentity gives no role here: {}.",
                without_role.join(", ")
            ));
        }
        for login in default_admins {
            tenant.remark(format!("ZIA flags as an admin, and ZIdentity gives no role here: {login}, the default admin. Its record cannot be read on ZIdentity, so the checks that need it leave it out."));
        }
        let agrees = unflagged.is_empty() && without_role.is_empty();
        Ok(Compared { tenant, unlisted: flagged.into_iter().map(UnlistedAdmin::new).collect(), agrees })
    }

    /// Without ZIdentity's word on who is an admin here, ZIA's flags are all there is.
    async fn add_unlisted(&self, mut evidence: Evidence) -> Result<Evidence, Error> {
        let Some(users) = unless_denied(self.user_pages(None, USER_PAGES, |_| false).await)? else {
            return Ok(evidence.with_note(
                "The caller may not list users, so the admins that are left out could not be looked for.",
            ));
        };
        if !users.reached_end {
            evidence = evidence.with_note(format!(
                "Only the first {} users were searched for admins, to stay within the hourly limit.",
                users.rows.len()
            ));
        }
        let is_listed = |user: &User| {
            let accounts = evidence.tenant().accounts();
            accounts.iter().any(|account| {
                (user.id().is_some() && account.id() == user.id())
                    || text::fold(account.login()) == text::fold(user.email())
            })
        };
        let users: Vec<_> =
            users.rows.into_iter().filter(|user| user.is_admin() && !is_listed(user)).collect();
        let logins = users.iter().map(|user| text::fold(user.email())).collect();
        let people = if users.is_empty() {
            Ok(Vec::new())
        } else {
            self.identity().users_in_whole_list(&logins).await
        };
        let (people, mut trouble) = match people {
            Ok(people) => {
                (people.into_iter().map(|person| (text::fold(person.login()), person)).collect(), None)
            }
            Err(error) => (HashMap::new(), Some(error)),
        };
        let described = stream::iter(users).map(|user| self.describe(user, &people)).buffered(READS_AT_ONCE);
        let (admins, errors): (Vec<_>, Vec<_>) = described.unzip().await;
        trouble = trouble.or(errors.into_iter().flatten().next());

        let found = counted(admins.len(), "admin");
        evidence = evidence.with_unlisted(&admins).with_note(format!(
            "Found among the users: {found}, whose scope and authentication method are unknown."
        ));
        if let Some(error) = trouble {
            evidence = evidence.with_note(format!("Roles could not be read from ZIdentity: {error}"));
        }
        Ok(evidence)
    }

    async fn describe(&self, user: User, people: &HashMap<String, Person>) -> (UnlistedAdmin, Option<Error>) {
        let person = people.get(&text::fold(user.email()));
        let mut admin = UnlistedAdmin::new(user);
        let Some(person) = person else { return (admin, None) };
        if let Some(enabled) = person.enabled() {
            admin = admin.disabled(!enabled);
        }
        let person = match self.identity().entitlements_of(person).await {
            Ok(entitlements) => person.clone().with_entitlements_in_one_tenant(&entitlements),
            Err(error) => return (admin, Some(error)),
        };
        if person.is_admin() {
            admin = admin.role(person.roles().join("; "));
        }
        (admin, None)
    }
}
