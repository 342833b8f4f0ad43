//! Finding the human admins of a tenant that keeps them in ZIdentity.

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use futures_util::future::{join, try_join, try_join_all};
use futures_util::{StreamExt, stream};
use zia_model::internal::{IdentityGroup, Person, Reads, TenantExt, ZIdentity};
use zia_model::{Completeness, Discovery, Gap, Tenant, text};
use zia_transport::ErrorKind;

use super::{IdentityReader, request};
use crate::error::{Error, ServiceErrorKind};
use crate::read::{if_known, unless_denied};

/// Up to this many users, asking for each one's entitlements is quick, and misses nobody.
const USERS_ASKED_IN_TURN: usize = 2_000;
/// Of the 40 pages of its own users that ZIA allows in an hour.
pub(in crate::read) const USER_PAGES: usize = 30;

/// Whether it only means that this caller has no way into ZIdentity, which needs no further word.
fn is_closed(error: &Error) -> bool {
    error.is_unrecorded()
        || error.is(ServiceErrorKind::Unauthorized)
        || error.is(ServiceErrorKind::Forbidden)
        || error.is(ServiceErrorKind::NotFound)
        || matches!(error, Error::Transport(error) if error.kind() == ErrorKind::Unsupported)
}

/// What came of searching ZIdentity for a tenant's admins.
enum Search {
    Found {
        org_id: String,
        how: Discovery,
        people: Vec<Person>,
    },
    /// This tenant has none.
    NotUsed,
    /// With the one route that is refused, if the others answer.
    Closed(Option<Gap>),
    /// Every tenant has an admin, so this organization's are not being recognised.
    Unrelated {
        org_id: String,
    },
}

impl IdentityReader<'_> {
    /// The tenant for a diagnosis, in which a failed read of ZIdentity is a remark.
    pub async fn tenant_despite_failure(&self) -> Result<Tenant, Error> {
        let (mut tenant, has_people) = self.0.tenant_in_zia().await?;
        if !has_people {
            return Ok(tenant);
        }
        self.with_admins(tenant.clone()).await.or_else(|error| {
            tenant.remark(format!("The admins in ZIdentity could not be read: {error:#}"));
            Ok(tenant.with_zidentity(ZIdentity::Failed))
        })
    }

    /// Adds the human admins, or else why ZIdentity gives this caller none.
    pub(in crate::read) async fn with_admins(&self, mut tenant: Tenant) -> Result<Tenant, Error> {
        let search = match self.search().await {
            Err(error)
                if error.is(ServiceErrorKind::NotFound)
                    && !tenant.completeness().gaps().contains(&Gap::ZIdentity) =>
            {
                Search::NotUsed
            }
            Err(error) if is_closed(&error) => Search::Closed(None),
            search => search?,
        };
        let zidentity = match search {
            Search::Found { org_id, how, people } => return Ok(tenant.with_people(&org_id, how, people)),
            Search::NotUsed => ZIdentity::NotUsed,
            Search::Closed(refused) => {
                let gaps = refused.iter().chain(tenant.completeness().gaps()).copied().collect();
                tenant = tenant.with_completeness(Completeness::new(gaps));
                ZIdentity::Closed
            }
            Search::Unrelated { org_id } => {
                tenant.remark(format!(
                    "No entitlement in ZIdentity is for ZIA's organization {org_id}, so none was counted."
                ));
                ZIdentity::Unrelated
            }
        };
        Ok(tenant.with_zidentity(zidentity))
    }

    /// Adds the admins that ZIdentity showed in an `earlier` snapshot, as they are now.
    pub(in crate::read) async fn with_admins_again(
        &self,
        tenant: Tenant,
        earlier: &Tenant,
    ) -> Result<Tenant, Error> {
        let ZIdentity::Read(known) = earlier.zidentity() else { return Ok(tenant) };
        let (how, people) = self.find_people_of(known.org_id()).await?;
        let found: HashSet<_> = people.iter().map(|person| text::fold(person.login())).collect();
        let earlier_admins = earlier.accounts().iter().filter(|account| account.is_in_zidentity());
        let unfound = earlier_admins
            .map(|account| text::fold(account.login()))
            .filter(|login| !found.contains(login))
            .collect();
        self.with_logins(tenant.with_people(known.org_id(), how, people), &unfound).await
    }

    /// Adds the admin with this login, and searches for no other. Gives nothing unless they plainly are one,
    /// since only the whole search can tell why not.
    pub(in crate::read) async fn with_one_admin(
        &self,
        tenant: &Tenant,
        login: &str,
    ) -> Result<Option<Tenant>, Error> {
        let read = async {
            let logins = [text::fold(login)].into();
            let (org_id, users) = try_join(self.org_id(), self.users_named(&logins)).await?;
            let people = self.all_entitled(users, &org_id).await?;
            let is_admin = people.iter().any(Person::is_admin);
            Ok::<_, Error>(
                is_admin.then(|| tenant.clone().with_people(&org_id, Discovery::AdministratorsGroup, people)),
            )
        };
        match read.await {
            Err(error) if error.is_denial() || is_closed(&error) => Ok(None),
            read => read,
        }
    }

    /// Every user with their entitlements, if `tenant` has its admins from ZIdentity.
    pub(in crate::read) async fn everyone(&self, tenant: &Tenant) -> Result<Vec<Person>, Error> {
        let ZIdentity::Read(known) = tenant.zidentity() else { return Ok(Vec::new()) };
        self.all_entitled(self.identity_users().await?, known.org_id()).await
    }

    async fn search(&self) -> Result<Search, Error> {
        let (org_id, groups) = join(self.org_id(), self.identity_groups(IdentityGroup::ADMINISTRATORS)).await;
        let groups = unless_denied(groups)?;
        let members = unless_denied(self.members_of_all(groups.as_deref().unwrap_or_default()).await)?
            .unwrap_or_default();
        let org_id = match org_id {
            Err(error) if error.is_denial() && (groups.is_some() || self.has_users().await) => {
                if !error.is_lack_of_permission() && !error.is(ServiceErrorKind::NotFound) {
                    return Err(Error::PartlyRefused(Box::new(error)));
                }
                return Ok(Search::Closed(Some(Gap::OrganizationRefused)));
            }
            org_id => org_id?,
        };
        let (how, people) = match self.admins_among(members.clone(), &org_id).await {
            Err(error) if error.is_denial() => {
                return match self.explain_refusal(error, members).await {
                    Err(error) if error.is_denial() && groups.is_some() => {
                        Ok(Search::Closed(Some(Gap::UsersRefused)))
                    }
                    search => search,
                };
            }
            found => found?,
        };
        Ok(if people.iter().any(|person| person.is_admin() || person.is_unexplained()) {
            Search::Found { org_id, how, people }
        } else if !people.is_empty() && people.iter().all(Person::is_silent) {
            Search::Closed(Some(Gap::EntitlementsRefused))
        } else if !members.is_empty() || people.iter().any(|person| !person.holdings().is_empty()) {
            Search::Unrelated { org_id }
        } else {
            Search::NotUsed
        })
    }

    async fn has_users(&self) -> bool {
        self.identity_records(request("/users"), 0).await.is_ok()
    }

    /// A refusal for one person is a failure. One for everyone is this caller's lack of permission.
    async fn explain_refusal(&self, error: Error, mut people: Vec<Person>) -> Result<Search, Error> {
        if people.is_empty() {
            people = self.people_in(self.identity_records(request("/users"), 0).await?.records).await?;
        }
        for person in people.iter().take(2) {
            if self.answer_for(person).await.is_ok() {
                return Err(Error::PartlyRefused(Box::new(error)));
            }
        }
        Ok(Search::Closed(Some(Gap::EntitlementsRefused)))
    }

    async fn find_people_of(&self, org_id: &str) -> Result<(Discovery, Vec<Person>), Error> {
        self.admins_among(self.administrators().await?, org_id).await
    }

    /// The `members` of the administrators group with their entitlements, or if none is an admin here, other candidates.
    async fn admins_among(
        &self,
        members: Vec<Person>,
        org_id: &str,
    ) -> Result<(Discovery, Vec<Person>), Error> {
        let people = self.all_entitled(members, org_id).await?;
        if people.iter().any(Person::is_admin) {
            return Ok((Discovery::AdministratorsGroup, people));
        }
        let (how, candidates) = self.candidates().await?;
        Ok((how, self.all_entitled(candidates, org_id).await?))
    }

    /// Nobody, if the group cannot be read.
    async fn administrators(&self) -> Result<Vec<Person>, Error> {
        Ok(unless_denied(self.members_of_administrators().await)?
            .map(|(_, members)| members)
            .unwrap_or_default())
    }

    /// The group with its members, if it can be read.
    pub(super) async fn administrators_group(&self) -> Result<Option<IdentityGroup>, Error> {
        let read = if_known(self.members_of_administrators().await)?;
        Ok(read.and_then(|(group, members)| Some(group?.with_members(&members))))
    }

    async fn members_of_administrators(&self) -> Result<(Option<IdentityGroup>, Vec<Person>), Error> {
        let groups = self.identity_groups(IdentityGroup::ADMINISTRATORS).await?;
        let members = self.members_of_all(&groups).await?;
        Ok((groups.into_iter().next(), members))
    }

    async fn members_of_all(&self, groups: &[IdentityGroup]) -> Result<Vec<Person>, Error> {
        let mut members = try_join_all(groups.iter().map(|group| self.members_of(group))).await?.concat();
        let mut seen = HashSet::new();
        members.retain(|member| seen.insert(member.id().to_owned()));
        Ok(members)
    }

    /// Whom to ask about, without the administrators group.
    async fn candidates(&self) -> Result<(Discovery, Vec<Person>), Error> {
        let first = self.identity_records(request("/users"), USERS_ASKED_IN_TURN).await?;
        if first.reached_end {
            return Ok((Discovery::EveryUser, self.people_in(first.records).await?));
        }
        let flagged =
            if_known(self.0.user_pages(None, USER_PAGES, |_| false).await)?.filter(|users| users.reached_end);
        let flagged = flagged.iter().flat_map(|users| &users.rows).filter(|user| user.is_admin());
        let logins: BTreeSet<_> = flagged.map(|user| text::fold(user.email())).collect();
        let mut everyone = self.identity_users().await?;
        let is_flagged = |person: &Person| logins.contains(&text::fold(person.login()));
        if !everyone.iter().any(is_flagged) {
            return Ok((Discovery::EveryUser, everyone));
        }
        everyone.retain(is_flagged);
        Ok((Discovery::FlaggedUsers, everyone))
    }

    /// Looks up these folded logins, which settles whether each is an admin here.
    pub(in crate::read) async fn with_logins(
        &self,
        mut tenant: Tenant,
        logins: &BTreeSet<String>,
    ) -> Result<Tenant, Error> {
        let org_id = match tenant.zidentity() {
            ZIdentity::Read(known) if !logins.is_empty() => known.org_id().to_owned(),
            _ => return Ok(tenant),
        };
        let mut people = match self.users_named(logins).await {
            // An older recording lacks the reads that have been added since.
            Err(error) if error.is_unrecorded() => return Ok(tenant),
            found => found?,
        };
        let found: BTreeSet<_> = people.iter().map(|person| text::fold(person.login())).collect();
        for login in logins.difference(&found) {
            tenant = tenant.with_person(login, None);
        }

        people.sort_by(|a, b| a.login().cmp(b.login()));
        for person in self.all_entitled(people, &org_id).await? {
            let login = person.login().to_owned();
            tenant = tenant.with_person(&login, Some(person));
        }
        Ok(tenant)
    }

    async fn with_users(&self, mut tenant: Tenant, ids: &BTreeSet<String>) -> Result<Tenant, Error> {
        let ZIdentity::Read(known) = tenant.zidentity() else { return Ok(tenant) };
        let org_id = known.org_id().to_owned();
        let read = |id: String| async move { (self.identity_user(&id).await, id) };
        let users: Vec<_> =
            stream::iter(ids.clone()).map(read).buffered(super::READS_AT_ONCE).collect().await;
        let mut people = Vec::new();
        for (user, id) in users {
            match user {
                Err(error) if error.is(ServiceErrorKind::NotFound) => tenant = tenant.without_user(&id),
                Err(error) if error.is_unrecorded() => {}
                user => people.push(user?),
            }
        }
        for person in self.all_entitled(people, &org_id).await? {
            let login = person.login().to_owned();
            tenant = tenant.with_person(&login, Some(person));
        }
        Ok(tenant)
    }

    /// Reads the entitlements of these users until they show a role, or have had time to.
    async fn with_late_people(&self, mut tenant: Tenant, ids: &BTreeSet<String>) -> Result<Tenant, Error> {
        const PAUSES_S: [u64; 6] = [1, 1, 2, 4, 4, 8];
        let ZIdentity::Read(known) = tenant.zidentity() else { return Ok(tenant) };
        let org_id = known.org_id().to_owned();
        let mut awaited: Vec<_> =
            known.people().filter(|person| ids.contains(person.id())).cloned().collect();
        for pause in PAUSES_S {
            if awaited.is_empty() {
                break;
            }
            tokio::time::sleep(Duration::from_secs(pause)).await;
            let (administrators, people) =
                join(self.administrators_group(), self.all_entitled(std::mem::take(&mut awaited), &org_id))
                    .await;
            let people = match people {
                Err(error) if error.is_unrecorded() => break,
                people => people?,
            };
            let administrators = administrators?;
            for person in people {
                if person.holdings().is_empty()
                    && administrators.as_ref().is_some_and(|group| group.has(&person))
                {
                    awaited.push(person.clone());
                }
                let login = person.login().to_owned();
                tenant = tenant.with_person(&login, Some(person));
            }
        }
        Ok(tenant)
    }

    pub(in crate::read) async fn supply(&self, tenant: Tenant, needs: &Reads) -> Result<Tenant, Error> {
        let with_members = async |name: &String| {
            try_join_all(self.identity_groups(name).await?.into_iter().map(|group| self.with_members(group)))
                .await
        };
        let (tenant, groups) = join(
            self.with_logins(tenant, &needs.people),
            try_join_all(needs.identity_groups.iter().map(with_members)),
        )
        .await;
        let tenant = self.with_users(tenant?, &needs.people_by_id).await?;
        let mut tenant = self.with_late_people(tenant, &needs.late_people).await?;
        for (name, groups) in needs.identity_groups.iter().zip(groups?) {
            tenant = tenant.with_identity_groups(name, groups);
        }
        for id in &needs.products_of {
            match self.products_of(id).await {
                Ok(products) => tenant = tenant.with_products_of(id, products),
                // The plan then says that they are unknown.
                Err(error)
                    if error.is_denial() || error.is_unrecorded() || matches!(error, Error::BadReply(_)) => {}
                Err(error) => return Err(error),
            }
        }
        // These two only word hints and warnings, so no failure of theirs may hold up a change.
        let read = |id: String| async move { (self.groups_of(&id).await, id) };
        let memberships: Vec<_> =
            stream::iter(needs.groups_of.clone()).map(read).buffered(super::READS_AT_ONCE).collect().await;
        for (groups, id) in memberships {
            if let Ok(groups) = groups {
                tenant = tenant.with_groups_of(&id, groups);
            }
        }
        if needs.api_clients
            && let Ok(clients) = self.api_clients().await
        {
            tenant = tenant.with_api_clients(clients);
        }
        Ok(tenant)
    }
}
