//! A change as plans and journals hold it.

use serde::{Deserialize, Serialize};

use super::{Change, Edit, GroupChange, PriorUser, Route, Write, ZiaWrite};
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
    regrouping: Option<Route>,
}

impl From<Change> for StoredChange {
    fn from(change: Change) -> Self {
        let asked = change.asked().to_vec();
        let (write, regrouping) = match change.write {
            Write::Zia(write) => (*write, None),
            Write::Groups(change) => (ZiaWrite::new(change.edit, asked), Some(change.route)),
        };
        let ZiaWrite {
            edit,
            asked,
            defaults,
            new_user,
            prior_user,
            associates,
            password_env,
            sets_password,
            password: _,
        } = write;
        Self {
            edit,
            asked: asked.iter().map(Field::to_string).collect(),
            new_user,
            password_env,
            sets_password,
            defaults: defaults.iter().map(Field::to_string).collect(),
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
        let record = edit.after().unwrap_or(edit.record());
        let field = |key: &String| {
            record.field_named(key).ok_or_else(|| format!("the saved change has the unknown field \"{key}\""))
        };
        let asked = asked.iter().map(field).collect::<Result<_, _>>()?;
        let defaults = defaults.iter().map(field).collect::<Result<_, _>>()?;
        Ok(match regrouping {
            Some(route) => GroupChange { edit, route }.into(),
            None => ZiaWrite {
                edit,
                asked,
                defaults,
                new_user,
                prior_user,
                associates,
                password_env,
                sets_password,
                password: None,
            }
            .into(),
        })
    }
}
