//! A change in people's conditions: fields before and after, privilege gained, and what is lost for good.

use serde::Serialize;
use serde_json::Value;

use super::{Action, Change, Target};
use crate::records::Record;

/// One field's value on two sides.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct FieldChange {
    field: String,
    before: Value,
    after: Value,
}

impl FieldChange {
    pub(crate) fn between(before: Option<&Record>, after: Option<&Record>, field: &str) -> Self {
        let shown = |record: Option<&Record>| {
            record.and_then(|record| record.field(field)).map_or(Value::Null, |value| value.shown)
        };
        Self { field: field.to_owned(), before: shown(before), after: shown(after) }
    }

    getters! {
        /// The field's roster key, such as `role` or `permissions.AUDIT_LOGS`.
        ref field: &str;
        /// The earlier value; null if there was none or it is unknown.
        ref before: &Value;
        /// The later value; null if there is none or it is unknown.
        ref after: &Value;
    }
}

impl Change {
    /// The fields that it sets, before and after. A password shows only as `(set)`.
    pub fn fields(&self) -> Vec<FieldChange> {
        let is_update = self.action() == Action::Update;
        let mut fields: Vec<_> = match self.action() {
            Action::Delete => ["role", "scope", "rank"]
                .iter()
                .map(|name| FieldChange::between(self.before(), None, name))
                .collect(),
            _ => self
                .asked
                .iter()
                .map(|name| FieldChange::between(self.before(), self.after(), name))
                .collect(),
        };
        if let Some(user) = &self.new_user {
            let user = Record::User(user.clone());
            fields.extend(["groups", "department"].map(|name| FieldChange::between(None, Some(&user), name)));
        }
        let is_default = |field: &FieldChange| {
            let unremarkable = field.after.is_null() || field.after == "" || field.after == false;
            field.before.is_null()
                && unremarkable
                && !(field.field == "password_login" && field.after == false)
        };
        fields.retain(|field| is_update || !is_default(field));
        if self.sets_password {
            fields.push(FieldChange {
                field: "password".to_owned(),
                before: Value::Null,
                after: "(set)".into(),
            });
        }
        fields
    }

    /// What `undo` will not be able to bring back.
    pub fn irreversible(&self) -> Vec<&'static str> {
        let had_password = self.account_before().is_some_and(|before| !before.never_had_password());
        let mut lost = Vec::new();
        match (self.target(), self.action()) {
            (Target::Account, Action::Delete) => {
                lost.push("the user goes too, with its id, groups and password")
            }
            (Target::Account, Action::Convert) => {
                lost.push("the admin password and the user's former groups are lost")
            }
            (Target::Account, Action::Update) if had_password && self.is_removal() => {
                lost.push("disabling clears the password")
            }
            (Target::Account, Action::Update) if had_password && self.sets_password => {
                lost.push("the old password is lost")
            }
            (Target::Role, Action::Delete) => lost.push("the role's id is lost"),
            (Target::User, _) => lost.push("zia does not delete ordinary users"),
            _ => {}
        }
        lost
    }
}
