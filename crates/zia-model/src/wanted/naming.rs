//! The forms of an intent by which an unfinished job is found again. Stored notes depend on them.

use serde_json::{Value, json};

use super::{AccountSpec, Act, Intent, RoleSpec, UserSpec};
use crate::records::{AccountField, Password};

impl Intent {
    /// All that it asks for, in the keys of a roster.
    pub(crate) fn described(&self) -> Value {
        let account = |spec: &AccountSpec| json!([spec, spec.password.is_some()]);
        let role = |spec: &RoleSpec| json!([spec, spec.rename]);
        match &self.0 {
            Act::CreateAccount(spec) => json!(["create account", account(spec)]),
            Act::UpdateAccount(spec) => json!(["update account", account(spec)]),
            Act::ConvertAccount(spec) => json!(["convert account", account(spec)]),
            Act::DeleteAccount(login) => json!(["delete account", login]),
            Act::Offboard(spec, how, _) => json!(["offboard", account(spec), how.as_str()]),
            Act::CreateRole(spec) => json!(["create role", role(spec)]),
            Act::UpdateRole(spec) => json!(["update role", role(spec)]),
            Act::DeleteRole(name) => json!(["delete role", name]),
            Act::CreateUser(UserSpec { email, name, groups, department, comments, password }) => {
                json!(["create user", email, name, groups, department, comments, password.is_some()])
            }
            Act::SetPasswordExpiry { enabled, days } => json!(["set password expiry", enabled, days]),
        }
    }

    /// Its `Debug` text in version 0.1.0, whose command line named jobs so. It is spelt out, so that
    /// those jobs are still found when a spec gains a field.
    pub(crate) fn former_name(&self) -> String {
        let act = match &self.0 {
            Act::CreateAccount(spec) => format!("CreateAccount({})", former_account(spec)),
            Act::UpdateAccount(spec) => format!("UpdateAccount({})", former_account(spec)),
            Act::ConvertAccount(spec) => format!("ConvertAccount({})", former_account(spec)),
            Act::DeleteAccount(login) => format!("DeleteAccount({login:?})"),
            Act::Offboard(spec, how, _) => return Self::remove_account(spec.clone(), *how).former_name(),
            Act::CreateRole(spec) => format!("CreateRole({})", former_role(spec)),
            Act::UpdateRole(spec) => format!("UpdateRole({})", former_role(spec)),
            Act::DeleteRole(name) => format!("DeleteRole({name:?})"),
            Act::CreateUser(spec) => format!("CreateUser({})", former_user(spec)),
            Act::SetPasswordExpiry { enabled, days } => {
                format!("SetPasswordExpiry {{ enabled: {enabled:?}, days: {days:?} }}")
            }
        };
        format!("Intent({act})")
    }
}

/// What a command line could not set has the value that it always had there.
fn former_account(spec: &AccountSpec) -> String {
    let AccountSpec { login, kind, role, scope_type, scope, groups, department, associate_existing, .. } =
        spec;
    let value = |field: &AccountField| Some(format!("{field:?}: {:?}", spec.plain.get(*field)?));
    let plain = AccountField::ALL.iter().filter_map(value).collect::<Vec<_>>().join(", ");
    format!(
        "AccountSpec {{ login: {login:?}, is_leaving: false, plain: PlainValues({{{plain}}}), kind: {kind:?}, \
         role: {role:?}, scope_type: {scope_type:?}, scope: {scope:?}, password_env: None, state: Present, \
         groups: {groups:?}, department: {department:?}, expires: None, associate_existing: {associate_existing:?}, \
         password: {}, origin: Origin([]), membership: None }}",
        former_password(spec.password.as_ref())
    )
}

fn former_role(spec: &RoleSpec) -> String {
    let RoleSpec { name, kind, role_type, rank, permissions, settings, rename, .. } = spec;
    format!(
        "RoleSpec {{ name: {name:?}, kind: {kind:?}, role_type: {role_type:?}, rank: {rank:?}, \
         permissions: {permissions:?}, settings: {settings:?}, exact: false, zidentity_group: None, \
         state: Present, rename: {rename:?}, origin: Origin([]) }}"
    )
}

fn former_user(spec: &UserSpec) -> String {
    let UserSpec { email, name, groups, department, comments, password } = spec;
    format!(
        "UserSpec {{ email: {email:?}, name: {name:?}, groups: {groups:?}, department: {department:?}, \
         comments: {comments:?}, password: {} }}",
        former_password(password.as_ref())
    )
}

fn former_password(password: Option<&Password>) -> &'static str {
    if password.is_some() { "Some(Password([redacted]))" } else { "None" }
}
