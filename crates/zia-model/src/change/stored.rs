//! A change as plans and journals hold it.

use serde::{Deserialize, Serialize};

use super::{Change, Edit};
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
}

impl From<Change> for StoredChange {
    fn from(change: Change) -> Self {
        let Change { edit, asked, new_user, password_env, sets_password, password: _ } = change;
        Self {
            edit,
            asked: asked.iter().map(Field::to_string).collect(),
            new_user,
            password_env,
            sets_password,
        }
    }
}

/// A field that we do not know is an error: passing over it would report as done what was not.
impl TryFrom<StoredChange> for Change {
    type Error = String;

    fn try_from(stored: StoredChange) -> Result<Self, String> {
        let StoredChange { edit, asked, new_user, password_env, sets_password } = stored;
        let mut change =
            Self { edit, asked: Vec::new(), new_user, password_env, sets_password, password: None };
        for key in asked {
            let field = change.after().unwrap_or(change.record()).field_named(&key);
            change.asked.push(field.ok_or_else(|| format!("it changes the unknown field \"{key}\""))?);
        }
        Ok(change)
    }
}
