//! Making one write happen exactly once, and learning what it did.

use std::time::Duration;

use zia_model::journal::Effect;
use zia_model::{Account, AccountField, AccountKind, Action, Change, Record, Role, Target, User, text};
use zia_transport::{Api, Method, Request, Response};

use crate::client::path_of;
use crate::{AccountQuery, Client, Error, Mismatch, ServiceErrorKind, generate_password};

const MAX_SENDS: usize = 4;
/// A record that was just saved can be missing from the next read, so absence is believed only twice.
const LOOKS_AFTER_DOUBT: usize = 2;
const LOOKS_AFTER_SUCCESS: usize = 4;
const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

pub(crate) struct Written {
    pub(super) effect: Effect,
    pub(super) record: Option<Record>,
    pub(super) error: Option<Error>,
    /// The user that was to be provisioned was there already.
    pub(super) user_existed: bool,
}

impl Written {
    pub(super) fn unchanged(error: Error) -> Self {
        Self { effect: Effect::Unchanged, record: None, error: Some(error), user_existed: false }
    }

    pub(super) fn needless(change: &Change) -> Self {
        Self { effect: Effect::Unchanged, record: change.before().cloned(), error: None, user_existed: false }
    }

    fn unconfirmed(cause: Error) -> Self {
        Self {
            effect: Effect::Unknown,
            record: None,
            error: Some(Error::Unconfirmed(Box::new(cause))),
            user_existed: false,
        }
    }

    /// The write reached the tenant, and left `record`.
    fn checked(change: &Change, record: Option<Record>) -> Self {
        let fields = record.as_ref().map(|record| change.discrepancies(record)).unwrap_or_default();
        let error = (!fields.is_empty())
            .then(|| Error::NotAsAsked(Mismatch { subject: change.subject().to_owned(), fields }));
        Self { effect: Effect::Changed, record, error, user_existed: false }
    }
}

/// What looking at the tenant shows of a write.
enum Sighting {
    Landed(Option<Record>),
    /// The record, if there is one, as it was before.
    NotLanded(Option<Record>),
}

/// The method and path of a change's write.
pub(super) fn request_line(change: &Change) -> Request {
    if change.regrouping().is_some() {
        return Request::new(Method::Post, "/groups").with_api(Api::Identity);
    }
    let collection = match change.target() {
        Target::Role => "/adminRoles",
        Target::User => "/users",
        Target::PasswordExpiry => return Request::new(Method::Put, "/passwordExpiry/settings"),
        _ => "/adminUsers",
    };
    let own = path_of(collection, change.before().and_then(Record::id));
    match change.action() {
        Action::Create if change.associates() => {
            Request::new(Method::Post, collection).with_query("associateWithExistingAdmin", true)
        }
        Action::Create => Request::new(Method::Post, collection),
        Action::Convert => Request::new(Method::Post, format!("{own}/convertToUser")),
        Action::Delete => Request::new(Method::Delete, own),
        _ => Request::new(Method::Put, own),
    }
}

impl Client {
    pub(super) async fn write(&self, change: &Change) -> Written {
        let mut user_effect = Effect::Unchanged;
        let mut user_existed = false;
        if change.new_user().is_some() {
            let user = match generate_password().map(|spare| change.provisioning(spare)) {
                Ok(Some(creation)) => self.write_once(&creation).await,
                _ => Written::unchanged(Error::BadReply(
                    "no password could be generated for the user".to_owned(),
                )),
            };
            // A user beyond the pages that planning read shows itself only now.
            if user.error.as_ref().is_some_and(|error| !error.is(ServiceErrorKind::Duplicate)) {
                return Written { record: None, ..user };
            }
            user_effect = user.effect;
            user_existed = user.error.is_some();
        }
        let written = self.write_once(change).await;
        let effect = if written.effect == Effect::Unchanged { user_effect } else { written.effect };
        Written { effect, user_existed, ..written }
    }

    async fn write_once(&self, change: &Change) -> Written {
        let request = match change.request_body() {
            Some(body) => request_line(change).with_json(&body),
            None => request_line(change),
        };
        let mut sends = 0;
        loop {
            sends += 1;
            let error = match self.send(request.clone()).await {
                Ok(response) => return self.confirm(change, &response).await,
                Err(error) => error,
            };
            // After a doubtful send, "it exists" or "it is gone" may be that send arriving late.
            let may_be_own_doing = sends > 1 && error.is_denial();
            if !error.leaves_doubt() && !may_be_own_doing {
                return Written::unchanged(error);
            }
            match self.look_repeatedly(change, LOOKS_AFTER_DOUBT).await {
                Ok(Sighting::Landed(record)) => return Written::checked(change, record),
                Ok(Sighting::NotLanded(_)) => {}
                Err(cause) => return Written::unconfirmed(cause),
            }
            if error.is(ServiceErrorKind::Duplicate) || self.would_be_hidden(change).await {
                return Written::unconfirmed(error);
            }
            if may_be_own_doing || sends == MAX_SENDS || self.patience.interrupt().is_triggered() {
                return Written::unchanged(error);
            }
        }
    }

    /// Checks a successful reply against the request, reading the record where the reply does not show it.
    async fn confirm(&self, change: &Change, response: &Response) -> Written {
        let is_api_reply = response.body().trim_ascii().is_empty() || !response.json().is_null();
        if change.action() == Action::Delete && is_api_reply {
            return Written::checked(change, None);
        }
        if let Some(record) = record_in(change, response) {
            // A reply may just be silent about a field, which is no reason yet to raise an alarm.
            let is_silence = |field: &zia_model::FieldChange| {
                field.after().is_null()
                    || (field.field() == AccountField::PasswordLogin.key() && *field.after() == false)
            };
            let discrepancies = change.discrepancies(&record);
            if discrepancies.is_empty() || !discrepancies.iter().all(is_silence) {
                return Written::checked(change, Some(record));
            }
        }
        let is_only_password = change.action() == Action::Update
            && change.fields().iter().all(|field| field.field() == "password");
        match self.look_repeatedly(change, if is_only_password { 1 } else { LOOKS_AFTER_SUCCESS }).await {
            Ok(Sighting::Landed(record)) => Written::checked(change, record),
            Ok(Sighting::NotLanded(Some(record))) if change.action() == Action::Update && is_api_reply => {
                Written::checked(change, Some(record))
            }
            Ok(Sighting::NotLanded(_)) => Written::unconfirmed(Error::BadReply(
                "the service answered with success, but the tenant does not show the change".to_owned(),
            )),
            Err(cause) => Written::unconfirmed(cause),
        }
    }

    async fn look_repeatedly(&self, change: &Change, looks: usize) -> Result<Sighting, Error> {
        for _ in 1..looks {
            match self.look(change).await? {
                Sighting::NotLanded(_) => tokio::time::sleep(BETWEEN_LOOKS).await,
                landed => return Ok(landed),
            }
        }
        self.look(change).await
    }

    async fn look(&self, change: &Change) -> Result<Sighting, Error> {
        let reader = self.reader();
        let current = match (change.before(), change.after()) {
            (None, Some(Record::Account(account))) => {
                reader.search_for(account.login()).await?.map(Record::Account)
            }
            (None, Some(Record::User(user))) => reader.search_for_user(user).await?.map(Record::User),
            (None, _) => reader
                .known_roles()
                .await?
                .into_iter()
                .find(|role| text::fold(role.name()) == text::fold(change.subject()))
                .map(Record::Role),
            (Some(_), _) => self.read_current(change).await?,
        };
        Ok(match (change.action(), current) {
            (Action::Create | Action::Update, Some(record)) if change.shows_in(&record) => {
                Sighting::Landed(Some(record))
            }
            (Action::Delete, None) => Sighting::Landed(None),
            (Action::Convert, None) => Sighting::Landed(self.converted_user(change).await),
            (_, record) => Sighting::NotLanded(record),
        })
    }

    /// The admin's being gone is what proves a conversion, so a user that cannot be read is no failure.
    async fn converted_user(&self, change: &Change) -> Option<Record> {
        let account = change.account_before()?;
        Some(Record::User(self.reader().user(account.id()?).await.ok()?.with_name(account.name())))
    }

    /// The record that a change starts from, as it is now; none if it is gone or is yet to be created.
    pub(super) async fn read_current(&self, change: &Change) -> Result<Option<Record>, Error> {
        let reader = self.reader();
        Ok(match (change.before(), change.before().and_then(Record::id)) {
            _ if change.regrouping().is_some() => None,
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
    async fn would_be_hidden(&self, change: &Change) -> bool {
        change.action() == Action::Create
            && change.account_after().is_some_and(|account| account.kind() == AccountKind::Admin)
            && self
                .reader()
                .accounts(&AccountQuery::default().search(change.subject()))
                .await
                .is_ok_and(|listing| listing.completeness().hides_all_admins())
    }
}

/// The record in a write's reply, if it holds one.
fn record_in(change: &Change, response: &Response) -> Option<Record> {
    let body = response.body();
    let record = match change.after()? {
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
            Record::User(user.with_name(planned.name().or(change.account_before().and_then(Account::name))))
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
