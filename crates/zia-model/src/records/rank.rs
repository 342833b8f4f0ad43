//! Admin rank.

use std::{cmp::Ordering, fmt};

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

/// An admin rank from 0 (highest) to 7 (lowest).
///
/// Ranks are ordered by privilege, not by number: `Rank::HIGHEST > Rank::LOWEST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Rank(u8);

impl Rank {
    /// Rank 0, held only by super admins.
    pub const HIGHEST: Self = Self(0);
    /// Rank 7, the default.
    pub const LOWEST: Self = Self(7);

    /// The rank with this number, if it is from 0 to 7.
    pub const fn new(number: u8) -> Option<Self> {
        if number <= Self::LOWEST.0 { Some(Self(number)) } else { None }
    }

    /// The number that the service uses.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// Whether a caller of this rank may manage `other`: equal or lower, never higher.
    pub fn may_manage(self, other: Self) -> bool {
        self >= other
    }

    pub(crate) fn from_wire(value: Option<&Value>) -> Option<Self> {
        Self::new(u8::try_from(crate::records::wire::integer(value)?).ok()?)
    }
}

impl Ord for Rank {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl PartialOrd for Rank {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<'de> Deserialize<'de> for Rank {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Self::new(u8::deserialize(source)?).ok_or_else(|| serde::de::Error::custom("a rank is from 0 to 7"))
    }
}
