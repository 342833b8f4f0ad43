//! One step of a plan.

mod describe;
mod edit;
mod groups;
mod replies;
mod stored;
mod zia;

pub use describe::FieldChange;
pub(crate) use edit::Edit;
pub use groups::GroupChange;
pub(crate) use groups::Route;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub(crate) use zia::PriorUser;
pub use zia::ZiaWrite;

use crate::problem::Problem;
use crate::records::{Account, Comparison, Field, Password, Record, Role, User};
use crate::text;

/// What a [`Change`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Action {
    /// Makes something new.
    Create,
    /// Alters some fields.
    Update,
    /// Turns an admin into an ordinary user.
    Convert,
    /// Removes something.
    Delete,
}

words!(Action { Create => "create", Update => "update", Convert => "convert", Delete => "delete" });

/// What kind of record a [`Change`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// An admin, auditor or partner client.
    Account,
    /// A role.
    Role,
    /// An ordinary user.
    User,
    /// The password-expiry settings.
    PasswordExpiry,
}

words!(Target { Account => "account", Role => "role", User => "user", PasswordExpiry => "password-expiry" });

/// Whether a [`Change`] still lacks a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PasswordNeed {
    /// It has one, or has no use for one.
    None,
    /// The service may want one, depending on the tenant's single sign-on.
    Optional,
    /// It cannot go ahead without one.
    Required,
}

/// How a change is made.
#[derive(Clone, Debug)]
pub enum Write {
    /// By a request to ZIA, which is then activated.
    Zia(Box<ZiaWrite>),
    /// By leaving and joining ZIdentity groups.
    Groups(Box<GroupChange>),
}

impl Write {
    /// How `change` is made.
    pub fn of(change: &Change) -> &Self {
        &change.write
    }
}

/// One write: a record before and after. It serializes without its password.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "stored::StoredChange", into = "stored::StoredChange")]
pub struct Change {
    pub(crate) write: Write,
}

impl From<ZiaWrite> for Change {
    fn from(write: ZiaWrite) -> Self {
        Self { write: Write::Zia(Box::new(write)) }
    }
}

impl From<GroupChange> for Change {
    fn from(change: GroupChange) -> Self {
        Self { write: Write::Groups(Box::new(change)) }
    }
}

impl Change {
    /// What it does.
    pub fn action(&self) -> Action {
        self.edit().action()
    }

    /// What kind of record it is about.
    pub fn target(&self) -> Target {
        self.edit().target()
    }

    /// The login or role name that it is about.
    pub fn subject(&self) -> &str {
        self.edit().subject()
    }

    /// The record as it is; none for a creation.
    pub fn before(&self) -> Option<&Record> {
        self.edit().before()
    }

    /// The record as it should become: a user after a conversion, and none after a deletion.
    pub fn after(&self) -> Option<&Record> {
        self.edit().after()
    }

    /// The account as it is.
    pub fn account_before(&self) -> Option<&Account> {
        self.edit().account_before()
    }

    /// The account as it should become.
    pub fn account_after(&self) -> Option<&Account> {
        self.edit().account_after()
    }

    /// The role as it is.
    pub fn role_before(&self) -> Option<&Role> {
        self.before()?.role()
    }

    /// The role as it should become.
    pub fn role_after(&self) -> Option<&Role> {
        self.after()?.role()
    }

    /// Whether it takes an account's access away: by deleting, converting or disabling it.
    pub fn is_removal(&self) -> bool {
        self.edit().is_removal()
    }

    /// Whether it writes the field with this roster key.
    pub fn sets(&self, field: &str) -> bool {
        self.asked().iter().any(|asked| asked.to_string() == field)
    }

    /// The user to provision before the account is created.
    pub fn new_user(&self) -> Option<&User> {
        self.to_zia()?.new_user.as_ref()
    }

    /// The environment variable that should supply its password.
    pub fn password_env(&self) -> Option<&str> {
        self.to_zia()?.password_env.as_deref()
    }

    /// The password that it sets.
    pub fn password(&self) -> Option<&Password> {
        self.to_zia()?.password.as_ref()
    }

    /// Whether it still lacks a password.
    pub fn password_need(&self) -> PasswordNeed {
        self.to_zia().map_or(PasswordNeed::None, ZiaWrite::password_need)
    }

    /// The JSON to send to ZIA, password included; none for a deletion, or a change of ZIdentity groups.
    pub fn request_body(&self) -> Option<Value> {
        self.to_zia()?.request_body()
    }

    /// Where `actual` is not what the change should have left: `before` is what was expected and
    /// `after` what was found. An update also answers for the fields that it should have kept.
    pub fn discrepancies(&self, actual: &Record) -> Vec<FieldChange> {
        match &self.write {
            Write::Zia(write) => write.discrepancies(actual),
            Write::Groups(change) => change.discrepancies(actual),
        }
    }

    pub(crate) fn edit(&self) -> &Edit {
        match &self.write {
            Write::Zia(write) => &write.edit,
            Write::Groups(change) => &change.edit,
        }
    }

    /// The fields that were asked for.
    pub(crate) fn asked(&self) -> &[Field] {
        match &self.write {
            Write::Zia(write) => &write.asked,
            Write::Groups(change) => change.asked(),
        }
    }

    /// What an update does to its record's own access, apart from what any role allows.
    pub(crate) fn own_effect(&self) -> Comparison {
        match &self.write {
            Write::Zia(write) => write.own_effect(),
            Write::Groups(change) => change.own_effect(),
        }
    }

    pub(crate) fn writes(&self, field: impl Into<Field>) -> bool {
        self.asked().contains(&field.into())
    }

    pub(crate) fn sets_password(&self) -> bool {
        self.to_zia().is_some_and(|write| write.sets_password)
    }

    pub(crate) fn record(&self) -> &Record {
        self.edit().record()
    }

    /// What tells its record from every other.
    pub(crate) fn key(&self) -> (Target, String) {
        let id = self.before().and_then(Record::id);
        (self.target(), id.map_or_else(|| text::fold(self.subject()), |id| id.to_string()))
    }

    /// For what only ZIA's own records have, such as a password.
    fn to_zia(&self) -> Option<&ZiaWrite> {
        match &self.write {
            Write::Zia(write) => Some(write),
            Write::Groups(_) => None,
        }
    }
}

pub(crate) fn stale(subject: &str, what_happened: &str) -> Problem {
    Problem::forbidden("stale-plan", format!("{what_happened} after the plan was made"))
        .with_subject(subject)
        .with_hint("Plan again, to see the tenant as it is now.")
}
