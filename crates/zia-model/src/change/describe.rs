//! A change in people's conditions: fields before and after, and what is lost for good.

use serde::Serialize;
use serde_json::Value;

use super::{Action, Change, Regrouping, Target};
use crate::records::{AccountField, Field, Record, RoleField, UserField};

/// One field's value on two sides.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct FieldChange {
    field: String,
    before: Value,
    after: Value,
}

impl FieldChange {
    pub(crate) fn between(before: Option<&Record>, after: Option<&Record>, field: &Field) -> Self {
        let shown = |record: Option<&Record>| {
            record.and_then(|record| record.value(field)).map_or(Value::Null, |value| value.shown)
        };
        Self { field: field.to_string(), before: shown(before), after: shown(after) }
    }

    /// Whether it says nothing, or only that a new record lacks what records usually lack.
    fn is_unremarkable(&self) -> bool {
        // Without single sign-on, password login is on unless it is turned off.
        let is_off = self.after == false && self.field != AccountField::PasswordLogin.key();
        self.before.is_null() && (self.after.is_null() || self.after == "" || is_off)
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
        let shown = match self.action() {
            Action::Convert if self.regrouping.is_some() => &[AccountField::Role.into()][..],
            Action::Delete => {
                &[AccountField::Role.into(), AccountField::Scope.into(), RoleField::Rank.into()]
            }
            _ => self.asked.as_slice(),
        };
        let mut fields: Vec<_> =
            shown.iter().map(|field| FieldChange::between(self.before(), self.after(), field)).collect();
        if let Some(user) = &self.new_user {
            let user = Record::User(user.clone());
            for field in [UserField::Groups, UserField::Department] {
                fields.push(FieldChange::between(None, Some(&user), &field.into()));
            }
        }
        if self.action() != Action::Update {
            fields.retain(|field| !field.is_unremarkable());
        }
        if let Some(regrouping) = self.regrouping() {
            let [before, after] =
                [&regrouping.leave, &regrouping.join].map(|groups| Regrouping::names(groups).into());
            fields.push(FieldChange { field: "zidentity_group".to_owned(), before, after });
        }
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
            _ if self.regrouping.is_some() => {}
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
