//! Looking someone up, where not finding them may or may not mean that they are not there.

use super::{Completeness, Gap, Tenant, names};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::Account;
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

    /// The account with this whole login or id, or a problem that suggests a near miss.
    pub fn find_account(&self, login_or_id: &str) -> Result<&Account, Problem> {
        let problem = match self.matching(login_or_id) {
            Ok(account) => return Ok(account),
            Err(names::Miss::Unknown) => self.explain_miss(login_or_id),
            Err(ambiguous) => names::problem(ambiguous, "account", login_or_id, None, "admins"),
        };
        let others: Vec<_> = self.others_of(login_or_id).map(Account::login).collect();
        if others.is_empty() {
            return Err(problem);
        }
        Err(problem.with_hint(format!(
            "It is the email address of {}. Name an account by its login.",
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
        Completeness::new(gaps)
    }
}
