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

    /// Each of its ids alone.
    pub(crate) fn ids(&self) -> impl Iterator<Item = Self> + use<> {
        self.zia().map(Self::Zia).into_iter().chain(self.zidentity().map(|id| Self::ZIdentity(id.to_owned())))
    }

    pub(crate) fn zidentity(&self) -> Option<&str> {
        match self {
            Self::Zia(_) => None,
            Self::ZIdentity(id) | Self::Both(_, id) => Some(id),
        }
    }

    fn zia(&self) -> Option<Id> {
        match self {
            Self::Zia(id) | Self::Both(id, _) => Some(*id),
            Self::ZIdentity(_) => None,
        }
    }

    /// Whether both have an id of the same kind, and so can be told apart.
    pub(crate) fn is_comparable_with(&self, other: &Self) -> bool {
        self.zia().and(other.zia()).is_some() || self.zidentity().and(other.zidentity()).is_some()
    }

    /// Reads the form that it displays in, as a review's sheet has it.
    pub fn parse(text: &str) -> Option<Self> {
        let mut zia = None;
        let mut zidentity = None;
        for part in text.split_whitespace() {
            match part.split_once(':')? {
                ("zia", id) => zia = Some(Id::parse(id)?),
                ("zidentity", id) if super::person::is_safe_id(id) => zidentity = Some(id),
                _ => return None,
            }
        }
        Self::new(zia, zidentity)
    }

    /// Its one id to index by, since a record that ZIA alone gave lacks the other.
    pub(crate) fn into_key(self) -> Self {
        match self {
            Self::Both(zia, _) => Self::Zia(zia),
            single @ (Self::Zia(_) | Self::ZIdentity(_)) => single,
        }
    }
}

/// As in `zia:1005 zidentity:u7`, which no spreadsheet takes for a number.
impl std::fmt::Display for Identity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Zia(id) => write!(f, "zia:{id}"),
            Self::ZIdentity(id) => write!(f, "zidentity:{id}"),
            Self::Both(zia, zidentity) => write!(f, "zia:{zia} zidentity:{zidentity}"),
        }
    }
}
