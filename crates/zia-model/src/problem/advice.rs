//! What to do about a problem, where that depends on the program that shows it.

use std::fmt;

/// It displays in words that suit any program. A command line can name its own commands instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Advice {
    /// Look at the list of these things, such as `roles`.
    SeeList(&'static str),
    SeeAdminRoles,
    SeeUser(String),
    SeeChecks,
    SeeSchema,
    UpdateInstead(String),
    CreateAsAuditor,
    StartFromExport,
    SavePlanAgain,
    UseReviewJson,
    GiveGroup,
    GiveScope,
    GiveScopeType,
    GivePassword,
    KeepPasswordsOut,
    NameEncoding,
    IgnoreColumn(String),
    AllowRemovals(usize),
    /// Human admins are left out of the list.
    LookInZIdentity,
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SeeList(things) => return write!(f, "See the tenant's list of {things}."),
            Self::SeeAdminRoles => "Choose a role of the kind admin.",
            Self::SeeUser(_) => "Use the user that exists.",
            Self::SeeChecks => "Use the id of a check that the review runs.",
            Self::SeeSchema => "See the roster's schema for its shape.",
            Self::UpdateInstead(_) => "Update it instead.",
            Self::CreateAsAuditor => "Give the account the kind auditor.",
            Self::StartFromExport => "Add an account, or start from an export of the tenant.",
            Self::SavePlanAgain => "Make the plan again, and save it.",
            Self::UseReviewJson => "Use a review's JSON as it was written.",
            Self::GiveGroup => "Name one of the tenant's groups.",
            Self::GiveScope => "Name them in the scope.",
            Self::GiveScopeType => "Set the scope type to department, location or location-group.",
            Self::GivePassword => "Supply a password.",
            Self::KeepPasswordsOut => "Delete it, and use password_env.",
            Self::NameEncoding => "Name its encoding, or save it as UTF-8.",
            Self::IgnoreColumn(_) => "To keep it as a note, have it ignored.",
            Self::AllowRemovals(count) => return write!(f, "If this is meant, allow {count} removals."),
            Self::LookInZIdentity => Self::LOOK_IN_ZIDENTITY,
        })
    }
}

impl Advice {
    pub(crate) const LOOK_IN_ZIDENTITY: &str = "Partner clients, auditors, roles and users can still be read here. To see human admins, sign in through OneAPI \
         with a client that also has a ZIdentity role, such as View Only Admin.";
}
