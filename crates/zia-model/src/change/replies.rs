//! Whether the service's reply shows a write as done.

use super::{Action, FieldChange, ZiaWrite};
use crate::records::{
    Account, AccountField, AccountKind, Comparison, Field, Record, Role, RoleField, RoleKind, UserField,
    levels,
};

impl ZiaWrite {
    /// Where `actual` is not what the change should have left: `before` is what was expected and
    /// `after` what was found. An update also answers for the fields that it should have kept.
    pub fn discrepancies(&self, actual: &Record) -> Vec<FieldChange> {
        let Some(expected) = self.edit.after() else {
            return Vec::new();
        };
        let mut fields = expected.differences(actual);
        fields.retain(|field| match (self.edit.action(), field) {
            // The service encodes a user's name in some replies.
            (_, Field::User(UserField::Name)) => false,
            // Disabling clears the password, and may take the flag with it.
            (Action::Update, Field::Account(AccountField::PasswordLogin)) if self.edit.is_removal() => {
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
    pub fn shows_in(&self, current: &Record) -> bool {
        let Some(before) = self.edit.before() else {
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
