//! Making sure that a leaver is gone, or saying that they are not.

use std::collections::HashSet;

use super::planner::Planner;
use super::{ManualStep, Plan};
use crate::change::Change;
use crate::problem::Problem;
use crate::records::{Account, Person};
use crate::snapshot::{Lookup, Tenant, ZIdentity};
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
    /// A leaver who has no role here may still be able to get one.
    pub(crate) fn note_leaver(&mut self, login: &str) {
        self.conditions.leavers.push(login.to_owned());
        if let Lookup::Found(person) = self.person(login) {
            self.warn_if_identity_super_admin(person);
            self.await_if_late(person);
        }
    }

    /// Asks for another look at someone whose role may have yet to show.
    pub(super) fn await_if_late(&mut self, person: &Person) {
        if matches!(&self.tenant.zidentity, ZIdentity::Read(known) if known.without_roles.contains(person.id()))
        {
            self.needs.late_people.insert(person.id().to_owned());
        }
    }

    /// A leaver who is not in the list is gone, hidden or misspelt.
    pub(crate) fn note_not_found(&mut self, login: &str) {
        if let Some(malformed) = forms::address("login", login, forms::MAX_LOGIN) {
            return self.report(login, malformed);
        }
        self.note_not_listed(login);
        let tenant: &'t Tenant = self.tenant;
        let logins =
            self.logins.get_or_init(|| words::NearMisses::new(tenant.accounts().iter().map(Account::login)));
        if let Some(near) = logins.of(login) {
            let problem =
                Problem::warning("near-miss", "no admin with this login was found, so nothing was removed");
            self.report(login, problem.with_hint(format!("Did you mean \"{near}\"?")));
        }
    }

    /// The same for a login that an account is known to have had.
    pub(crate) fn note_not_listed(&mut self, login: &str) {
        self.leavers.push(login.to_owned());
        if let Lookup::Found(person) = self.person(login)
            && person.silence.is_some()
        {
            self.report_silence(login);
        } else if let Lookup::Unseen(_) = self.tenant.look_up(login) {
            self.report_unverified(login);
        }
    }

    pub(crate) fn report_unverified(&mut self, login: &str) {
        let message =
            "not seen, so not removed; the account may still exist, as the list of accounts is incomplete";
        self.report(login, Problem::warning("removal-unverified", message));
        self.conditions.unverified.push(login.to_owned());
    }

    /// The run goes ahead with no change, so that it activates what the earlier one saved.
    pub(super) fn report_unconfirmed(&mut self, login: &str) {
        let message = format!(
            "an earlier run was interrupted while removing this account; it is not visible now but may exist, because {}",
            self.tenant.completeness()
        );
        let hint = "Have an organization-wide super admin check that the account is gone.";
        self.report(login, Problem::unfinished("removal-unverified", message).with_hint(hint));
        self.conditions.unverified.push(login.to_owned());
    }

    pub(super) fn report_silence(&mut self, login: &str) {
        let message = "ZIdentity gave no entitlements for them, and its administrators group does not show that they have none";
        let problem = Problem::unfinished("removal-unverified", message);
        self.report(
            login,
            problem.with_hint("Check their entitlements in the ZIdentity Admin Console, or run this again."),
        );
        self.conditions.unverified.push(login.to_owned());
    }

    /// A roster's leaver who shows no role. A named group that they are still in could give one later.
    pub(super) fn see_out(&mut self, login: &str) {
        let changes_before = self.changes.len();
        self.note_leaver(login);
        if let Lookup::Found(person) = self.person(login) {
            self.leave_named_groups(person);
        }
        if self.changes.len() == changes_before {
            self.note_not_found(login);
        }
    }

    /// Prunes those whom ZIdentity calls administrators without saying of what. `is_spared` takes a folded login.
    pub(super) fn prune_people_without_role(&mut self, is_spared: impl Fn(&String) -> bool) {
        let ZIdentity::Read(known) = &self.tenant.zidentity else { return };
        for person in known.people().filter(|person| !is_spared(&text::fold(person.login()))) {
            self.await_if_late(person);
        }
        let unexplained = known.people().filter(|person| person.is_unexplained());
        let mut logins: Vec<_> =
            unexplained.map(|person| text::fold(person.login())).filter(|login| !is_spared(login)).collect();
        logins.sort();
        for login in logins {
            self.see_out(&login);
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
            if let Some(person) = tenant.person_beside(leaver).filter(|person| !self.takes_roles_of(person)) {
                let message = format!(
                    "the same login has the role {} in ZIdentity, which stays",
                    person.role_names().join(" and ")
                );
                self.report(
                    leaver,
                    Problem::warning("other-account", message).with_hint("Offboarding the login takes both."),
                );
            }
            // ZIA's record of the login says nothing of a role in ZIdentity.
            let is_unexplained =
                matches!(tenant.look_up_person(leaver), Lookup::Found(person) if person.is_unexplained());
            if is_unexplained && tenant.has_login(leaver) && !self.conditions.unverified.contains(leaver) {
                self.report_silence(leaver);
            }
            let staying = tenant
                .others_of(leaver)
                .filter(|other| !other.is_disabled() && !is_going.contains(&text::fold(other.login())));
            let mut others: Vec<_> = staying.take(MOST_NAMED).map(Account::login).collect();
            others.dedup();
            if others.is_empty() {
                continue;
            }
            let message =
                format!("the same email address belongs to {}, which stays enabled", others.join(", "));
            let is_known = |other: &&str| self.mentioned.contains(&text::fold(other));
            let problem = if tenant.has_login(leaver) || others.iter().all(is_known) {
                Problem::warning("other-account", message)
            } else {
                Problem::unfinished("other-account", format!("no admin has this login, but {message}"))
            };
            self.report(
                leaver,
                problem.with_hint("If that account is the same person's, remove it by its own login."),
            );
        }
    }
}

impl Planner<'_> {
    fn takes_roles_of(&self, person: &Account) -> bool {
        let is_by_hand =
            self.conditions.manual.iter().any(|step| step.is_removal() && step.login() == person.login());
        is_by_hand
            || self
                .changes
                .iter()
                .filter_map(Change::account_before)
                .any(|before| before.key() == person.key())
    }
}
