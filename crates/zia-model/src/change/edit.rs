//! A record before and after a change, however that change is made.

use serde::{Deserialize, Serialize};

use super::{Action, Target};
use crate::records::{Account, Record};

/// What happens to one record.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub enum Edit {
    Create { after: Record },
    Update { before: Record, after: Record },
    Convert { before: Record, after: Record },
    Delete { before: Record },
}

impl Edit {
    pub fn action(&self) -> Action {
        match self {
            Self::Create { .. } => Action::Create,
            Self::Update { .. } => Action::Update,
            Self::Convert { .. } => Action::Convert,
            Self::Delete { .. } => Action::Delete,
        }
    }

    pub fn target(&self) -> Target {
        match self.record() {
            Record::Account(_) => Target::Account,
            Record::Role(_) => Target::Role,
            Record::User(_) => Target::User,
            Record::PasswordExpiry(_) => Target::PasswordExpiry,
        }
    }

    pub fn subject(&self) -> &str {
        self.record().subject()
    }

    pub fn before(&self) -> Option<&Record> {
        match self {
            Self::Create { .. } => None,
            Self::Update { before, .. } | Self::Convert { before, .. } | Self::Delete { before } => {
                Some(before)
            }
        }
    }

    pub fn after(&self) -> Option<&Record> {
        match self {
            Self::Delete { .. } => None,
            Self::Create { after } | Self::Update { after, .. } | Self::Convert { after, .. } => Some(after),
        }
    }

    pub fn account_before(&self) -> Option<&Account> {
        self.before()?.account()
    }

    pub fn account_after(&self) -> Option<&Account> {
        self.after()?.account()
    }

    /// Whether it deletes, converts or disables an account.
    pub fn is_removal(&self) -> bool {
        self.account_before().is_some_and(|before| {
            self.account_after().is_none_or(|after| after.is_disabled() && !before.is_disabled())
        })
    }

    /// The record as it is, or for a creation as it will be.
    pub(crate) fn record(&self) -> &Record {
        match self {
            Self::Create { after } => after,
            Self::Update { before, .. } | Self::Convert { before, .. } | Self::Delete { before } => before,
        }
    }

    pub(crate) fn account_after_mut(&mut self) -> Option<&mut Account> {
        match self {
            Self::Create { after: Record::Account(account) }
            | Self::Update { after: Record::Account(account), .. } => Some(account),
            _ => None,
        }
    }
}
