//! The tenant's data, as it is stored. No password is ever kept.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::StateError;
use crate::zidentity::Directory;

pub(crate) const FORMAT: &str = "zia-sim-state";
pub(crate) const VERSION: u64 = 1;

pub(crate) type Object = Map<String, Value>;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct State {
    pub(crate) format: String,
    pub(crate) version: u64,
    pub(crate) id: String,
    pub(crate) next_id: i64,
    pub(crate) domains: Vec<String>,
    pub(crate) single_sign_on: bool,
    pub(crate) status: String,
    pub(crate) password_expiry: Object,
    pub(crate) roles: Vec<Object>,
    /// As the service returns them by id, except that `role` holds only an id.
    pub(crate) accounts: Vec<Object>,
    pub(crate) users: Vec<Object>,
    pub(crate) groups: Vec<Object>,
    pub(crate) departments: Vec<Object>,
    pub(crate) locations: Vec<Object>,
    pub(crate) location_groups: Vec<Object>,
    pub(crate) audit: Vec<AuditRow>,
    /// Logins that are admins of another Zscaler service, such as ZDX.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) other_admins: Vec<String>,
    /// Without its times, it is closed.
    #[serde(default, skip_serializing_if = "Object::is_empty")]
    pub(crate) remote_assistance: Object,
    #[serde(default = "demo_org_id")]
    pub(crate) org_id: i64,
    /// Made from the accounts when the tenant first acts as one on ZIdentity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) zidentity: Option<Directory>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AuditRow {
    /// Epoch milliseconds.
    pub(crate) time: i64,
    pub(crate) user: String,
    pub(crate) action: String,
    pub(crate) result: String,
    pub(crate) interface: String,
    pub(crate) resource: String,
}

pub(crate) fn demo_org_id() -> i64 {
    1_234_567
}

impl State {
    pub(crate) fn from_json(json: Value) -> Result<Self, StateError> {
        match (json["format"].as_str(), json["version"].as_u64()) {
            (Some(FORMAT), Some(VERSION)) => {
                serde_json::from_value(json).map_err(|error| StateError::Malformed(error.to_string()))
            }
            (Some(FORMAT), Some(version)) => Err(StateError::Newer(version)),
            _ => Err(StateError::Malformed(format!("it lacks \"format\": \"{FORMAT}\" and a version"))),
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    /// Differs after any request that changed something.
    pub(crate) fn mark(&self) -> (usize, String, Option<u64>) {
        (self.audit.len(), self.status.clone(), self.zidentity.as_ref().map(|directory| directory.revision))
    }

    /// Takes the data of `edited`, and goes on with any lag.
    pub(crate) fn replace_with(&mut self, mut edited: Self) {
        if let Some((old, new)) = self.zidentity.as_mut().zip(edited.zidentity.as_mut()) {
            new.recent = std::mem::take(&mut old.recent);
        }
        *self = edited;
    }

    /// Runs `work` with the ZIdentity of `owner` for its own.
    pub(crate) fn borrowing_zidentity<T>(
        &mut self,
        owner: &mut Self,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.zidentity = Some(owner.zidentity.take().unwrap_or_else(|| Directory::of(owner)));
        let result = work(self);
        owner.zidentity = self.zidentity.take();
        result
    }

    pub(crate) fn new_id(&mut self) -> i64 {
        self.next_id = self.next_id.saturating_add(1);
        self.next_id
    }

    pub(crate) fn account_by_login(&self, login: &str) -> Option<&Object> {
        self.accounts.iter().find(|account| account.text("loginName").eq_ignore_ascii_case(login))
    }

    pub(crate) fn role_of(&self, account: &Object) -> Option<&Object> {
        find(&self.roles, account.get("role")?["id"].as_i64()?)
    }

    pub(crate) fn log(&mut self, user: &str, action: &str, resource: &str) {
        self.audit.push(AuditRow {
            time: jiff::Timestamp::now().as_millisecond(),
            user: user.to_owned(),
            action: action.to_owned(),
            result: "Successful".to_owned(),
            interface: "API".to_owned(),
            resource: resource.to_owned(),
        });
    }
}

pub(crate) fn find(records: &[Object], id: i64) -> Option<&Object> {
    records.iter().find(|record| record.id() == id)
}

/// Stores `record` in the place of the one with its id.
pub(crate) fn replace(records: &mut [Object], record: &Object) {
    if let Some(stored) = records.iter_mut().find(|stored| stored.id() == record.id()) {
        stored.clone_from(record);
    }
}

pub(crate) fn object(json: Value) -> Object {
    if let Value::Object(object) = json { object } else { Object::new() }
}

/// Reading and writing raw records, where a missing field is empty, false or zero.
pub(crate) trait Fields {
    fn id(&self) -> i64;
    fn text(&self, key: &str) -> &str;
    fn flag(&self, key: &str) -> bool;
    fn set(&mut self, key: &str, value: impl Into<Value>);
    fn only(&self, keys: &[&str]) -> Self;
}

impl Fields for Object {
    fn id(&self) -> i64 {
        self.get("id").and_then(Value::as_i64).unwrap_or_default()
    }

    fn text(&self, key: &str) -> &str {
        self.get(key).and_then(Value::as_str).unwrap_or_default()
    }

    fn flag(&self, key: &str) -> bool {
        self.get(key) == Some(&Value::Bool(true))
    }

    fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.insert(key.to_owned(), value.into());
    }

    fn only(&self, keys: &[&str]) -> Self {
        keys.iter().filter_map(|key| Some(((*key).to_owned(), self.get(*key)?.clone()))).collect()
    }
}
