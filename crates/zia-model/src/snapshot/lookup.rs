//! Looking someone up, where not finding them may or may not mean that they are not there.

use std::collections::HashMap;

use super::{Completeness, Gap, Tenant, ZIdentity, names};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{Account, Identity};
use crate::words;

/// The answer to looking someone up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lookup<T> {
    /// They are there.
    Found(T),
    /// They are not there, and could not be hidden.
    Absent,
    /// They were not found, and may be there all the same.
    Unseen(Unseen),
}

/// Why a [`Lookup`] has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unseen {
    /// The list may lack accounts, for these reasons.
    Hidden(Completeness),
    /// Several accounts have that login or id.
    Ambiguous,
}

impl Tenant {
    /// The account with this whole login or id.
    pub fn look_up(&self, login_or_id: &str) -> Lookup<&Account> {
        match self.matching(login_or_id) {
            Ok(account) => Lookup::Found(account),
            Err(names::Miss::Ambiguous(_)) => Lookup::Unseen(Unseen::Ambiguous),
            Err(names::Miss::Unknown) => {
                let completeness = self.completeness_for(login_or_id);
                if completeness.is_complete() {
                    Lookup::Absent
                } else {
                    Lookup::Unseen(Unseen::Hidden(completeness))
                }
            }
        }
    }

    /// The account that had this identity and login, whoever has the login now. `by_id` is from
    /// [`accounts_by_id`](Self::accounts_by_id).
    pub(crate) fn look_up_again<'t>(
        &'t self,
        identity: &Identity,
        login: &str,
        by_id: &HashMap<Identity, &'t Account>,
    ) -> Lookup<&'t Account> {
        if let Some(account) = identity.ids().find_map(|id| by_id.get(&id)) {
            return Lookup::Found(account);
        }
        // When a tenant moves to ZIdentity, its admins get ids of another kind. None moves back.
        let may_be_the_same = |account: &&Account| match account.identity() {
            None => true,
            Some(own) => identity.zidentity().is_none() && !own.is_comparable_with(identity),
        };
        if let Some(account) = self.account(login).filter(may_be_the_same) {
            return Lookup::Found(account);
        }
        let completeness = self.completeness();
        let is_gone = match identity {
            Identity::ZIdentity(id) | Identity::Both(_, id) => match self.look_up_user(id) {
                Lookup::Found(person) => person.has_no_role(),
                Lookup::Absent => true,
                Lookup::Unseen(_) => false,
            },
            // ZIA gives a login to one account at a time, and never changes it.
            Identity::Zia(_) => !matches!(self.look_up(login), Lookup::Unseen(_)),
        };
        if is_gone { Lookup::Absent } else { Lookup::Unseen(Unseen::Hidden(completeness.clone())) }
    }

    /// Whether this is the default admin of a tenant on ZIdentity, which lists no record of it.
    pub(crate) fn hides_default_admin(&self, login: &str) -> bool {
        let is_on_zidentity =
            !matches!(self.zidentity, ZIdentity::NotUsed) || self.completeness().hides_all_admins();
        is_on_zidentity
            && Account::is_default_login(login)
            && self.account(login).is_none_or(Account::is_unlisted)
    }

    /// Each account under each of its ids.
    pub(crate) fn accounts_by_id(&self) -> HashMap<Identity, &Account> {
        let mut by_id = HashMap::new();
        for account in self.accounts() {
            by_id.extend(account.identity().iter().flat_map(Identity::ids).map(|id| (id, account)));
        }
        by_id
    }

    /// The account with this whole login or id, or a problem that suggests a near miss.
    ///
    /// # Errors
    ///
    /// `no-such-admin`; `admin-not-visible` if the list may hide the account; or `ambiguous-name`.
    pub fn find_account(&self, login_or_id: &str) -> Result<&Account, Problem> {
        let problem = match self.matching(login_or_id) {
            Ok(account) if self.zidentity.is_shared(account.login()) => {
                return Err(ZIdentity::shared_login(account.login()));
            }
            Ok(account) => return Ok(account),
            Err(names::Miss::Unknown) => self.explain_miss(login_or_id),
            Err(ambiguous) => names::problem(ambiguous, "account", login_or_id, None, "admins"),
        };
        let others: Vec<_> = self.others_of(login_or_id).map(Account::login).collect();
        if others.is_empty() {
            return Err(problem);
        }
        Err(problem.with_hint(format!(
            "That is the email address of {}. Name an account by its login.",
            others.join(", ")
        )))
    }

    fn matching(&self, login_or_id: &str) -> Result<&Account, names::Miss> {
        if let Some(account) = self.account(login_or_id) {
            return Ok(account);
        }
        // The index settles a login, so that many misses stay quick.
        if !self.has_login(login_or_id) && crate::records::Id::parse(login_or_id).is_none() {
            return Err(names::Miss::Unknown);
        }
        names::find(login_or_id, self.accounts(), |account| (account.id(), account.login().to_owned()))
    }

    fn explain_miss(&self, wanted: &str) -> Problem {
        let near = words::closest(wanted, self.accounts().iter().map(Account::login));
        let completeness = self.completeness_for(wanted);
        let Some(&gap) = completeness.gaps().first() else {
            return Problem::invalid("no-such-admin", format!("no such admin: {wanted}"))
                .with_suggestion_or(near, Advice::SeeList("admins"));
        };
        let message = format!("{wanted} was not seen but may exist, because {completeness}");
        let mut problem = Problem::invalid("admin-not-visible", message);
        if let Some(near) = near {
            problem = problem.with_hint(format!("Did you mean \"{near}\"?"));
        }
        gap.advise(problem)
    }

    /// Whether an account of this login could be hidden. ZIdentity can be asked for one login.
    fn completeness_for(&self, login: &str) -> Completeness {
        let mut gaps = self.completeness().gaps().to_vec();
        if self.zidentity.has_cleared(login) {
            gaps.retain(|gap| !matches!(gap, Gap::Found(_)));
        }
        if gaps.is_empty() && self.hides_default_admin(login) {
            gaps.push(Gap::ZIdentity);
        }
        Completeness::new(gaps)
    }
}
