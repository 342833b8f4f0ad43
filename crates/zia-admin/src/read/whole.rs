//! Learning whether accounts may sign in with a password, with as few reads by id as will do.

use std::collections::BTreeSet;

use futures_util::future::try_join_all;
use futures_util::{StreamExt, TryStreamExt, stream};
use zia_model::internal::TenantExt;
use zia_model::{Account, AccountKind, Id, Tenant};

use super::snapshot::READS_AT_ONCE;
use super::{Reader, if_known};
use crate::error::Error;

impl Reader {
    /// The accounts with these ids, each with its password login. Of those that the list does not
    /// settle, it reads up to `limit`.
    pub(super) async fn whole_accounts(
        &self,
        tenant: &Tenant,
        ids: &BTreeSet<Id>,
        limit: usize,
    ) -> Result<Vec<Account>, Error> {
        let wanted: Vec<_> = tenant
            .accounts()
            .iter()
            .filter(|account| account.id().is_some_and(|id| ids.contains(&id)))
            .collect();
        // A real auditor's whole record is silent too, so one stands for all there as well.
        let kinds = [AccountKind::Admin, AccountKind::Partner]
            .into_iter()
            .filter(|kind| tenant.lists_password_login(*kind))
            .chain([AccountKind::Auditor]);
        let of_kind = |kind| wanted.iter().copied().filter(|account| account.kind() == kind).collect();
        let mut known = try_join_all(kinds.map(|kind| self.inferred(of_kind(kind)))).await?.concat();

        let settled: BTreeSet<_> = known.iter().filter_map(Account::id).collect();
        let unread: Vec<_> = wanted
            .iter()
            .filter_map(|account| account.id())
            .filter(|id| !settled.contains(id))
            .take(limit)
            .collect();
        let mut tally = self.tally(super::Task::Accounts, unread.len());
        let reads = stream::iter(unread)
            .map(|id| self.account(id))
            .buffered(READS_AT_ONCE)
            .inspect(|_| tally.advance());
        known.extend(reads.map(if_known).try_collect::<Vec<_>>().await?.into_iter().flatten());
        Ok(known)
    }

    /// The service leaves out a flag that is false. So where the list shows it for some of a kind,
    /// the `silent` ones lack it, unless a read of the likeliest exception says otherwise.
    async fn inferred(&self, silent: Vec<&Account>) -> Result<Vec<Account>, Error> {
        let likelihood = |account: &&&Account| {
            (!account.is_disabled(), !account.is_default_admin(), account.password_changed())
        };
        let Some(id) = silent.iter().max_by_key(likelihood).and_then(|account| account.id()) else {
            return Ok(Vec::new());
        };
        let Some(witness) = if_known(self.account(id).await)? else { return Ok(Vec::new()) };
        let mut known = Vec::new();
        if witness.password_login() != Some(true) {
            known.extend(
                silent
                    .into_iter()
                    .filter(|account| account.id() != Some(id))
                    .map(|account| account.clone().assume_whole()),
            );
        }
        known.push(witness);
        Ok(known)
    }
}
