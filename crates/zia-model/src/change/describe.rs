//! A change in people's terms: fields before and after, and what is lost for good.

use serde::Serialize;
use serde_json::Value;

use super::{Action, Change, GroupChange, Route, Target, Write, ZiaWrite};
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
        match &self.write {
            Write::Zia(write) => write.fields(),
            Write::Groups(change) => change.fields(),
        }
    }

    /// What `undo` will not be able to bring back.
    pub fn irreversible(&self) -> Vec<&'static str> {
        match &self.write {
            Write::Zia(write) => Vec::from_iter(write.irreversible()),
            Write::Groups(_) => Vec::new(),
        }
    }
}

impl GroupChange {
    fn fields(&self) -> Vec<FieldChange> {
        let mut role =
            FieldChange::between(self.edit.before(), self.edit.after(), &AccountField::Role.into());
        for (side, roles) in
            [(&mut role.before, self.route.person.roles()), (&mut role.after, &self.route.roles[..])]
        {
            if roles.len() > 1 {
                *side = roles.join("; ").into();
            }
        }
        let groups = FieldChange {
            field: "zidentity_group".to_owned(),
            before: Route::names(&self.route.leave).into(),
            after: Route::names(&self.route.join).into(),
        };
        let status = self.route.enabled.map(|enabled| FieldChange {
            field: AccountField::Disabled.key().to_owned(),
            before: self.route.person.enabled.map(|was_enabled| !was_enabled).into(),
            after: (!enabled).into(),
        });
        let mut fields = match (self.route.is_status_only(), role.is_unremarkable()) {
            (true, _) => Vec::new(),
            (false, true) => vec![groups],
            (false, false) => vec![role, groups],
        };
        fields.extend(status);
        fields
    }
}

impl ZiaWrite {
    fn fields(&self) -> Vec<FieldChange> {
        let edit = &self.edit;
        let shown = match edit.action() {
            Action::Delete => {
                &[AccountField::Role.into(), AccountField::Scope.into(), RoleField::Rank.into()]
            }
            _ => self.asked.as_slice(),
        };
        let mut fields: Vec<_> =
            shown.iter().map(|field| FieldChange::between(edit.before(), edit.after(), field)).collect();
        if let Some(user) = &self.new_user {
            let user = Record::User(user.clone());
            for field in [UserField::Groups, UserField::Department] {
                fields.push(FieldChange::between(None, Some(&user), &field.into()));
            }
        }
        if edit.action() != Action::Update {
            fields.retain(|field| !field.is_unremarkable());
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

    fn irreversible(&self) -> Option<&'static str> {
        let edit = &self.edit;
        let had_password = edit.account_before().is_some_and(|before| !before.never_had_password());
        Some(match (edit.target(), edit.action()) {
            (Target::Account, Action::Delete) => "the user goes too, with its id, groups and password",
            (Target::Account, Action::Convert) => "the admin password and the user's former groups are lost",
            (Target::Account, Action::Update) if had_password && edit.is_removal() => {
                "disabling clears the password"
            }
            (Target::Account, Action::Update) if had_password && self.sets_password => {
                "the old password is lost"
            }
            (Target::Role, Action::Delete) => "the role's id is lost",
            (Target::User, _) => "zia does not delete ordinary users",
            _ => return None,
        })
    }
}
