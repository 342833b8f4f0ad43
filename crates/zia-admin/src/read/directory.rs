//! Reading users, groups, departments and locations.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Duration;

use serde_json::Value;
use zia_model::internal::{Advice, ProblemExt, closest};
use zia_model::{Account, AccountKind, Directory, Entity, Id, Problem, User, text};
use zia_transport::Request;

use super::paging::{Paged, Rows};
use super::{Reader, unless_denied};
use crate::error::Error;

impl Reader {
    /// Every group, department, location or location group.
    ///
    /// # Errors
    ///
    /// If a read fails or is refused.
    pub async fn directory(&self, directory: Directory) -> Result<Vec<Entity>, Error> {
        let request = match directory {
            // The short list allows twice the calls, but only the full one has been recorded.
            Directory::Groups => match unless_denied(self.entities(Request::get("/groups/lite")).await)? {
                Some(groups) => return Ok(groups),
                None => Request::get("/groups"),
            },
            Directory::Departments => Request::get("/departments"),
            Directory::Locations => Request::get("/locations/lite")
                .with_query("includeSubLocations", true)
                .with_query("includeParentLocations", true),
            Directory::LocationGroups => Request::get("/locations/groups/lite"),
            other => {
                return Err(
                    Problem::invalid("unsupported", format!("this version cannot list {other}")).into()
                );
            }
        };
        self.entities(request).await
    }

    async fn entities(&self, request: Request) -> Result<Vec<Entity>, Error> {
        let rows = self
            .all_pages(Paged { request, page_size: 1_000, key: |row: &Value| row["id"].to_string() })
            .await?;
        Ok(rows
            .rows
            .into_iter()
            .filter(|row| row["deleted"] != true)
            .filter_map(|row| serde_json::from_value(row).ok())
            .collect())
    }

    /// Every user, or those whose name contains `name`. The service allows 40 pages an hour.
    ///
    /// # Errors
    ///
    /// If a read fails or is refused.
    pub async fn users(&self, name: Option<&str>) -> Result<Vec<User>, Error> {
        let read = self.user_pages(name, usize::MAX, |_| false).await?;
        match (read.reached_end, read.has_overlap) {
            (true, false) => Ok(read.rows),
            (true, true) => Err(Error::ListChanged),
            (false, _) => Err(Error::BadReply("the list of users does not end".to_owned())),
        }
    }

    /// The user with this id. Its name is left out, because the service encodes it here.
    ///
    /// # Errors
    ///
    /// [`Error::Service`] if there is no such user or the read is refused, or any failure of the read.
    pub async fn user(&self, id: Id) -> Result<User, Error> {
        Ok(with_name(self.get_by_id("/users", id, User::id).await?, None))
    }

    /// The user with exactly this address, id or name. The service cannot filter by address, so
    /// this reads the list until it finds one.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] if no user or several match, or any failure of a read.
    pub async fn find_user(&self, wanted: &str) -> Result<User, Error> {
        let folded = text::fold(wanted);
        let id = Id::parse(wanted);
        let is_it = |user: &User| text::fold(user.email()) == folded || (id.is_some() && user.id() == id);
        let Rows { rows: users, has_overlap, .. } =
            self.user_pages(None, usize::MAX, |users| users.iter().any(is_it)).await?;
        let by_name: Vec<_> =
            users.iter().filter(|user| user.name().is_some_and(|name| text::fold(name) == folded)).collect();
        let problem = match (users.iter().find(|user| is_it(user)), &by_name[..]) {
            (Some(user), _) | (None, &[user]) => return Ok(user.clone()),
            (None, []) if has_overlap => return Err(Error::ListChanged),
            (None, []) => {
                let near = closest(wanted, users.iter().map(User::email));
                Problem::invalid("unknown-name", format!("there is no user \"{wanted}\""))
                    .with_suggestion_or(near, Advice::SeeList("users"))
            }
            (None, _) => {
                Problem::invalid("ambiguous-name", format!("more than one user is named \"{wanted}\""))
                    .with_hint("Give the email address.")
            }
        };
        Err(problem.into())
    }

    /// A user that was just created, found by its name since its id is unknown.
    pub(crate) async fn search_for_user(&self, planned: &User) -> Result<Option<User>, Error> {
        let is_it = |user: &User| text::fold(user.email()) == text::fold(planned.email());
        let read = self.user_pages(planned.name(), usize::MAX, |users| users.iter().any(is_it)).await?;
        Ok(read.rows.into_iter().find(is_it))
    }

    /// For each of the folded `emails` that it can learn quickly, the user or that there is none.
    pub(crate) async fn users_if_known(
        &self,
        emails: &BTreeSet<String>,
        admins: &[Account],
    ) -> HashMap<String, Option<User>> {
        const PAGES: usize = 4;
        const TIME: Duration = Duration::from_secs(6);
        // Asking for the next page takes a second and one of 40 calls an hour. It is spared where
        // the rows are not cut off at a round number, and every admin's user is among them.
        let is_whole = |users: &[User]| {
            let ids: HashSet<_> = users.iter().map(User::id).collect();
            let has_user =
                |admin: &Account| admin.kind() == AccountKind::Auditor || ids.contains(&admin.id());
            !users.len().is_multiple_of(5) && !admins.is_empty() && admins.iter().all(has_user)
        };
        let Ok(Ok(read)) = tokio::time::timeout(TIME, self.user_pages(None, PAGES, is_whole)).await else {
            return HashMap::new();
        };
        let mut known = HashMap::new();
        if (read.reached_end || is_whole(&read.rows)) && !read.has_overlap {
            known.extend(emails.iter().map(|email| (email.clone(), None)));
        }
        let found = read.rows.into_iter().map(|user| (text::fold(user.email()), Some(user)));
        known.extend(found.filter(|(email, _)| emails.contains(email)));
        known
    }

    pub(super) async fn user_pages(
        &self,
        name: Option<&str>,
        max_pages: usize,
        is_enough: impl Fn(&[User]) -> bool,
    ) -> Result<Rows<User>, Error> {
        let request = match name {
            Some(name) => Request::get("/users").with_query("name", name),
            None => Request::get("/users"),
        };
        let key = |user: &User| user.id().map_or_else(|| user.email().to_owned(), |id| id.to_string());
        self.some_pages(Paged { request, page_size: 10_000, key }, max_pages, is_enough).await
    }
}

/// The record with its name replaced or removed, since the service encodes it in some replies.
pub(crate) fn with_name(user: User, name: Option<&str>) -> User {
    let mut record = serde_json::json!(user);
    record["name"] = name.into();
    serde_json::from_value(record).unwrap_or(user)
}
