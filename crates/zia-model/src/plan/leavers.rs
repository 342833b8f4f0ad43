//! Making sure that a leaver is gone, or saying that they are not.

use std::collections::HashSet;

use super::planner::Planner;
use super::{ManualStep, Plan};
use crate::change::Change;
use crate::problem::Problem;
use crate::records::Account;
use crate::snapshot::{Lookup, Tenant};
use crate::wanted::forms;
use crate::{text, words};

/// Of the accounts that share a mailbox.
const MOST_NAMED: usize = 10;

impl Plan {
    /// The accounts that stay enabled and seem to be those of whoever has this login or address.
    pub(super) fn other_accounts(&self, login: &str) -> Vec<String> {
        let stays = |other: &&Account| self.account_after(other).is_some_and(|after| !after.is_disabled());
        self.tenant.others_of(login).filter(stays).map(|other| other.login().to_owned()).collect()
    }
}

impl<'t> Planner<'t> {
    /// A leaver who is not in the list is gone, hidden or misspelt.
    pub(super) fn note_not_found(&mut self, login: &str) {
        if let Some(malformed) = forms::address("login", login, forms::MAX_LOGIN) {
            return self.report(login, malformed);
        }
        self.leavers.push(login.to_owned());
        self.person(login);
        if let Lookup::Unseen(_) = self.tenant.look_up(login) {
            let message =
                "not seen, so not removed; it may still exist, as the list of accounts is incomplete";
            self.report(login, Problem::warning("removal-unverified", message));
            self.conditions.unverified.push(login.to_owned());
        }
        let tenant: &'t Tenant = self.tenant;
        let logins =
            self.logins.get_or_init(|| words::NearMisses::new(tenant.accounts().iter().map(Account::login)));
        if let Some(near) = logins.of(login) {
            let problem = Problem::warning("near-miss", "no admin of this login was seen to remove");
            self.report(login, problem.with_hint(format!("Did you mean \"{near}\"?")));
        }
    }

    /// A person can have a second account under another login. It is named, and never touched unasked.
    pub(super) fn name_other_accounts(&mut self) {
        let by_hand = self.conditions.manual.iter().filter(|step| step.is_removal()).map(ManualStep::login);
        let removed: Vec<_> = self
            .changes
            .iter()
            .filter(|change| change.is_removal())
            .map(Change::subject)
            .chain(by_hand)
            .map(str::to_owned)
            .collect();
        let is_going: HashSet<_> = removed.iter().map(|login| text::fold(login)).collect();
        let tenant = self.tenant;
        for leaver in std::mem::take(&mut self.leavers).iter().chain(&removed) {
            let staying = tenant
                .others_of(leaver)
                .filter(|other| !other.is_disabled() && !is_going.contains(&text::fold(other.login())));
            let others: Vec<_> = staying.take(MOST_NAMED).map(Account::login).collect();
            if others.is_empty() {
                continue;
            }
            let message =
                format!("the same email address leads to {}, which stays enabled", others.join(", "));
            let is_known = |other: &&str| self.mentioned.contains(&text::fold(other));
            let problem = if tenant.has_login(leaver) || others.iter().all(is_known) {
                Problem::warning("other-account", message)
            } else {
                Problem::unfinished("other-account", format!("no admin has this login, but {message}"))
            };
            self.report(leaver, problem.with_hint("If it is the same person's, remove it by its own login."));
        }
    }
}
