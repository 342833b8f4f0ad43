//! Trying each of ZIdentity's routes that zia reads, since few of them have been seen to work.

use zia_model::ADMINISTRATORS_GROUP;

use super::identity;
use crate::{Error, Reader};

/// A route, and what it gave.
#[derive(Debug)]
#[doc(hidden)]
pub struct Trial {
    pub name: &'static str,
    pub route: &'static str,
    /// None if an earlier route gave nothing to try it on.
    pub outcome: Option<Result<String, Error>>,
}

fn lacking(what: &str) -> Error {
    Error::BadReply(what.to_owned())
}

impl Reader {
    #[doc(hidden)]
    pub async fn try_identity_routes(&self) -> Vec<Trial> {
        let mut trials = Vec::new();
        let mut tried = |name, route, outcome| trials.push(Trial { name, route, outcome });

        let org_id = self.org_id().await;
        let org = org_id.as_ref().ok().cloned().unwrap_or_default();
        tried(
            "organization",
            "GET /orgInformation/lite",
            Some(org_id.map(|id| format!("this is organization {id}"))),
        );

        let users = async {
            self.people_in(self.identity_records(identity::request("/users"), 0).await?.records).await
        }
        .await;
        let someone = users.as_ref().ok().and_then(|users| users.first().cloned());
        tried(
            "identity-users",
            "GET /users",
            Some(users.map(|users| format!("{} on the first page", users.len()))),
        );

        let groups = self.identity_groups(ADMINISTRATORS_GROUP).await;
        let group = groups.as_ref().ok().and_then(|groups| groups.first().cloned());
        let found = group.as_ref().map(|_| format!("\"{ADMINISTRATORS_GROUP}\" exists"));
        let missing = || lacking(&format!("there is no group \"{ADMINISTRATORS_GROUP}\""));
        tried("identity-groups", "GET /groups", Some(groups.and_then(|_| found.ok_or_else(missing))));

        let members = match &group {
            Some(group) => Some(self.members_of(group).await),
            None => None,
        };
        let member = members.as_ref().and_then(|members| members.as_ref().ok()?.first().cloned());
        let counted = |members: Vec<_>| match members.len() {
            0 => Err(lacking("the group lists no members")),
            count => Ok(format!("the group lists {count}")),
        };
        tried("identity-members", "GET /groups/{id}/users", members.map(|members| members.and_then(counted)));

        let entitled = match member.or(someone) {
            Some(person) => Some(self.entitled(person, &org).await),
            None => None,
        };
        let told = |person: zia_model::Person| {
            format!("{} holds {}", person.login(), zia_model::text::counted(person.holdings().len(), "role"))
        };
        tried("entitlements", "GET /users/{id}/admin-entitlements", entitled.map(|person| person.map(told)));
        trials
    }
}
