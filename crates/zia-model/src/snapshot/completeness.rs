//! Whether a list of accounts can be trusted to be all of them.

use std::fmt;

use super::{Caller, Discovery};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{Account, AccountKind, Rank};

/// A reason why accounts may be missing from a list that the service answered with 200.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gap {
    /// The tenant keeps its human admins in ZIdentity.
    ZIdentity,
    /// The caller has this rank, and cannot see higher ones.
    Rank(Rank),
    /// The caller's rank is unknown, and the list shows no super admin.
    UnknownRank,
    /// The caller's scope is narrower than the organization.
    Scope,
    /// The list shows no admin at all, though every tenant has one.
    NoAdmins,
    /// The pages of the list kept repeating rows, so others may have been on none.
    Overlap,
    /// Human admins were found in ZIdentity, in a way that may miss some.
    Found(Discovery),
    /// ZIdentity lists its users for the caller, and refuses their entitlements.
    EntitlementsRefused,
    /// ZIA refuses the organization's id, which tells this tenant's entitlements from another's.
    OrganizationRefused,
    /// ZIdentity lists its groups for the caller, and refuses its users.
    UsersRefused,
}

impl Gap {
    /// A stable name for the cause.
    pub fn id(self) -> &'static str {
        match self {
            Self::ZIdentity => "zidentity",
            Self::Rank(_) => "rank",
            Self::UnknownRank => "unknown-rank",
            Self::Scope => "scope",
            Self::NoAdmins => "no-admins",
            Self::Overlap => "overlap",
            Self::Found(_) => "zidentity-search",
            Self::EntitlementsRefused => "zidentity-entitlements",
            Self::OrganizationRefused => "zidentity-organization",
            Self::UsersRefused => "zidentity-users",
        }
    }

    /// What still works, or how to see everything.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::ZIdentity | Self::NoAdmins => Advice::LOOK_IN_ZIDENTITY,
            Self::EntitlementsRefused => "Let the client's ZIdentity role view Administrative Entitlements.",
            Self::UsersRefused => "Let the client's ZIdentity role view users.",
            Self::OrganizationRefused => "Let the client's ZIA role read the organization's information.",
            Self::Found(_) => "Give the full login, by which zia looks a person up in ZIdentity.",
            Self::Overlap => {
                "The accounts shown can still be managed. Try again when nobody is adding or removing admins."
            }
            Self::Rank(_) | Self::UnknownRank | Self::Scope => {
                "The accounts shown can still be managed. Sign in as an organization-wide super admin to see them all."
            }
        }
    }

    /// Whether all that it can hide are admins who live in ZIdentity.
    pub(crate) fn is_about_zidentity(self) -> bool {
        match self {
            Self::ZIdentity | Self::Found(_) => true,
            other => other.is_one_refused_route(),
        }
    }

    /// Whether ZIdentity has shown that it has the people, and refuses one of the reads that tell who is an admin.
    pub(crate) fn is_one_refused_route(self) -> bool {
        matches!(self, Self::EntitlementsRefused | Self::OrganizationRefused | Self::UsersRefused)
    }

    /// Ends the hint of `problem` in the remedy.
    pub(crate) fn advise(self, problem: Problem) -> Problem {
        match (self, problem.hint()) {
            (Self::ZIdentity | Self::NoAdmins, _) => problem.with_advice(Advice::LookInZIdentity),
            (_, Some(start)) => {
                let hint = format!("{start} {}", self.remedy());
                problem.with_hint(hint)
            }
            (_, None) => problem.with_hint(self.remedy()),
        }
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ZIdentity => {
                f.write_str("this tenant is on ZIdentity, so the service may leave out its human admins")
            }
            Self::Rank(rank) => {
                write!(f, "the caller has rank {rank}, so admins of a higher rank can be hidden")
            }
            Self::UnknownRank => {
                f.write_str("the caller's rank is unknown, so admins of a higher rank can be hidden")
            }
            Self::Overlap => {
                f.write_str("the pages overlapped on every read, so an account may have been skipped")
            }
            Self::Found(way) => f.write_str(way.in_words()),
            Self::EntitlementsRefused => f.write_str("ZIdentity refused GET /users/{id}/admin-entitlements"),
            Self::UsersRefused => f.write_str("ZIdentity refused GET /users"),
            Self::OrganizationRefused => f.write_str("ZIA refused GET /orgInformation/lite"),
            Self::Scope => f.write_str("the caller's scope is narrow, so admins outside it can be hidden"),
            Self::NoAdmins => {
                f.write_str("no human admin was listed, as happens on ZIdentity or when rank hides them")
            }
        }
    }
}

/// Whether anything can be hidden from a list of accounts, and why.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completeness {
    gaps: Vec<Gap>,
}

impl Completeness {
    /// Complete if `gaps` is empty.
    pub fn new(gaps: Vec<Gap>) -> Self {
        Self { gaps }
    }

    /// Judges the whole, unfiltered list of a tenant's accounts.
    pub fn of_all(accounts: &[Account], caller: &Caller, on_zidentity: bool) -> Self {
        let mut judged = Self::of_some(accounts, caller, on_zidentity);
        if !on_zidentity && !accounts.iter().any(|account| account.kind() == AccountKind::Admin) {
            judged.gaps.retain(|gap| *gap != Gap::UnknownRank);
            judged.gaps.push(Gap::NoAdmins);
        }
        judged
    }

    /// Judges the result of a search, which may rightly be empty.
    pub fn of_some(accounts: &[Account], caller: &Caller, on_zidentity: bool) -> Self {
        // Rank hides from the top down, so one visible super admin shows that it hides nobody.
        let sees_super_admin = accounts.iter().any(|account| account.rank() == Some(Rank::HIGHEST));
        let mut gaps = Vec::new();
        let is_human_super_admin =
            |account: &Account| account.rank() == Some(Rank::HIGHEST) && !account.is_default_admin();
        if on_zidentity && !accounts.iter().any(is_human_super_admin) {
            gaps.push(Gap::ZIdentity);
        }
        match caller.rank() {
            Some(Rank::HIGHEST) => {}
            Some(rank) => gaps.push(Gap::Rank(rank)),
            None if sees_super_admin || on_zidentity => {}
            None => gaps.push(Gap::UnknownRank),
        }
        if caller.scope().is_some_and(|scope| !scope.is_organization()) {
            gaps.push(Gap::Scope);
        }
        Self::new(gaps)
    }

    getters! {
        /// Why accounts may be missing.
        ref gaps: &[Gap];
    }

    /// Whether nothing can be hidden.
    pub fn is_complete(&self) -> bool {
        self.gaps.is_empty()
    }

    /// A warning that says why accounts may be missing and what to do, if any may be.
    pub fn warning(&self) -> Option<Problem> {
        let gap = self.gaps.first()?;
        let warning = Problem::warning(gap.id(), self.to_string());
        Some(if self.is_only_unproven() { warning } else { gap.advise(warning) })
    }

    /// Whether nothing is known to be missing, though that cannot be shown.
    pub(crate) fn is_only_unproven(&self) -> bool {
        matches!(self.gaps[..], [Gap::Found(_)])
    }

    /// Whether human admins are left out whatever the caller's rank.
    pub fn hides_all_admins(&self) -> bool {
        self.gaps.iter().any(|gap| matches!(gap, Gap::ZIdentity | Gap::NoAdmins))
    }
}

impl fmt::Display for Completeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_complete() {
            return f.write_str("the list of accounts is complete");
        }
        let causes: Vec<_> = self.gaps.iter().map(Gap::to_string).collect();
        write!(
            f,
            "the list of accounts {} incomplete: {}",
            if self.is_only_unproven() { "may be" } else { "is" },
            causes.join("; ")
        )
    }
}
