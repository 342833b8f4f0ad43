//! A change as the service sees it: the request's body, and whether a reply shows it done.

use serde_json::{Value, json};

use super::{Action, Change, Edit, FieldChange};
use crate::problem::Problem;
use crate::records::record::{put_plain_field, put_scope};
use crate::records::wire::{self, Object};
use crate::records::{Account, AccountKind, Password, Record, Role};
use crate::text;

/// Fields on which the rules' verdict rests, whether or not a change writes them.
const JUDGED_FIELDS: [&str; 2] = ["role", "rank"];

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
        let already_as_asked =
            |name: &str| self.sets(name) && self.after().is_some_and(|after| after.agrees(&fresh, name));
        let mut drifted = before.differences(&fresh);
        drifted.retain(|name| {
            (self.sets(name) || JUDGED_FIELDS.contains(&name.as_str())) && !already_as_asked(name)
        });
        if fresh.account().is_some_and(|account| text::fold(account.login()) != text::fold(self.subject())) {
            drifted.push("login".to_owned());
        }
        if !drifted.is_empty() {
            return Err(stale(self.subject(), &format!("its {} changed", drifted.join(", "))));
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
            if !self.sets_password && self.asked.iter().all(|name| before.field(name) == after.field(name)))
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
        let mut names = expected.differences(actual);
        names.retain(|name| match (self.action(), name.as_str()) {
            // The service encodes a user's name in some replies.
            (_, "name") if actual.user().is_some() => false,
            // Disabling clears the password, and may take the flag with it.
            (Action::Update, "password_login") if self.is_removal() => self.sets(name),
            (Action::Update, _) => true,
            _ => self.sets(name),
        });
        // Silence about a narrow scope or a role is no proof that it was applied.
        if let Some(wanted) = expected.account().filter(|account| account.kind() == AccountKind::Admin) {
            let is_narrow = wanted.scope().is_some_and(|scope| !scope.is_organization());
            let unproven = [("scope", is_narrow), ("role", self.sets("role"))];
            names.extend(
                unproven
                    .iter()
                    .filter(|(name, matters)| *matters && actual.field(name).is_none())
                    .map(|(name, _)| (*name).to_owned()),
            );
        }
        names.iter().map(|name| FieldChange::between(Some(expected), Some(actual), name)).collect()
    }

    /// Whether `current` shows that an update reached the tenant, when its reply was lost.
    #[doc(hidden)]
    pub fn shows_in(&self, current: &Record) -> bool {
        let Some(before) = self.before() else {
            return true;
        };
        let password_changed = |record: &Record| record.account().and_then(Account::password_changed);
        self.asked.iter().any(|name| before.field(name) != current.field(name))
            || (self.sets_password && password_changed(before) != password_changed(current))
    }
}

pub(crate) fn stale(subject: &str, what_happened: &str) -> Problem {
    Problem::forbidden("stale-plan", format!("{what_happened} after the plan was made"))
        .with_subject(subject)
        .with_hint("Plan again, to see the tenant as it is now.")
}

fn account_body(account: &Account) -> Object {
    let mut body = account.to_wire();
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
    if let Some(scope) =
        account.scope().filter(|_| !body.get("adminScopeScopeEntities").is_some_and(Value::is_array))
    {
        put_scope(&mut body, scope);
    }
    if account.has_exec_app() {
        put_plain_field(&mut body, "exec_app", true.into());
    }
    body
}
