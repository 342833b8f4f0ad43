//! Finding the human admins of a tenant that keeps them in ZIdentity.

use std::collections::{BTreeSet, HashSet};

use futures_util::future::{join, try_join_all};
use zia_model::{ADMINISTRATORS_GROUP, Discovery, Needs, Person, Tenant, text};
use zia_transport::ErrorKind;

use super::{identity, if_known};
use crate::{Error, Reader, ServiceErrorKind};

/// Up to this many users, asking for each one's entitlements is quick, and misses nobody.
const USERS_ASKED_IN_TURN: usize = 2_000;
/// Of the 40 pages of its own users that ZIA allows in an hour.
pub(super) const USER_PAGES: usize = 30;

/// Whether it only means that this caller has no way into ZIdentity, which needs no further word.
fn is_closed(error: &Error) -> bool {
    error.is_unrecorded()
        || error.is(ServiceErrorKind::Unauthorized)
        || error.is(ServiceErrorKind::Forbidden)
        || matches!(error, Error::Transport(error) if error.kind() == ErrorKind::Unsupported)
}

impl Reader {
    /// Adds the human admins, if ZIdentity shows them. If not, the tenant stays as ZIA lists it.
    pub(super) async fn with_people(&self, mut tenant: Tenant) -> Tenant {
        match self.find_people().await {
            Ok((org_id, found, people)) if people.iter().any(Person::is_admin) => {
                return tenant.with_people(&org_id, found, people);
            }
            // Every tenant has an admin, so ours are not being recognised.
            Ok((org_id, _, people)) if people.iter().any(|person| !person.holdings().is_empty()) => {
                tenant.remark(format!(
                    "No entitlement in ZIdentity is for ZIA's organization {org_id}, so none was believed."
                ));
            }
            Err(error) if !is_closed(&error) && !error.is(ServiceErrorKind::NotFound) => {
                tenant.remark(format!("The admins in ZIdentity could not be read: {error}"));
            }
            _ => {}
        }
        tenant
    }

    async fn find_people(&self) -> Result<(String, Discovery, Vec<Person>), Error> {
        let (org_id, members) = join(self.org_id(), self.administrators()).await;
        let members = match members {
            Err(error) if error.is_denial() => Vec::new(),
            members => members?,
        };
        let org_id = org_id?;
        let people = self.all_entitled(members, &org_id).await?;
        if people.iter().any(Person::is_admin) {
            return Ok((org_id, Discovery::AdministratorsGroup, people));
        }
        let (found, candidates) = self.candidates().await?;
        let people = self.all_entitled(candidates, &org_id).await?;
        Ok((org_id, found, people))
    }

    async fn administrators(&self) -> Result<Vec<Person>, Error> {
        let groups = self.identity_groups(ADMINISTRATORS_GROUP).await?;
        let mut members = try_join_all(groups.iter().map(|group| self.members_of(group))).await?.concat();
        let mut seen = HashSet::new();
        members.retain(|member| seen.insert(member.id().to_owned()));
        Ok(members)
    }

    /// Whom to ask about, without the administrators group.
    async fn candidates(&self) -> Result<(Discovery, Vec<Person>), Error> {
        let first = self.identity_records(identity::request("/users"), USERS_ASKED_IN_TURN).await?;
        if first.reached_end {
            return Ok((Discovery::EveryUser, self.people_in(first.records).await?));
        }
        let flagged =
            if_known(self.user_pages(None, USER_PAGES, |_| false).await)?.filter(|users| users.reached_end);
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
    pub(super) async fn with_logins(
        &self,
        mut tenant: Tenant,
        logins: &BTreeSet<String>,
    ) -> Result<Tenant, Error> {
        let Some(org_id) =
            tenant.identities().map(|known| known.org_id().to_owned()).filter(|_| !logins.is_empty())
        else {
            return Ok(tenant);
        };
        let found = self.users_named(logins).await?;
        for login in logins.iter().filter(|login| !found.contains_key(*login)) {
            tenant = tenant.with_person(login, None);
        }
        let mut people: Vec<_> = found.into_values().collect();
        people.sort_by(|a, b| a.login().cmp(b.login()));
        for person in self.all_entitled(people, &org_id).await? {
            let login = person.login().to_owned();
            tenant = tenant.with_person(&login, Some(person));
        }
        Ok(tenant)
    }

    pub(super) async fn supply_from_zidentity(&self, tenant: Tenant, needs: &Needs) -> Result<Tenant, Error> {
        let with_members = async |name: &String| {
            try_join_all(self.identity_groups(name).await?.into_iter().map(|group| self.with_members(group)))
                .await
        };
        let (tenant, groups) = join(
            self.with_logins(tenant, needs.people()),
            try_join_all(needs.identity_groups().iter().map(with_members)),
        )
        .await;
        let mut tenant = tenant?;
        for (name, groups) in needs.identity_groups().iter().zip(groups?) {
            tenant = tenant.with_identity_groups(name, groups);
        }
        Ok(tenant)
    }
}
