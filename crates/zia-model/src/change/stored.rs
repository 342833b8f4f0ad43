//! A change as plans and journals hold it.

use serde::{Deserialize, Serialize};

use super::{Change, Edit, PriorUser, Regrouping};
use crate::records::{Field, User};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredChange {
    #[serde(flatten)]
    edit: Edit,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    asked: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    new_user: Option<User>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    password_env: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    sets_password: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    defaults: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    prior_user: Option<PriorUser>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    associates: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    regrouping: Option<Box<Regrouping>>,
}

impl From<Change> for StoredChange {
    fn from(change: Change) -> Self {
        let Change {
            edit,
            asked,
            defaults,
            new_user,
            prior_user,
            associates,
            password_env,
            sets_password,
            password: _,
            regrouping,
        } = change;
        let [asked, defaults] = [asked, defaults].map(|fields| fields.iter().map(Field::to_string).collect());
        Self {
            edit,
            asked,
            new_user,
            password_env,
            sets_password,
            defaults,
            prior_user,
            associates,
            regrouping,
        }
    }
}

/// A field that we do not know is an error: passing over it would report as done what was not.
impl TryFrom<StoredChange> for Change {
    type Error = String;

    fn try_from(stored: StoredChange) -> Result<Self, String> {
        let StoredChange {
            edit,
            asked,
            new_user,
            password_env,
            sets_password,
            defaults,
            prior_user,
            associates,
            regrouping,
        } = stored;
        let change = Self {
            new_user,
            prior_user,
            associates,
            password_env,
            sets_password,
            regrouping,
            ..Self::new(edit, Vec::new())
        };
        let record = change.after().unwrap_or(change.record());
        let field = |key: &String| {
            record.field_named(key).ok_or_else(|| format!("it changes the unknown field \"{key}\""))
        };
        let asked = asked.iter().map(field).collect::<Result<_, _>>()?;
        let defaults = defaults.iter().map(field).collect::<Result<_, _>>()?;
        Ok(Self { asked, defaults, ..change })
    }
}
