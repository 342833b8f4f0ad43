//! Tenant-wide state: activation and password expiry.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::wire::{self, Object, Original};

/// Whether saved changes have been published.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
#[non_exhaustive]
pub enum ActivationStatus {
    /// Nothing is waiting.
    Active,
    /// Changes are saved, and wait for an activation or behind another admin's edits.
    Pending,
    /// Changes are being published.
    InProgress,
    /// A status that this version does not know.
    Other(String),
}

impl ActivationStatus {
    /// The service's word for it.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Active => "ACTIVE",
            Self::Pending => "PENDING",
            Self::InProgress => "INPROGRESS",
            Self::Other(word) => word,
        }
    }
}

impl From<String> for ActivationStatus {
    fn from(word: String) -> Self {
        let mut known = [Self::Active, Self::Pending, Self::InProgress].into_iter();
        known.find(|status| status.as_str() == word).unwrap_or(Self::Other(word))
    }
}

impl From<ActivationStatus> for String {
    fn from(status: ActivationStatus) -> Self {
        status.as_str().to_owned()
    }
}

impl fmt::Display for ActivationStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// When admins' passwords expire. The setting is shared with ZDX.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PasswordExpiry {
    is_enabled: bool,
    days: Option<i64>,
    original: Original,
}

serde_as_wire!(PasswordExpiry);

impl PasswordExpiry {
    getters! {
        /// Whether passwords expire at all.
        copy is_enabled: bool;
        /// How many days a password lasts.
        copy days: Option<i64>;
    }

    pub(crate) fn with(&self, enabled: Option<bool>, days: Option<i64>) -> Self {
        const SERVICE_DEFAULT_DAYS: i64 = 180;
        let mut record = self.to_wire();
        wire::put(&mut record, "passwordExpirationEnabled", enabled.unwrap_or(self.is_enabled));
        wire::put(&mut record, "passwordExpiryDays", days.or(self.days).unwrap_or(SERVICE_DEFAULT_DAYS));
        Self::from_wire(record)
    }

    pub(crate) fn to_wire(&self) -> Object {
        self.original.parse()
    }

    fn from_wire(record: Object) -> Self {
        Self {
            is_enabled: wire::is_set(&record, "passwordExpirationEnabled"),
            days: wire::integer(record.get("passwordExpiryDays")),
            original: Original::new(record),
        }
    }
}
