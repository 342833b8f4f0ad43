//! Who could let the team back in, before and after a plan.

use super::Plan;
use crate::change::Change;
use crate::records::{Account, AccountKind, Rank, Role, Scope};

/// How far an account can be relied on to let the team back in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Ordinary,
    /// An enabled super admin whose scope or role stops it from managing every admin.
    LimitedSuperAdmin,
    SuperAdmin,
}

impl Standing {
    pub(crate) fn of(account: &Account, rank: Option<Rank>, role: Option<&Role>) -> Self {
        if account.kind() != AccountKind::Admin || account.is_disabled() || rank != Some(Rank::HIGHEST) {
            Self::Ordinary
        } else if account.scope().is_none_or(Scope::is_organization)
            && role.and_then(Role::manages_admins) != Some(false)
        {
            Self::SuperAdmin
        } else {
            Self::LimitedSuperAdmin
        }
    }
}

impl Plan {
    pub(crate) fn standing_before(&self, account: &Account) -> Standing {
        Standing::of(account, self.tenant.rank_of(account), self.tenant.role_of(account))
    }

    pub(crate) fn standing_after(&self, account: &Account) -> Standing {
        Standing::of(account, self.rank_after(account), self.role_after(account))
    }

    /// Whether a change adds to the tenant's super admins or takes from them.
    pub(crate) fn standing_shift(&self, change: &Change) -> std::cmp::Ordering {
        if let Some((before, after)) = change.role_before().zip(change.role_after()) {
            let power =
                |role: &Role| (role.rank() == Some(Rank::HIGHEST), role.manages_admins() != Some(false));
            let weakened = power(before).0 && power(after) < power(before);
            return if weakened { std::cmp::Ordering::Less } else { std::cmp::Ordering::Equal };
        }
        let before =
            change.account_before().map_or(Standing::Ordinary, |account| self.standing_before(account));
        let after = change.account_after().map_or(Standing::Ordinary, |account| self.standing_after(account));
        after.cmp(&before)
    }
}
