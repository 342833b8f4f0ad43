//! A change that is made by a request to ZIA.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Action, Edit, PasswordNeed, stale};
use crate::problem::Problem;
use crate::records::wire::{self, Object};
use crate::records::{
    Account, AccountField, AccountKind, Aspect, Comparison, Field, Membership, PERSON_KEY, Password, Record,
    Role, RoleField, User, UserField,
};
use crate::text;

/// Fields on which the rules' verdict rests, whether or not a change writes them.
const JUDGED_FIELDS: [Field; 2] = [Field::Account(AccountField::Role), Field::Role(RoleField::Rank)];

/// A write to one of ZIA's own records.
#[derive(Clone, Debug)]
pub struct ZiaWrite {
    pub(crate) edit: Edit,
    /// The fields that were asked for. An update leaves all others alone.
    pub(crate) asked: Vec<Field>,
    /// Those of a new record that we filled in. The service may choose otherwise, if it grants no more.
    pub(crate) defaults: Vec<Field>,
    pub(crate) new_user: Option<User>,
    /// For a new admin, what there was of its user; none if that is unknown.
    pub(crate) prior_user: Option<PriorUser>,
    pub(crate) associates: bool,
    pub(crate) password_env: Option<String>,
    pub(crate) sets_password: bool,
    pub(crate) password: Option<Password>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PriorUser {
    Absent,
    Existing(Membership),
}

impl ZiaWrite {
    pub(super) fn new(edit: Edit, asked: Vec<Field>) -> Self {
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

    getters! {
        /// The record before and after.
        ref edit: &Edit;
        /// Whether a new admin may take over the login of another service's admin.
        copy associates: bool;
    }

    /// Two updates of one record, as one.
    pub(crate) fn followed_by(&self, later: &Self) -> Self {
        let (Some(before), Some(after)) = (self.edit.before(), later.edit.after()) else {
            return later.clone();
        };
        let mut asked = self.asked.clone();
        asked.extend(later.asked.iter().filter(|field| !self.asked.contains(field)).cloned());
        let edit = Edit::Update { before: before.clone(), after: after.clone() };
        Self { sets_password: self.sets_password || later.sets_password, ..Self::new(edit, asked) }
    }

    pub(crate) fn writes(&self, field: impl Into<Field>) -> bool {
        self.asked.contains(&field.into())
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
    pub fn lacks_prior_user(&self) -> bool {
        let makes_admin =
            self.edit.account_after().is_some_and(|account| account.kind() != AccountKind::Auditor);
        self.edit.action() == Action::Create && makes_admin && self.prior_user.is_none()
    }

    /// Notes the user that a new admin is made from, or that there is none, for `undo` to go by.
    #[must_use]
    pub fn with_prior_user(self, user: Option<&User>) -> Self {
        let prior_user =
            user.map_or(PriorUser::Absent, |user| PriorUser::Existing(user.membership().clone()));
        Self { prior_user: Some(prior_user), ..self }
    }

    pub(crate) fn set_password(&mut self, password: Option<Password>) {
        self.sets_password |= password.is_some();
        self.password = password;
    }

    pub(crate) fn password_need(&self) -> PasswordNeed {
        let (Some(after), None) = (self.edit.account_after(), &self.password) else {
            return PasswordNeed::None;
        };
        let allowed = after.password_login();
        let (required, optional) = match self.edit.account_before() {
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
        if required || self.sets_password {
            PasswordNeed::Required
        } else if optional {
            PasswordNeed::Optional
        } else {
            PasswordNeed::None
        }
    }

    /// The JSON to send, password included; none for a deletion.
    pub fn request_body(&self) -> Option<Value> {
        let mut body = match (self.edit.action(), self.edit.after()?) {
            // Nothing but the membership, so that an encoded name is never written back.
            (Action::Convert, Record::User(user)) => user.membership().to_wire(),
            (_, Record::Account(account)) => account_body(account),
            (_, other) => other.to_wire(),
        };
        if let Some(password) = &self.password {
            wire::put(&mut body, "password", password.expose());
        }
        Some(Value::Object(body))
    }

    /// The creation of the new admin's user, if that must come first. The service demands a password
    /// for a user, so it gets the account's, or else one from `generate`.
    pub fn provisioning<E>(&self, generate: impl FnOnce() -> Result<Password, E>) -> Result<Option<Self>, E> {
        let Some(user) = &self.new_user else { return Ok(None) };
        let password = match &self.password {
            Some(password) => password.clone(),
            None => generate()?,
        };
        let mut creation = Self::create(Record::User(user.clone()));
        creation.set_password(Some(password));
        Ok(Some(creation))
    }

    /// The same write on top of the record as it was read just now.
    ///
    /// It is an error if someone has since altered a field that it writes, or one that the rules
    /// judged it by.
    pub fn refreshed(&self, fresh: Record) -> Result<Self, Problem> {
        let Some(before) = self.edit.before() else { return Ok(self.clone()) };
        let subject = self.edit.subject();
        if fresh.account().is_some_and(|account| text::fold(account.login()) != text::fold(subject)) {
            return Err(stale(subject, "the login changed"));
        }
        let mut drifted = before.differences(&fresh);
        drifted.retain(|field| match self.edit.after() {
            Some(after) if self.asked.contains(field) => !after.agrees(&fresh, field),
            _ => JUDGED_FIELDS.contains(field),
        });
        if !drifted.is_empty() {
            return Err(stale(subject, &format!("the {} changed", Field::listed(&drifted))));
        }
        let edit = match &self.edit {
            Edit::Update { after, .. } => {
                Edit::Update { after: fresh.taking(after, &self.asked), before: fresh }
            }
            Edit::Convert { after, .. } => Edit::Convert { before: fresh, after: after.clone() },
            Edit::Create { .. } | Edit::Delete { .. } => Edit::Delete { before: fresh },
        };
        Ok(Self { edit, ..self.clone() })
    }

    /// Whether it is an update that would alter nothing.
    pub fn is_noop(&self) -> bool {
        let Edit::Update { before, after } = &self.edit else { return false };
        !self.sets_password && self.asked.iter().all(|field| before.value(field) == after.value(field))
    }

    /// Whether it is an update of the password and nothing else.
    pub fn sets_only_password(&self) -> bool {
        self.edit.action() == Action::Update && self.asked.is_empty()
    }

    /// Whether it would write back a row of the list, and so could change the password login that
    /// the row lacks. Taking an account's access away goes ahead all the same.
    pub fn risks_password_login(&self) -> bool {
        let Some(account) = self.edit.account_before() else { return false };
        let keeps_flag = self.edit.action() == Action::Update && !self.writes(AccountField::PasswordLogin);
        keeps_flag && account.lacks_password_login() && !self.edit.is_removal() && !account.is_default_admin()
    }

    /// Gives it the id of a role that did not exist when it was planned.
    pub fn bind_role(&mut self, role: &Role) {
        if let Some(account) = self.edit.account_after_mut()
            && account.role().is_some_and(|held| held.id().is_none() && held.refers_to(role))
        {
            *account = account.with_role(role);
        }
    }
}

fn account_body(account: &Account) -> Object {
    let mut body = account.to_wire();
    body.remove(PERSON_KEY);
    for (key, value) in [("email", account.email()), ("userName", account.name())] {
        wire::put(&mut body, key, value.unwrap_or(account.login()));
    }
    if account.kind() == AccountKind::Auditor {
        body.remove("role");
        wire::put(&mut body, "isAuditor", true);
        return body;
    }
    if let Some(role) = account.role() {
        wire::put(&mut body, "role", json!({ "id": role.id(), "name": role.name() }));
    }
    if let Some(scope) = account.scope()
        && (*scope != scope.unqualified()
            || !body.get("adminScopeScopeEntities").is_some_and(Value::is_array))
    {
        scope.unqualified().write(&mut body);
    }
    if account.has_exec_app() {
        AccountField::ExecApp.write(&mut body, true);
    }
    body
}
