//! Making one write to ZIA happen exactly once, and learning what it did.

use std::time::Duration;

use zia_model::Tenant;
use zia_model::internal::{AccountField, ZiaWrite};
use zia_model::journal::Effect;
use zia_model::{Account, AccountKind, Action, Id, Problem, Record, Role, Target, User, text};
use zia_transport::{Method, Request, Response, async_trait};

use super::read_ahead::{Current, ReadAhead, Start};
use super::step::{Context, Refreshed, Step, Written};
use crate::client::Client;
use crate::error::{Error, Mismatch, ServiceErrorKind};
use crate::passwords::generate_password;
use crate::read::{AccountQuery, with_name};

const MAX_SENDS: usize = 4;
/// A record that was just saved can be missing from the next read, so absence is believed only twice.
const LOOKS_AFTER_DOUBT: usize = 2;
const LOOKS_AFTER_SUCCESS: usize = 4;
const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

#[async_trait]
impl Step for ZiaWrite {
    fn request_line(&self) -> Option<Request> {
        Some(request_line(self))
    }

    fn needs_activation(&self) -> bool {
        true
    }

    fn reads_account(&self) -> bool {
        self.edit().account_before().is_some()
    }

    fn lacks_prior_user(&self) -> bool {
        ZiaWrite::lacks_prior_user(self)
    }

    fn read_ahead<'a>(&'a self, client: &'a Client, _: &'a Tenant) -> ReadAhead<'a> {
        ReadAhead::new(Start::WithEarlierWrite, async {
            client.read_current(self).await.map(Current::Record)
        })
    }

    async fn refresh(&self, context: &Context<'_>, read: Option<Current>) -> Result<Refreshed, Error> {
        let mut write = self.clone();
        for role in &context.new_roles {
            write.bind_role(role);
        }
        if write.lacks_prior_user()
            && let Some(user) = context.prior_users.get(&text::fold(self.edit().subject()))
        {
            write = write.with_prior_user(user.as_ref());
        }
        if self.edit().before().is_some() {
            write = write.refreshed(context.client.current(self, read).await?)?;
        }
        if write.is_noop() {
            return Ok(Refreshed::Needless(write.into()));
        }
        if write.risks_password_login() {
            return Err(Error::PartialRecord);
        }
        Ok(Refreshed::Needed(write.into()))
    }

    async fn send(&self, context: &Context<'_>, _: Option<&mut ReadAhead<'_>>) -> Written {
        let user = match self.provisioning(generate_password) {
            Ok(None) => return context.client.write_once(self).await,
            Ok(Some(creation)) => context.client.write_once(&creation).await,
            Err(error) => Written::unchanged(Error::Randomness(error)),
        };
        // A user beyond the pages that planning read shows itself only now.
        let user_existed = user.error.as_ref().is_some_and(|error| error.is(ServiceErrorKind::Duplicate));
        if user.error.is_some() && !user_existed {
            return Written { record: None, ..user };
        }
        let written = context.client.write_once(self).await;
        let effect = if written.effect == Effect::Unchanged { user.effect } else { written.effect };
        Written { effect, user_existed, ..written }
    }
}

impl Written {
    fn unconfirmed(cause: Error) -> Self {
        Self::new(Effect::Unknown, None, Some(Error::Unconfirmed(Box::new(cause))))
    }

    /// The write reached the tenant, and left `record`.
    fn checked(write: &ZiaWrite, record: Option<Record>) -> Self {
        let fields = record.as_ref().map(|record| write.discrepancies(record)).unwrap_or_default();
        if fields.is_empty() {
            return Self::new(Effect::Changed, record, None);
        }
        let mismatch = Mismatch { subject: write.edit().subject().to_owned(), fields };
        Self::new(Effect::Changed, record, Some(Error::NotAsAsked(mismatch)))
    }
}

/// What looking at the tenant shows of a write.
enum Sighting {
    Landed(Option<Record>),
    /// The record, if there is one, as it was before.
    NotLanded(Option<Record>),
}

fn request_line(write: &ZiaWrite) -> Request {
    let collection = match write.edit().target() {
        Target::Role => "/adminRoles",
        Target::User => "/users",
        Target::PasswordExpiry => return Request::new(Method::Put, "/passwordExpiry/settings"),
        _ => "/adminUsers",
    };
    // The rules have refused a record without an id.
    let own = format!("{collection}/{}", write.edit().before().and_then(Record::id).map_or(0, Id::get));
    match write.edit().action() {
        Action::Create if write.associates() => {
            Request::new(Method::Post, collection).with_query("associateWithExistingAdmin", true)
        }
        Action::Create => Request::new(Method::Post, collection),
        Action::Convert => Request::new(Method::Post, format!("{own}/convertToUser")),
        Action::Delete => Request::new(Method::Delete, own),
        _ => Request::new(Method::Put, own),
    }
}

impl Client {
    async fn current(&self, write: &ZiaWrite, read: Option<Current>) -> Result<Record, Error> {
        let current = match read {
            Some(Current::Record(current)) => current,
            Some(Current::Person(..)) | None => self.read_current(write).await?,
        };
        let gone = || {
            Problem::forbidden(
                "stale-plan",
                "this record is no longer visible, so it was deleted or hidden after the plan was made",
            )
            .with_subject(write.edit().subject())
            .with_hint("Plan again, to see the tenant as it is now.")
        };
        Ok(current.ok_or_else(gone)?)
    }

    async fn write_once(&self, write: &ZiaWrite) -> Written {
        let request = match write.request_body() {
            Some(body) => request_line(write).with_json(&body),
            None => request_line(write),
        };
        let mut sends = 0;
        loop {
            sends += 1;
            let error = match self.send(request.clone()).await {
                Ok(response) => return self.confirm(write, &response).await,
                Err(error) => error,
            };
            // After a doubtful send, "it exists" or "it is gone" may be that send arriving late.
            let may_be_own_doing = sends > 1 && error.is_refusal();
            if !error.leaves_doubt() && !may_be_own_doing {
                return Written::unchanged(error);
            }
            match self.look_repeatedly(write, LOOKS_AFTER_DOUBT).await {
                Ok(Sighting::Landed(record)) => return Written::checked(write, record),
                Ok(Sighting::NotLanded(_)) => {}
                Err(cause) => return Written::unconfirmed(cause),
            }
            if error.is(ServiceErrorKind::Duplicate) || self.would_be_hidden(write).await {
                return Written::unconfirmed(error);
            }
            if may_be_own_doing || sends == MAX_SENDS || self.patience.interrupt().is_triggered() {
                return Written::unchanged(error);
            }
        }
    }

    /// Checks a successful reply against the request, reading the record where the reply does not show it.
    async fn confirm(&self, write: &ZiaWrite, response: &Response) -> Written {
        let is_api_reply = response.body().trim_ascii().is_empty() || !response.json().is_null();
        // Any other reply may be a proxy's.
        if write.edit().action() == Action::Delete && response.status() == 204 {
            return Written::checked(write, None);
        }
        if let Some(record) = record_in(write, response) {
            // A reply may just be silent about a field, which is no reason yet to raise an alarm.
            let is_silence = |field: &zia_model::FieldChange| {
                field.after().is_null()
                    || (field.field() == AccountField::PasswordLogin.key() && *field.after() == false)
            };
            let discrepancies = write.discrepancies(&record);
            if discrepancies.is_empty() || !discrepancies.iter().all(is_silence) {
                return Written::checked(write, Some(record));
            }
        }
        let looks = if write.sets_only_password() { 1 } else { LOOKS_AFTER_SUCCESS };
        match self.look_repeatedly(write, looks).await {
            Ok(Sighting::Landed(record)) => Written::checked(write, record),
            Ok(Sighting::NotLanded(Some(record)))
                if write.edit().action() == Action::Update && is_api_reply =>
            {
                Written::checked(write, Some(record))
            }
            Ok(Sighting::NotLanded(_)) => Written::unconfirmed(Error::BadReply(
                "the service answered with success, but the tenant does not show the change".to_owned(),
            )),
            Err(cause) => Written::unconfirmed(cause),
        }
    }

    async fn look_repeatedly(&self, write: &ZiaWrite, looks: usize) -> Result<Sighting, Error> {
        for _ in 1..looks {
            match self.look(write).await? {
                Sighting::NotLanded(_) => tokio::time::sleep(BETWEEN_LOOKS).await,
                landed => return Ok(landed),
            }
        }
        self.look(write).await
    }

    async fn look(&self, write: &ZiaWrite) -> Result<Sighting, Error> {
        let reader = self.reader();
        let current = match (write.edit().before(), write.edit().after()) {
            (None, Some(Record::Account(account))) => {
                reader.search_for(account.login()).await?.map(Record::Account)
            }
            (None, Some(Record::User(user))) => reader.search_for_user(user).await?.map(Record::User),
            (None, _) => reader
                .known_roles()
                .await?
                .into_iter()
                .find(|role| text::fold(role.name()) == text::fold(write.edit().subject()))
                .map(Record::Role),
            (Some(_), _) => self.read_current(write).await?,
        };
        Ok(match (write.edit().action(), current) {
            (Action::Create | Action::Update, Some(record)) if write.shows_in(&record) => {
                Sighting::Landed(Some(record))
            }
            (Action::Delete, None) => Sighting::Landed(None),
            (Action::Convert, None) => Sighting::Landed(self.converted_user(write).await),
            (_, record) => Sighting::NotLanded(record),
        })
    }

    /// The admin's being gone is what proves a conversion, so a user that cannot be read is no failure.
    async fn converted_user(&self, write: &ZiaWrite) -> Option<Record> {
        let account = write.edit().account_before()?;
        Some(Record::User(with_name(self.reader().user(account.id()?).await.ok()?, account.name())))
    }

    /// The record that a change starts from, as it is now; none if it is gone or is yet to be created.
    async fn read_current(&self, write: &ZiaWrite) -> Result<Option<Record>, Error> {
        let reader = self.reader();
        Ok(match (write.edit().before(), write.edit().before().and_then(Record::id)) {
            (Some(Record::Account(account)), _) => reader.reread(account).await?.map(Record::Account),
            (Some(Record::Role(_)), Some(id)) => match reader.role(id).await {
                Err(error) if error.is(ServiceErrorKind::NotFound) => reader
                    .known_roles()
                    .await?
                    .into_iter()
                    .find(|role| role.id() == Some(id))
                    .map(Record::Role),
                role => Some(Record::Role(role?)),
            },
            (Some(Record::PasswordExpiry(_)), _) => {
                Some(Record::PasswordExpiry(reader.password_expiry().await?))
            }
            _ => None,
        })
    }

    /// Where human admins are never listed, not seeing a new one says nothing.
    async fn would_be_hidden(&self, write: &ZiaWrite) -> bool {
        write.edit().action() == Action::Create
            && write.edit().account_after().is_some_and(|account| account.kind() == AccountKind::Admin)
            && self
                .reader()
                .accounts(&AccountQuery::default().search(write.edit().subject()))
                .await
                .is_ok_and(|listing| listing.completeness().hides_all_admins())
    }
}

/// The record in a write's reply, if it holds one.
fn record_in(write: &ZiaWrite, response: &Response) -> Option<Record> {
    let body = response.body();
    let record = match write.edit().after()? {
        Record::Account(_) => Record::Account(
            serde_json::from_slice::<Account>(body)
                .ok()
                .filter(|account| !account.login().is_empty())?
                .assume_whole(),
        ),
        Record::Role(_) => {
            Record::Role(serde_json::from_slice::<Role>(body).ok().filter(|role| !role.name().is_empty())?)
        }
        Record::User(planned) => {
            let user = serde_json::from_slice::<User>(body)
                .ok()
                .filter(|user| !user.membership().groups().is_empty())?;
            // The name may come back encoded, and the change knows it in clear.
            Record::User(with_name(
                user,
                planned.name().or(write.edit().account_before().and_then(Account::name)),
            ))
        }
        _ => {
            return response
                .json()
                .get("passwordExpiryDays")
                .and(serde_json::from_slice(body).ok())
                .map(Record::PasswordExpiry);
        }
    };
    record.id().is_some().then_some(record)
}
