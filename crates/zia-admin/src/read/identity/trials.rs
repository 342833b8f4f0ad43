//! Trying each of ZIdentity's routes that zia reads, since few of them have been seen to work.

use zia_model::internal::{IdentityGroup, Person, counted};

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
        let entitlements = self.try_entitlements(member.or(someone), &org_id).await;
        vec![
            Trial { name: "organization", route: "GET /orgInformation/lite", result: organization },
            Trial { name: "identity-users", route: "GET /users", result: users },
            Trial { name: "identity-groups", route: "GET /groups", result: groups },
            Trial { name: "identity-members", route: "GET /groups/{id}/users", result: members },
            Trial { name: "entitlements", route: "GET /users/{id}/admin-entitlements", result: entitlements },
        ]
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
