//! One step of a plan.

mod describe;
pub(crate) mod exchange;
mod regrouping;
mod stored;

use serde::{Deserialize, Serialize};

pub use describe::FieldChange;
pub use regrouping::Regrouping;

use crate::records::{
    Account, AccountField, AccountKind, Field, Membership, Password, Record, Role, User, UserField,
};
use crate::records::{Aspect, Comparison};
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

/// One write: a record before and after. It serializes without its password.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "stored::StoredChange", into = "stored::StoredChange")]
pub struct Change {
    pub(crate) edit: Edit,
    /// The fields that were asked for. An update leaves all others alone.
    pub(crate) asked: Vec<Field>,
    /// Those of a new record that we filled in. The service may choose otherwise, if it grants no more.
    pub(crate) defaults: Vec<Field>,
    pub(crate) new_user: Option<User>,
    /// For a new admin, what there was of its user; none if that is unknown.
    pub(crate) prior_user: Option<PriorUser>,
    /// Whether a new admin may take over the login of another service's admin.
    pub(crate) associates: bool,
    pub(crate) password_env: Option<String>,
    pub(crate) sets_password: bool,
    pub(crate) password: Option<Password>,
    regrouping: Option<Box<Regrouping>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub(crate) enum Edit {
    Create { after: Record },
    Update { before: Record, after: Record },
    Convert { before: Record, after: Record },
    Delete { before: Record },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PriorUser {
    Absent,
    Existing(Membership),
}

impl Change {
    pub(crate) fn new(edit: Edit, asked: Vec<Field>) -> Self {
        Self {
            edit,
            asked,
            defaults: Vec::new(),
            prior_user: None,
            associates: false,
            new_user: None,
            password_env: None,
            sets_password: false,
            password: None,
            regrouping: None,
        }
    }

    pub(crate) fn create(after: Record) -> Self {
        let mut asked = after.fields();
        asked.retain(|field| after.value(field).is_some());
        Self::new(Edit::Create { after }, asked)
    }

    pub(crate) fn update(before: Record, source: &Record, asked: Vec<Field>) -> Self {
        Self::new(Edit::Update { after: before.taking(source, &asked), before }, asked)
    }

    pub(crate) fn delete(before: Record) -> Self {
        Self::new(Edit::Delete { before }, Vec::new())
    }

    pub(crate) fn convert(account: &Account, membership: &Membership) -> Self {
        let after = Record::User(User::planned(account.login(), None, membership, None));
        let asked = vec![UserField::Groups.into(), UserField::Department.into()];
        Self::new(Edit::Convert { before: Record::Account(account.clone()), after }, asked)
    }

    /// Two updates of one record, as one.
    pub(crate) fn followed_by(&self, later: &Self) -> Self {
        let (Some(before), Some(after)) = (self.before(), later.after()) else { return later.clone() };
        let mut asked = self.asked.clone();
        asked.extend(later.asked.iter().filter(|field| !self.asked.contains(field)).cloned());
        let edit = Edit::Update { before: before.clone(), after: after.clone() };
        Self { sets_password: self.sets_password || later.sets_password, ..Self::new(edit, asked) }
    }

    /// What an update does to its record's own access, apart from what any role allows.
    pub(crate) fn own_effect(&self) -> Comparison {
        let Edit::Update { before, after } = &self.edit else { return Comparison::default() };
        let mut effect = Comparison::of_records(before, after);
        if self.sets_password && before.account().is_some_and(|account| account.has_password() != Some(true))
        {
            effect.more.push(Aspect::Password);
        }
        effect
    }

    /// Whether it makes an admin of a user who may exist, and has yet to learn if one does.
    #[doc(hidden)]
    pub fn lacks_prior_user(&self) -> bool {
        let makes_admin = self.account_after().is_some_and(|account| account.kind() != AccountKind::Auditor);
        self.action() == Action::Create
            && makes_admin
            && self.prior_user.is_none()
            && self.regrouping.is_none()
    }

    /// Notes the user that a new admin is made from, or that there is none, for `undo` to go by.
    #[must_use]
    #[doc(hidden)]
    pub fn with_prior_user(self, user: Option<&User>) -> Self {
        let prior_user =
            user.map_or(PriorUser::Absent, |user| PriorUser::Existing(user.membership().clone()));
        Self { prior_user: Some(prior_user), ..self }
    }

    /// Whether a new admin may take over the login of another service's admin.
    #[doc(hidden)]
    pub fn associates(&self) -> bool {
        self.associates
    }

    pub(crate) fn set_password(&mut self, password: Option<Password>) {
        self.sets_password |= password.is_some();
        self.password = password;
    }

    /// What it does.
    pub fn action(&self) -> Action {
        match self.edit {
            Edit::Create { .. } => Action::Create,
            Edit::Update { .. } => Action::Update,
            Edit::Convert { .. } => Action::Convert,
            Edit::Delete { .. } => Action::Delete,
        }
    }

    /// What kind of record it is about.
    pub fn target(&self) -> Target {
        match self.record() {
            Record::Account(_) => Target::Account,
            Record::Role(_) => Target::Role,
            Record::User(_) => Target::User,
            Record::PasswordExpiry(_) => Target::PasswordExpiry,
        }
    }

    /// The login or role name that it is about.
    pub fn subject(&self) -> &str {
        self.record().subject()
    }

    /// The record as it is; none for a creation.
    pub fn before(&self) -> Option<&Record> {
        match &self.edit {
            Edit::Create { .. } => None,
            Edit::Update { before, .. } | Edit::Convert { before, .. } | Edit::Delete { before } => {
                Some(before)
            }
        }
    }

    /// The record as it should become: a user after a conversion, and none after a deletion.
    pub fn after(&self) -> Option<&Record> {
        match &self.edit {
            Edit::Delete { .. } => None,
            Edit::Create { after } | Edit::Update { after, .. } | Edit::Convert { after, .. } => Some(after),
        }
    }

    /// The account as it is.
    pub fn account_before(&self) -> Option<&Account> {
        self.before()?.account()
    }

    /// The account as it should become.
    pub fn account_after(&self) -> Option<&Account> {
        self.after()?.account()
    }

    /// The role as it is.
    pub fn role_before(&self) -> Option<&Role> {
        self.before()?.role()
    }

    /// The role as it should become.
    pub fn role_after(&self) -> Option<&Role> {
        self.after()?.role()
    }

    /// Whether it writes the field with this roster key.
    pub fn sets(&self, field: &str) -> bool {
        self.asked.iter().any(|asked| asked.to_string() == field)
    }

    pub(crate) fn writes(&self, field: impl Into<Field>) -> bool {
        self.asked.contains(&field.into())
    }

    getters! {
        /// The user to provision before the account is created.
        as_ref new_user: Option<&User>;
        /// The environment variable that should supply its password.
        as_deref password_env: Option<&str>;
        /// The password that it sets.
        as_ref password: Option<&Password>;
    }

    /// Whether it still lacks a password.
    pub fn password_need(&self) -> PasswordNeed {
        let (Some(after), None, None) = (self.account_after(), &self.password, &self.regrouping) else {
            return PasswordNeed::None;
        };
        let allowed = after.password_login();
        let (required, optional) = match self.account_before() {
            None => (
                allowed == Some(true) || after.kind() == AccountKind::Auditor,
                allowed.is_none() || self.new_user.is_some(),
            ),
            Some(before) => {
                let turned_on = self.writes(AccountField::PasswordLogin) && allowed == Some(true);
                let enabled =
                    self.writes(AccountField::Disabled) && !after.is_disabled() && allowed != Some(false);
                let usable = !after.is_disabled() && !before.is_default_admin();
                (usable && turned_on && before.never_had_password(), usable && (turned_on || enabled))
            }
        };
        match (required || self.sets_password, optional) {
            (true, _) => PasswordNeed::Required,
            (false, true) => PasswordNeed::Optional,
            (false, false) => PasswordNeed::None,
        }
    }

    /// Whether it takes an account's access away: by deleting, converting or disabling it.
    pub fn is_removal(&self) -> bool {
        self.account_before().is_some_and(|before| {
            self.account_after().is_none_or(|after| after.is_disabled() && !before.is_disabled())
        })
    }

    /// What tells its record from every other.
    pub(crate) fn identity(&self) -> (Target, String) {
        let id = self.before().and_then(Record::id);
        (self.target(), id.map_or_else(|| text::fold(self.subject()), |id| id.to_string()))
    }

    pub(crate) fn record(&self) -> &Record {
        match &self.edit {
            Edit::Create { after } => after,
            Edit::Update { before, .. } | Edit::Convert { before, .. } | Edit::Delete { before } => before,
        }
    }
}
