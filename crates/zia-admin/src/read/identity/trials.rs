//! Trying each of ZIdentity's routes that zia reads, since few of them have been seen to work.

use zia_model::internal::{IdentityGroup, Person, ScopeCatalogue, counted};

use super::{IdentityReader, request};
use crate::error::Error;

/// A route, and what it gave.
#[derive(Debug)]
pub struct Trial {
    pub name: &'static str,
    pub route: &'static str,
    pub result: TrialResult,
}

/// What came of trying a route.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum TrialResult {
    Worked(String),
    /// It answered, without what zia looks for there.
    Lacking(String),
    Failed(Error),
    /// An earlier route gave nothing to try it on.
    Skipped,
}

impl TrialResult {
    fn counting<T>(read: Result<Vec<T>, Error>, noun: &str) -> Self {
        read.map_or_else(Self::Failed, |rows| Self::Worked(counted(rows.len(), noun)))
    }
}

impl IdentityReader<'_> {
    /// Tries every route once.
    pub async fn try_routes(&self) -> Vec<Trial> {
        let (organization, org_id) = match self.org_id().await {
            Ok(id) => (TrialResult::Worked(format!("this is organization {id}")), id),
            Err(error) => (TrialResult::Failed(error), String::new()),
        };
        let (users, someone) = self.try_users().await;
        let (groups, administrators) = self.try_groups().await;
        let (members, member) = self.try_members(administrators).await;
        let person = member.or(someone);
        let entitlements = self.try_entitlements(person.clone(), &org_id).await;
        let is_closed = matches!(&users, TrialResult::Failed(error) if error.is_denial());
        let mut trials = vec![
            Trial { name: "organization", route: "GET /orgInformation/lite", result: organization },
            Trial { name: "identity-users", route: "GET /users", result: users },
            Trial { name: "identity-groups", route: "GET /groups", result: groups },
            Trial { name: "identity-members", route: "GET /groups/{id}/users", result: members },
            Trial { name: "entitlements", route: "GET /users/{id}/admin-entitlements", result: entitlements },
        ];
        // To a caller with no role in ZIdentity, the rest would only say the same again.
        if !is_closed {
            trials.extend(self.try_other_ways_in(person.as_ref()).await);
        }
        trials
    }

    async fn try_other_ways_in(&self, person: Option<&Person>) -> [Trial; 5] {
        let (products, memberships) = match person {
            Some(person) => (
                TrialResult::counting(self.products_of(person.id()).await, "product"),
                TrialResult::counting(self.groups_of(person.id()).await, "group"),
            ),
            None => (TrialResult::Skipped, TrialResult::Skipped),
        };
        let (clients, secrets) = self.try_clients().await;
        let servers = TrialResult::counting(self.resource_servers().await, "resource server");
        [
            Trial {
                name: "end-user-access",
                route: "GET /users/{id}/service-entitlements",
                result: products,
            },
            Trial { name: "user-groups", route: "GET /users/{id}/groups", result: memberships },
            Trial { name: "api-clients", route: "GET /api-clients", result: clients },
            Trial { name: "api-roles", route: "GET /resource-servers", result: servers },
            Trial { name: "api-secrets", route: "GET /api-clients/{id}/secrets", result: secrets },
        ]
    }

    async fn try_clients(&self) -> (TrialResult, TrialResult) {
        let records = self.all_identity_records(request("/api-clients")).await;
        let mut clients =
            records.iter().flatten().filter_map(|record| ScopeCatalogue::default().client(record));
        let secrets = match clients.find(ScopeCatalogue::lacks_secrets) {
            Some(client) => TrialResult::counting(self.secrets_of(&client).await, "secret"),
            None => TrialResult::Skipped,
        };
        (TrialResult::counting(records, "client"), secrets)
    }

    async fn try_users(&self) -> (TrialResult, Option<Person>) {
        let first_page =
            async { self.people_in(self.identity_records(request("/users"), 0).await?.records).await };
        match first_page.await {
            Ok(users) => {
                (TrialResult::Worked(format!("{} on the first page", users.len())), users.into_iter().next())
            }
            Err(error) => (TrialResult::Failed(error), None),
        }
    }

    async fn try_groups(&self) -> (TrialResult, Option<IdentityGroup>) {
        let name = IdentityGroup::ADMINISTRATORS;
        match self.identity_groups(name).await.map(|groups| groups.into_iter().next()) {
            Ok(Some(group)) => (TrialResult::Worked(format!("\"{name}\" exists")), Some(group)),
            Ok(None) => (TrialResult::Lacking(format!("there is no group \"{name}\"")), None),
            Err(error) => (TrialResult::Failed(error), None),
        }
    }

    async fn try_members(&self, group: Option<IdentityGroup>) -> (TrialResult, Option<Person>) {
        let Some(group) = group else { return (TrialResult::Skipped, None) };
        match self.members_of(&group).await {
            Ok(members) if members.is_empty() => {
                (TrialResult::Lacking("the group lists no members".to_owned()), None)
            }
            Ok(members) => (
                TrialResult::Worked(format!("the group lists {}", members.len())),
                members.into_iter().next(),
            ),
            Err(error) => (TrialResult::Failed(error), None),
        }
    }

    async fn try_entitlements(&self, person: Option<Person>, org_id: &str) -> TrialResult {
        let Some(person) = person else { return TrialResult::Skipped };
        match self.entitled(person, org_id).await {
            Ok(person) => TrialResult::Worked(format!(
                "{} holds {}",
                person.login(),
                counted(person.holdings().len(), "role")
            )),
            Err(error) => TrialResult::Failed(error),
        }
    }
}
