//! A change as the service sees it: the request's body, and whether a reply shows it done.

use serde_json::{Value, json};

use super::{Action, Change, Edit, FieldChange};
use crate::problem::Problem;
use crate::records::levels;
use crate::records::wire::{self, Object};
use crate::records::{
    Account, AccountField, AccountKind, Field, Password, Record, Role, RoleField, UserField,
};
use crate::records::{Comparison, PERSON_KEY, RoleKind};
use crate::text;

/// Fields on which the rules' verdict rests, whether or not a change writes them.
const JUDGED_FIELDS: [Field; 2] = [Field::Account(AccountField::Role), Field::Role(RoleField::Rank)];

impl Change {
    /// The JSON to send, password included; none for a deletion.
    pub fn request_body(&self) -> Option<Value> {
        let mut body = match (self.action(), self.after()?) {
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

    /// The creation of [`new_user`](Self::new_user), which must come first. The service demands
    /// a password for a user, so it gets the account's, or else `spare`.
    #[doc(hidden)]
    pub fn provisioning(&self, spare: Password) -> Option<Self> {
        let mut creation = Self::create(Record::User(self.new_user.clone()?));
        creation.set_password(self.password.clone().or(Some(spare)));
        Some(creation)
    }

    /// The same change on top of the record as it was read just now.
    ///
    /// It is an error if someone has since altered a field that the change writes, or one that
    /// the rules judged it by.
    #[doc(hidden)]
    pub fn refreshed(&self, fresh: Record) -> Result<Self, Problem> {
        let Some(before) = self.before() else {
            return Ok(self.clone());
        };
        if fresh.account().is_some_and(|account| text::fold(account.login()) != text::fold(self.subject())) {
            return Err(stale(self.subject(), "its login changed"));
        }
        let mut drifted = before.differences(&fresh);
        drifted.retain(|field| match self.after() {
            Some(after) if self.asked.contains(field) => !after.agrees(&fresh, field),
            _ => JUDGED_FIELDS.contains(field),
        });
        if !drifted.is_empty() {
            return Err(stale(self.subject(), &format!("its {} changed", Field::listed(&drifted))));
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
    #[doc(hidden)]
    pub fn is_noop(&self) -> bool {
        matches!(&self.edit, Edit::Update { before, after }
            if !self.sets_password && self.regrouping.is_none() && self.asked.iter().all(|field| before.value(field) == after.value(field)))
    }

    /// The same change, with the id of a role that did not exist when it was planned.
    #[must_use]
    #[doc(hidden)]
    pub fn bound_to(mut self, role: &Role) -> Self {
        if let Edit::Create { after: Record::Account(account) }
        | Edit::Update { after: Record::Account(account), .. } = &mut self.edit
            && account.role().is_some_and(|held| held.id().is_none() && held.refers_to(role))
        {
            *account = account.with_role(role);
        }
        self
    }

    /// Where `actual` is not what the change should have left: `before` is what was expected and
    /// `after` what was found. An update also answers for the fields that it should have kept.
    pub fn discrepancies(&self, actual: &Record) -> Vec<FieldChange> {
        let Some(expected) = self.after() else {
            return Vec::new();
        };
        let mut fields = expected.differences(actual);
        fields.retain(|field| match (self.action(), field) {
            // The service encodes a user's name in some replies.
            (_, Field::User(UserField::Name)) => false,
            // Disabling clears the password, and may take the flag with it.
            (Action::Update, Field::Account(AccountField::PasswordLogin)) if self.is_removal() => {
                self.asked.contains(field)
            }
            (Action::Update, _) => true,
            _ if self.asked.contains(field) && !self.defaults.contains(field) => true,
            (_, Field::Role(RoleField::Setting(_))) => false,
            _ => grants_more(expected, actual, field),
        });
        if let (Record::Role(expected), Record::Role(actual)) = (expected, actual) {
            for key in self.unmet_settings(expected, actual) {
                let field = RoleField::Setting(key).into();
                if !fields.contains(&field) {
                    fields.push(field);
                }
            }
        }
        // Silence about a narrow scope or a role is no proof that it was applied.
        if let Some(wanted) = expected.account().filter(|account| account.kind() == AccountKind::Admin) {
            let is_silent_on = |field| actual.value(&Field::Account(field)).is_none();
            if wanted.scope().is_some_and(|scope| !scope.is_organization())
                && is_silent_on(AccountField::Scope)
            {
                fields.push(AccountField::Scope.into());
            }
            if self.writes(AccountField::Role) && is_silent_on(AccountField::Role) {
                fields.push(AccountField::Role.into());
            }
        }
        fields.iter().map(|field| FieldChange::between(Some(expected), Some(actual), field)).collect()
    }

    /// Settings that should be gone and are not, limits that are missing, and unasked rights to write.
    /// Any other that the service fills in is its own default.
    fn unmet_settings(&self, expected: &Role, actual: &Role) -> Vec<String> {
        let wanted = &expected.access().settings;
        let saved = &actual.access().settings;
        let is_unmet = |key: &&String| {
            let field = RoleField::Setting((*key).clone()).into();
            let is_more = levels::allows_more(key, wanted.get(*key), saved.get(*key));
            if self.asked.contains(&field) && !self.defaults.contains(&field) {
                return is_more
                    || (!wanted.contains_key(*key) && levels::when_absent(key, &saved[*key]).is_none());
            }
            is_more
                && saved.get(*key).is_some_and(|level| level == "READ_WRITE")
                && !is_implied(expected, key)
        };
        wanted.keys().chain(saved.keys()).filter(is_unmet).cloned().collect()
    }

    /// Whether `current` shows that an update reached the tenant, when its reply was lost.
    #[doc(hidden)]
    pub fn shows_in(&self, current: &Record) -> bool {
        let Some(before) = self.before() else {
            return true;
        };
        let password_changed = |record: &Record| record.account().and_then(Account::password_changed);
        self.asked.iter().any(|field| before.value(field) != current.value(field))
            || (self.sets_password && password_changed(before) != password_changed(current))
    }
}

/// Whether the service's own choice for `field` of a new record gives more than we sent.
fn grants_more(expected: &Record, actual: &Record, field: &Field) -> bool {
    if let (Record::Role(role), Field::Role(RoleField::Permission(feature))) = (expected, field)
        && is_implied(role, feature)
    {
        return false;
    }
    !Comparison::of_records(expected, &expected.taking(actual, std::slice::from_ref(field))).more.is_empty()
}

/// The service has an older and a newer way to state access, and may fill in one from the other.
fn is_implied(role: &Role, key: &str) -> bool {
    match key {
        "adminAcctAccess" | "ADMINISTRATOR_MANAGEMENT" | "ROLE_MANAGEMENT" => {
            role.manages_admins() == Some(true)
        }
        _ => role.kind() == RoleKind::Partner,
    }
}

pub(crate) fn stale(subject: &str, what_happened: &str) -> Problem {
    Problem::forbidden("stale-plan", format!("{what_happened} after the plan was made"))
        .with_subject(subject)
        .with_hint("Plan again, to see the tenant as it is now.")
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
