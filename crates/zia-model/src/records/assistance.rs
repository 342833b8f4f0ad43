//! Remote assistance, which lets the vendor's support staff into the portal with no account.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::wire;

/// Until when the vendor's support staff may come in. A way that is closed has no time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct RemoteAssistance {
    #[serde(rename = "open")]
    is_open: bool,
    view_only_until: Option<Timestamp>,
    full_access_until: Option<Timestamp>,
}

impl RemoteAssistance {
    /// From the service's reply, as it stands at `now`. None if that is not such a reply.
    pub fn from_reply(reply: &Value, now: Timestamp) -> Option<Self> {
        // The service leaves out what is zero or false, but not everything.
        let keys = ["viewOnlyUntil", "fullAccessUntil", "usernameObfuscated", "deviceInfoObfuscate"];
        keys.iter().find_map(|key| reply.get(key))?;
        let until = |key: &str| wire::time(&reply[key]).map(|time| time.filter(|time| *time > now)).ok();
        let view_only_until = until("viewOnlyUntil")?;
        let full_access_until = until("fullAccessUntil")?;
        Some(Self {
            is_open: view_only_until.or(full_access_until).is_some(),
            view_only_until,
            full_access_until,
        })
    }

    getters! {
        /// Until when they may look.
        copy view_only_until: Option<Timestamp>;
        /// Until when they are full admins.
        copy full_access_until: Option<Timestamp>;
    }
}
