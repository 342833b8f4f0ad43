//! What tells one account from another, whatever becomes of its login.

use super::Id;

/// The ids of an account. A login can be renamed or given to someone else; an id cannot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    /// Only ZIA lists it.
    Zia(Id),
    /// Only ZIdentity shows it, as the user with this id.
    ZIdentity(String),
    /// ZIA lists it, and its roles are given in ZIdentity.
    Both(Id, String),
}

impl Identity {
    pub(crate) fn new(zia: Option<Id>, zidentity: Option<&str>) -> Option<Self> {
        match (zia, zidentity.map(str::to_owned)) {
            (Some(zia), Some(zidentity)) => Some(Self::Both(zia, zidentity)),
            (Some(zia), None) => Some(Self::Zia(zia)),
            (None, Some(zidentity)) => Some(Self::ZIdentity(zidentity)),
            (None, None) => None,
        }
    }

    /// Its one id to index by, since a record that ZIA alone gave lacks the other.
    pub(crate) fn into_key(self) -> Self {
        match self {
            Self::Both(zia, _) => Self::Zia(zia),
            single @ (Self::Zia(_) | Self::ZIdentity(_)) => single,
        }
    }
}
