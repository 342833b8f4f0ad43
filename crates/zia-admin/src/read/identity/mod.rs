//! ZIdentity's routes. Filters may be ignored and totals may overstate, so neither is relied on.

mod admins;
mod clients;
mod trials;

use std::collections::{BTreeSet, HashSet};

pub(super) use admins::USER_PAGES;
use futures_util::future::try_join;
use futures_util::{StreamExt, TryStreamExt, stream};
use serde_json::Value;
pub use trials::TrialResult;
use zia_model::internal::{IdentityGroup, Person};
use zia_model::text;
use zia_transport::{Api, Request};

use crate::error::{Error, ServiceErrorKind};
use crate::read::{Reader, Task};

const PAGE_SIZE: usize = 1_000;
const MAX_PAGES: usize = 1_000;
/// Well within the 500 a second that ZIdentity announces.
const READS_AT_ONCE: usize = 64;
/// For thousands of users. At 250 ms a request, that is 320 a second.
const READS_AT_ONCE_FOR_MANY: usize = 80;
const MANY: usize = 1_000;
/// For more logins than this, reading all the users is cheaper than asking for each.
const LOGINS_ASKED_SINGLY: usize = 30;

/// The one reader of ZIdentity.
#[derive(Clone, Copy, Debug)]
pub struct IdentityReader<'a>(&'a Reader);

fn request(path: impl Into<String>) -> Request {
    Request::get(path).with_api(Api::Identity)
}

struct Records {
    records: Vec<Value>,
    reached_end: bool,
}

fn odd(what: &str) -> Error {
    Error::BadReply(format!("ZIdentity's reply {what}"))
}

impl<'a> IdentityReader<'a> {
    /// It reads through the transport of `reader`.
    pub fn new(reader: &'a Reader) -> Self {
        Self(reader)
    }

    /// Pages by offset, since a reply's `next_link` can name another host.
    async fn identity_records(&self, list: Request, most: usize) -> Result<Records, Error> {
        let mut records = Vec::new();
        let mut seen = HashSet::new();
        let mut offset = 0;
        for _ in 0..MAX_PAGES {
            let mut page: Value =
                self.0.get(list.clone().with_query("offset", offset).with_query("limit", PAGE_SIZE)).await?;
            let total = ["totalRecord", "results_total"].iter().filter_map(|key| page[key].as_u64()).max();
            let rows = match page.get_mut("records").map(Value::take).unwrap_or(page) {
                Value::Array(rows) => rows,
                Value::Null => Vec::new(),
                Value::Object(page) if page.contains_key("pageOffset") => Vec::new(),
                _ => return Err(odd(&format!("to GET {} is not a list", list.path()))),
            };
            let count = rows.len();
            let known = records.len();
            offset += count;
            records.extend(rows.into_iter().filter(|row| seen.insert(row["id"].to_string())));
            let has_all = total.is_some_and(|total| offset as u64 >= total && count < PAGE_SIZE);
            if count == 0
                || has_all
                || (records.len() == known && total.is_none_or(|total| known as u64 >= total))
            {
                return Ok(Records { records, reached_end: true });
            } else if records.len() - known < count {
                return Err(odd(&format!("to GET {} repeats rows, so others may be missing", list.path())));
            } else if records.len() > most {
                break;
            }
        }
        Ok(Records { records, reached_end: false })
    }

    async fn all_identity_records(&self, list: Request) -> Result<Vec<Value>, Error> {
        let read = self.identity_records(list, usize::MAX).await?;
        if read.reached_end { Ok(read.records) } else { Err(odd("has no last page")) }
    }

    async fn organization(&self) -> Result<Value, Error> {
        self.0.get(Request::get("/orgInformation/lite")).await
    }

    /// The number by which an entitlement names this tenant.
    pub(crate) async fn org_id(&self) -> Result<String, Error> {
        let organization = self.organization().await?;
        let id = &organization["orgId"];
        let id = id.as_str().map(str::to_owned).or(id.as_u64().map(|id| id.to_string()));
        id.ok_or_else(|| Error::BadReply("the reply to GET /orgInformation/lite has no orgId".to_owned()))
    }

    /// Every user, without their entitlements.
    pub async fn identity_users(&self) -> Result<Vec<Person>, Error> {
        self.people_in(self.all_identity_records(request("/users")).await?).await
    }

    /// The user with this id, without their entitlements.
    pub async fn identity_user(&self, id: &str) -> Result<Person, Error> {
        Ok(self.user_with_record(id).await?.0)
    }

    /// The same, with the record as ZIdentity gave it.
    pub(crate) async fn user_with_record(&self, id: &str) -> Result<(Person, Value), Error> {
        let record: Value = self.0.get(request(format!("/users/{id}"))).await?;
        let person = Person::from_wire(&record).filter(|person| person.id() == id);
        Ok((person.ok_or_else(|| odd("is not the user that was asked for"))?, record))
    }

    /// The products that the user has as an end user.
    async fn products_of(&self, id: &str) -> Result<Vec<String>, Error> {
        Ok(Person::products_in(&self.0.get_list(request(format!("/users/{id}/service-entitlements"))).await?))
    }

    async fn groups_of(&self, id: &str) -> Result<Vec<IdentityGroup>, Error> {
        let records = self.all_identity_records(request(format!("/users/{id}/groups"))).await?;
        Ok(records.iter().filter_map(IdentityGroup::from_wire).collect())
    }

    /// A list of members may give only their ids.
    async fn people_in(&self, records: Vec<Value>) -> Result<Vec<Person>, Error> {
        let whole = |record: Value| async move {
            match Person::from_wire(&record).ok_or_else(|| odd("has a user with no usable id"))? {
                person if person.login().is_empty() => self.identity_user(person.id()).await,
                person => Ok(person),
            }
        };
        stream::iter(records).map(whole).buffered(READS_AT_ONCE).try_collect().await
    }

    /// The users with these folded logins, without their entitlements.
    async fn users_named(&self, logins: &BTreeSet<String>) -> Result<Vec<Person>, Error> {
        if logins.len() > LOGINS_ASKED_SINGLY {
            return self.users_in_whole_list(logins).await;
        }
        let ask = |login: String| async move {
            let read = self.identity_records(request("/users").with_query("loginname", &login), 0).await?;
            Ok::<_, Error>(with_logins_among(&read.records, &[login].into()))
        };
        let mut logins_left = logins.iter().cloned();
        let mut found = Vec::new();
        // The first shows whether the filter is heeded, before many replies each bring a whole page.
        for batch in [Vec::from_iter(logins_left.next()), logins_left.collect()] {
            let mut answers = stream::iter(batch).map(ask).buffered(READS_AT_ONCE);
            while let Some(answer) = answers.try_next().await? {
                // A filter that minds case would miss `Kim@`, so an empty answer proves nothing either.
                if answer.is_empty() {
                    drop(answers);
                    return self.users_in_whole_list(logins).await;
                }
                found.extend(answer);
            }
        }
        Ok(found)
    }

    /// The same, without trying the filter.
    pub(in crate::read) async fn users_in_whole_list(
        &self,
        logins: &BTreeSet<String>,
    ) -> Result<Vec<Person>, Error> {
        Ok(with_logins_among(&self.all_identity_records(request("/users")).await?, logins))
    }

    /// The groups with exactly this name, ignoring case, without their members.
    pub async fn identity_groups(&self, name: &str) -> Result<Vec<IdentityGroup>, Error> {
        let records =
            self.all_identity_records(request("/groups").with_query("name[like]", name.trim())).await?;
        let groups = records.iter().filter_map(IdentityGroup::from_wire);
        Ok(groups.filter(|group| text::fold(group.name()) == text::fold(name)).collect())
    }

    /// The group with this id, without its members.
    pub async fn identity_group(&self, id: &str) -> Result<IdentityGroup, Error> {
        let record: Value = self.0.get(request(format!("/groups/{id}"))).await?;
        IdentityGroup::from_wire(&record)
            .filter(|group| group.id() == id)
            .ok_or_else(|| odd("is not the group that was asked for"))
    }

    async fn members_of(&self, group: &IdentityGroup) -> Result<Vec<Person>, Error> {
        self.people_in(self.all_identity_records(request(format!("/groups/{}/users", group.id()))).await?)
            .await
    }

    pub(crate) async fn with_members(&self, group: IdentityGroup) -> Result<IdentityGroup, Error> {
        let members = self.members_of(&group).await?;
        Ok(group.with_members(&members))
    }

    /// The group and its members, as they are now.
    pub(crate) async fn group_again(&self, group: &IdentityGroup) -> Result<IdentityGroup, Error> {
        let (now, members) = try_join(self.identity_group(group.id()), self.members_of(group)).await?;
        Ok(now.with_members(&members))
    }

    /// The person's user and what they hold, as they are now.
    pub(crate) async fn person_again(&self, person: &Person, org_id: &str) -> Result<Person, Error> {
        let (user, answer) = try_join(self.identity_user(person.id()), self.answer_for(person)).await?;
        self.with_answer(user, answer, org_id).await
    }

    /// The person, with what they hold now.
    pub async fn entitled(&self, person: Person, org_id: &str) -> Result<Person, Error> {
        let answer = self.answer_for(&person).await?;
        self.with_answer(person, answer, org_id).await
    }

    async fn with_answer(
        &self,
        person: Person,
        answer: Option<Vec<Value>>,
        org_id: &str,
    ) -> Result<Person, Error> {
        Ok(match answer {
            Some(entitlements) => person.with_entitlements(&entitlements, org_id),
            None => person.with_no_answer(self.administrators_group().await?.as_ref()),
        })
    }

    /// None for a 404 or an empty reply, which may be how having no entitlement is answered.
    async fn answer_for(&self, person: &Person) -> Result<Option<Vec<Value>>, Error> {
        let request = request(format!("/users/{}/admin-entitlements", person.id()));
        match self.0.link.send(request.clone()).await {
            Err(error) if error.is(ServiceErrorKind::NotFound) => Ok(None),
            Err(error) => Err(error),
            Ok(response) if response.body().trim_ascii().is_empty() => Ok(None),
            Ok(response) => {
                let rows: Option<Vec<Value>> = super::parsed(&request, &response)?;
                Ok(rows.map(|rows| rows.into_iter().filter(|row| !row.is_null()).collect()))
            }
        }
    }

    pub(in crate::read) async fn entitlements_of(&self, person: &Person) -> Result<Vec<Value>, Error> {
        self.0.get_list(request(format!("/users/{}/admin-entitlements", person.id()))).await
    }

    /// The same for many.
    async fn all_entitled(&self, people: Vec<Person>, org_id: &str) -> Result<Vec<Person>, Error> {
        let ask =
            |person: Person| async move { self.answer_for(&person).await.map(|answer| (person, answer)) };
        let mut tally = self.0.tally(Task::Entitlements, people.len());
        let at_once = if people.len() > MANY { READS_AT_ONCE_FOR_MANY } else { READS_AT_ONCE };
        let answers: Vec<_> = stream::iter(people)
            .map(ask)
            .buffered(at_once)
            .inspect(|_| tally.advance())
            .try_collect()
            .await?;
        let is_any_silent = answers.iter().any(|(_, answer)| answer.is_none());
        let administrators = if is_any_silent { self.administrators_group().await? } else { None };
        let entitled = |(person, answer): (Person, Option<Vec<Value>>)| match answer {
            Some(entitlements) => person.with_entitlements(&entitlements, org_id),
            None => person.with_no_answer(administrators.as_ref()),
        };
        Ok(answers.into_iter().map(entitled).collect())
    }
}

/// Only the login identifies: several logins can share one mailbox.
fn with_logins_among(records: &[Value], logins: &BTreeSet<String>) -> Vec<Person> {
    let people = records.iter().filter_map(Person::from_wire);
    people.filter(|person| logins.contains(&text::fold(person.login()))).collect()
}
