//! A review that has been signed off, as changes to make and accounts that it does not cover.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::Timestamp;

use super::{Checks, Evidence, Holder, Review};
use crate::plan::Plan;
use crate::problem::{Location, Problem};
use crate::records::{Account, AccountKind, Rank, ScopeType};
use crate::snapshot::Tenant;
use crate::text;
use crate::wanted::{AccountSpec, Act, Intent, Removal};

/// What a reviewer decided about one account.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Decision {
    Keep,
    Remove(Removal),
    Role(String),
}

#[allow(missing_docs)]
impl Decision {
    pub fn parse(cell: &str) -> Result<Self, Problem> {
        let (word, name) = cell.split_once([':', '：']).unwrap_or((cell, ""));
        let hint = "Write keep, disable, convert, delete or role: NAME.";
        Ok(match (text::fold(word).as_str(), text::tidy(name)) {
            ("role", name) if !name.is_empty() => Self::Role(name),
            (word, name) if name.is_empty() => match word {
                "keep" => Self::Keep,
                "disable" => Self::Remove(Removal::Disable),
                "convert" => Self::Remove(Removal::Convert),
                "delete" => Self::Remove(Removal::Delete),
                "" => return Err(Problem::invalid("required", "there is no decision").with_hint(hint)),
                _ => return Err(unknown(cell).with_hint(hint)),
            },
            _ => return Err(unknown(cell).with_hint(hint)),
        })
    }
}

fn unknown(cell: &str) -> Problem {
    Problem::invalid(
        "decision",
        format!("\"{}\" is not a decision", cell.chars().take(60).collect::<String>()),
    )
}

impl std::fmt::Display for Decision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Keep => f.write_str("keep"),
            Self::Remove(how) => f.write_str(how.as_str()),
            Self::Role(name) => write!(f, "role: {name}"),
        }
    }
}

/// One account's row: what the reviewer saw, and what they decided.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Verdict {
    pub login: String,
    pub name: Option<String>,
    pub email: Option<String>,
    pub role: Option<String>,
    pub rank: Option<Rank>,
    pub scope_type: Option<ScopeType>,
    pub scope: String,
    pub disabled: Option<bool>,
    pub password_login: Option<bool>,
    /// None if the cell could not be read, which is told apart.
    pub decision: Option<Decision>,
    pub reviewer: String,
    pub location: Location,
}

/// One tenant's part of a review that has been filled in.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct SignOff {
    pub verdicts: Vec<Verdict>,
    /// The tenant that the sheet says it is of.
    pub tenant: Option<String>,
    /// The review in full, which newer workbooks carry.
    pub baseline: Option<Review>,
    pub problems: Vec<Problem>,
}

/// An account that no decision covers as it is now.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Unreviewed {
    pub login: String,
    pub why: String,
}

impl SignOff {
    /// The changes that the decisions call for, with everything that is wrong with them.
    pub fn plan(&self, tenant: Arc<Tenant>) -> Plan {
        let mut problems = self.problems.clone();
        let named = self.baseline.as_ref().map(Review::tenant).or(self.tenant.as_deref());
        let oldest_roles =
            self.baseline.as_ref().and_then(|review| review.oldest_role).zip(tenant.id().oldest_role);
        if let Some(named) = named
            .filter(|named| *named != tenant.name() || oldest_roles.is_some_and(|(then, now)| then != now))
        {
            let problem =
                Problem::forbidden("other-tenant", format!("this review is of another tenant, {named}"));
            let mut plan = Plan::for_intents(&[], tenant);
            plan.problems.push(
                problem.with_hint("Connect to that tenant, with the kind of sign-in that made the review."),
            );
            return plan;
        }
        let mut intents = Vec::new();
        for verdict in &self.verdicts {
            let spec = AccountSpec::new(&verdict.login);
            let account = tenant.account(&verdict.login);
            problems.extend(verdict.self_review(account).map(|problem| verdict.about(problem)));
            match (&verdict.decision, account) {
                (Some(Decision::Remove(how)), _) => intents.push(Intent(Act::RemoveIfPresent(spec, *how))),
                (Some(Decision::Role(role)), Some(_)) => {
                    intents.push(Intent::update_account(spec.role(role)))
                }
                (Some(Decision::Role(_)), None) => {
                    problems.push(
                        verdict.about(Problem::warning(
                            "not-seen",
                            "it was not seen, so its role was not changed",
                        )),
                    );
                }
                (Some(Decision::Keep) | None, _) => {}
            }
        }

        let rows: HashMap<_, _> =
            self.verdicts.iter().map(|verdict| (text::fold(&verdict.login), verdict)).collect();
        let mut plan = Plan::for_intents_among(&intents, rows.keys().cloned().collect(), tenant);
        let whole = plan.with_manual_steps_made();
        for change in whole.changes() {
            let gains = whole.gains(change);
            if !gains.is_empty() {
                let problem = Problem::forbidden(
                    "gains-privilege",
                    format!("the decision would gain privilege: {}", gains.join("; ")),
                );
                problems.push(
                    problem
                        .with_subject(change.subject())
                        .with_hint("A review only confirms or takes away. Grant it separately."),
                );
            }
        }
        problems.append(&mut plan.problems);
        for problem in problems {
            let row = problem
                .subject()
                .filter(|_| problem.location().is_none())
                .and_then(|login| rows.get(&text::fold(login)));
            plan.problems.push(match row {
                Some(verdict) => problem.with_location(verdict.location),
                None => problem,
            });
        }
        plan
    }

    /// The accounts that are new, or that stay with more access than their reviewer saw.
    pub fn unreviewed(&self, tenant: &Tenant, time: Timestamp) -> Vec<Unreviewed> {
        let now = Checks::standard().review(&Evidence::new(tenant.clone(), time));
        let rows: HashMap<_, _> =
            self.verdicts.iter().map(|verdict| (text::fold(&verdict.login), verdict)).collect();
        let earlier: HashMap<_, _> = self
            .baseline
            .iter()
            .flat_map(Review::accounts)
            .map(|then| (text::fold(then.login()), then))
            .collect();
        let mut unreviewed = Vec::new();
        for holder in now.accounts() {
            let login = text::fold(holder.login());
            let why = match rows.get(&login) {
                None => Some("it is not on the sheet".to_owned()),
                Some(verdict) => self.doubt_about(verdict, holder, earlier.get(&login).copied(), &now),
            };
            unreviewed.extend(why.map(|why| Unreviewed { login: holder.login().to_owned(), why }));
        }
        unreviewed
    }

    fn doubt_about(
        &self,
        verdict: &Verdict,
        holder: &Holder,
        then: Option<&Holder>,
        now: &Review,
    ) -> Option<String> {
        let keeps_role = match &verdict.decision {
            Some(Decision::Keep) => true,
            Some(Decision::Role(_)) => false,
            Some(Decision::Remove(_)) | None => return None,
        };
        let seen = Holder::as_seen(verdict, holder);
        let mut gains = Vec::new();
        let mut comparisons = vec![(now, &seen)];
        match self.baseline.as_ref().zip(then) {
            Some((_, then)) if then.id().zip(holder.id()).is_some_and(|(old, new)| old != new) => {
                return Some("its login now belongs to a new account".to_owned());
            }
            Some(earlier) => comparisons.push(earlier),
            None if keeps_role && holder.kind() != Some(AccountKind::Auditor) => {
                let is_same = verdict.role.as_deref().map(text::fold) == holder.role().map(text::fold);
                if !is_same && now.role(None, seen.role()).is_none() {
                    gains.push("a role that cannot be compared with the one on the sheet".to_owned());
                }
            }
            None => {}
        }
        for (earlier, then) in comparisons {
            let (in_role, beside_role) = now.gains(earlier, then, holder);
            for gain in in_role.into_iter().filter(|_| keeps_role).chain(beside_role) {
                if !gains.contains(&gain) {
                    gains.push(gain);
                }
            }
        }
        (!gains.is_empty()).then(|| format!("since the review: {}", gains.join("; ")))
    }
}

impl Verdict {
    fn about(&self, problem: Problem) -> Problem {
        problem.with_subject(&self.login).with_location(self.location)
    }

    /// People sign with a login, an address, a name in either order, or several of these.
    fn self_review(&self, account: Option<&Account>) -> Option<Problem> {
        let words = |name: &str| {
            let mut words: Vec<_> = text::fold(name)
                .split([' ', ','])
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect();
            words.sort();
            words
        };
        let own = [
            Some(self.login.as_str()),
            self.login.split('@').next(),
            self.name.as_deref(),
            self.email.as_deref(),
            account.and_then(Account::name),
            account.and_then(Account::email),
        ];
        let own: Vec<_> = own.into_iter().flatten().map(words).filter(|words| !words.is_empty()).collect();
        let reviewer = self.reviewer.replace("mailto:", "");
        let addresses = reviewer.split([' ', ',']).filter(|word| word.contains('@'));
        let parts = reviewer
            .split([';', '<', '>', '(', ')', '/', '&', '\n'])
            .chain(addresses)
            .chain([reviewer.as_str()]);
        parts.map(words).any(|signed| own.contains(&signed)).then(|| {
            Problem::forbidden("self-review", format!("{} may not review their own account", self.reviewer))
                .with_hint("Have someone else decide on this row.")
        })
    }
}
