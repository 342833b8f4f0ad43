//! Which changes must wait for which.

use std::collections::HashMap;

use super::Plan;
use crate::change::{Action, Change, Target};
use crate::records::{Account, AccountField, AccountKind, Rank, Role, Scope};
use crate::text;

/// How far an account can be relied on to let the team back in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Ordinary,
    /// An enabled super admin whose scope or role stops it from managing every admin.
    LimitedSuperAdmin,
    SuperAdmin,
}

fn standing(account: &Account, rank: Option<Rank>, role: Option<&Role>) -> Standing {
    if account.kind() != AccountKind::Admin || account.is_disabled() || rank != Some(Rank::HIGHEST) {
        Standing::Ordinary
    } else if account.scope().is_none_or(Scope::is_organization)
        && role.and_then(Role::manages_admins) != Some(false)
    {
        Standing::SuperAdmin
    } else {
        Standing::LimitedSuperAdmin
    }
}

impl Plan {
    pub(crate) fn standing_before(&self, account: &Account) -> Standing {
        standing(account, self.tenant.rank_of(account), self.tenant.role_of(account))
    }

    pub(crate) fn standing_after(&self, account: &Account) -> Standing {
        standing(account, self.rank_after(account), self.role_after(account))
    }

    /// Sorts the changes so that each follows its prerequisites, and otherwise keeps their order.
    pub(super) fn put_in_order(&mut self) {
        let waits_for = self.dependencies();
        let mut order = Vec::with_capacity(self.changes.len());
        let mut visited = vec![false; self.changes.len()];
        for index in 0..self.changes.len() {
            visit(index, &waits_for, &mut visited, &mut order);
        }
        let mut position = vec![0; order.len()];
        for (new, &old) in order.iter().enumerate() {
            position[old] = new;
        }

        let mut unsorted: Vec<_> = std::mem::take(&mut self.changes).into_iter().map(Some).collect();
        self.changes = order.iter().filter_map(|&old| unsorted[old].take()).collect();
        self.prerequisites = order
            .iter()
            .map(|&old| {
                waits_for[old]
                    .iter()
                    .map(|&earlier| position[earlier])
                    .filter(|&at| at < position[old])
                    .collect()
            })
            .collect();
        let accounts = self.changes.iter().enumerate();
        self.change_by_account =
            accounts.filter_map(|(index, change)| Some((change.account_before()?.id()?, index))).collect();
    }

    fn dependencies(&self) -> Vec<Vec<usize>> {
        let numbered = || self.changes.iter().enumerate();
        let role_changes: Vec<_> =
            numbered().filter_map(|(index, change)| Some((index, change.role_after()?))).collect();
        let new_users: HashMap<_, _> = numbered()
            .filter(|(_, change)| change.target() == Target::User)
            .map(|(index, change)| (text::fold(change.subject()), index))
            .collect();
        let promotions: Vec<_> = numbered()
            .filter(|(_, change)| self.standing_shift(change).is_gt())
            .map(|(index, _)| index)
            .collect();
        let holds = |account: Option<&Account>, role: &Role| {
            account.and_then(Account::role).is_some_and(|held| held.refers_to(role))
        };

        let of_change = |change: &Change| {
            let mut earlier = Vec::new();
            if change.writes(AccountField::Role) {
                let its_role = role_changes.iter().filter(|(_, role)| holds(change.account_after(), role));
                earlier.extend(its_role.map(|(index, _)| *index));
            }
            if change.target() == Target::Account && change.action() == Action::Create {
                earlier.extend(new_users.get(&text::fold(change.subject())));
            }
            if let (Action::Delete, Some(role)) = (change.action(), change.role_before()) {
                earlier.extend(
                    numbered()
                        .filter(|(_, other)| holds(other.account_before(), role))
                        .map(|(index, _)| index),
                );
            }
            if self.standing_shift(change).is_lt() {
                earlier.extend(&promotions);
            }
            earlier
        };
        self.changes.iter().map(of_change).collect()
    }

    /// Whether a change adds to the tenant's super admins or takes from them.
    fn standing_shift(&self, change: &Change) -> std::cmp::Ordering {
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

fn visit(index: usize, waits_for: &[Vec<usize>], visited: &mut [bool], order: &mut Vec<usize>) {
    if !std::mem::replace(&mut visited[index], true) {
        for &earlier in &waits_for[index] {
            visit(earlier, waits_for, visited, order);
        }
        order.push(index);
    }
}
