//! Finding the account that a row was about, whatever has become of its login.

use std::collections::{HashMap, HashSet};

use super::{Holder, ReturnedSheet, Review, Verdict};
use crate::problem::Problem;
use crate::records::{Account, AccountKind, Identity};
use crate::snapshot::{Lookup, Tenant, Unseen};
use crate::text;

/// A verdict, with its account as it was reviewed and as it is now.
pub(super) struct Row<'a> {
    pub(super) verdict: &'a Verdict,
    /// From the review that a workbook carries.
    pub(super) then: Option<&'a Holder>,
    /// An older sheet has none.
    pub(super) identity: Option<Identity>,
    pub(super) now: Lookup<&'a Account>,
    /// Whether it is the default admin of a tenant on ZIdentity, which is always there and never shown.
    pub(super) is_hidden_default_admin: bool,
    /// What makes it doubtful which account is meant.
    pub(super) doubt: Option<Problem>,
}

impl<'a> Row<'a> {
    pub(super) fn account(&self) -> Option<&'a Account> {
        match self.now {
            Lookup::Found(account) => Some(account),
            Lookup::Absent | Lookup::Unseen(_) => None,
        }
    }

    /// The login that it has now.
    pub(super) fn login(&self) -> &'a str {
        self.account().map_or(&self.verdict.login, Account::login)
    }

    /// A reviewer who types over a cell may believe that this changes the account.
    pub(super) fn edit_warning(&self) -> Option<Problem> {
        let verdict = self.verdict;
        let then = self.then?;
        let has_other_scope = verdict.scope_type.as_ref().is_some_and(|scope_type| {
            then.scope_type() != Some(scope_type) || !verdict.shows_scope(then.scope().unwrap_or_default())
        });
        let is_other = |cell: Option<bool>, value: Option<bool>| cell.is_some() && cell != value;
        let cells = [
            ("role", differ(verdict.role.as_deref(), then.role())),
            ("scope", has_other_scope),
            ("disabled", is_other(verdict.disabled, then.disabled())),
            ("password_login", is_other(verdict.password_login, then.password_login())),
        ];
        let edited: Vec<_> =
            cells.into_iter().filter(|(_, is_edited)| *is_edited).map(|(name, _)| name).collect();
        (!edited.is_empty()).then(|| {
            let message =
                format!("the {} was edited on the sheet, which changes nothing", edited.join(" and "));
            Problem::warning("edited-cell", message)
                .with_hint("Only the decision is carried out. Make any other change separately.")
        })
    }

    /// With no id to go by, the same name, address or role is the only sign that its account was renamed to `holder`.
    pub(super) fn may_have_become(&self, holder: &Holder) -> bool {
        let is_same = |then: &Option<String>, now: Option<&str>| {
            then.as_deref().zip(now).is_some_and(|(then, now)| text::fold(then) == text::fold(now))
        };
        self.identity.is_none()
            && self.account().is_none()
            && (is_same(&self.verdict.name, holder.name())
                || is_same(&self.verdict.email, holder.email())
                || is_same(&self.verdict.role, holder.role()))
    }

    /// With no id to go by, another name or email is the only sign that a login has passed to someone else.
    pub(super) fn may_be_someone_else(&self) -> bool {
        self.identity.is_none()
            && (differ(self.verdict.name.as_deref(), self.account().and_then(Account::name))
                || differ(self.verdict.email.as_deref(), self.account().and_then(Account::email)))
    }
}

/// Whether both are known, and are not the same text.
fn differ(cell: Option<&str>, value: Option<&str>) -> bool {
    let plain = |text: &str| text::fold(text.trim_start_matches('\''));
    cell.zip(value).is_some_and(|(cell, value)| !value.is_empty() && plain(cell) != plain(value))
}

impl ReturnedSheet {
    pub(super) fn rows<'a>(&'a self, tenant: &'a Tenant) -> Vec<Row<'a>> {
        let by_id = tenant.accounts_by_id();
        // An auditor in ZIA and an admin in ZIdentity can share a login.
        let mut reviewed: HashMap<_, Vec<_>> = HashMap::new();
        for holder in self.baseline.iter().flat_map(Review::accounts) {
            reviewed.entry(text::fold(holder.login())).or_default().push(holder);
        }
        let logins: HashSet<_> = self.verdicts.iter().map(|verdict| text::fold(&verdict.login)).collect();
        let holders = || self.baseline.iter().flat_map(Review::accounts);
        let names: HashSet<_> = holders().filter_map(Holder::name).map(text::fold).collect();
        let emails: HashSet<_> = holders().filter_map(Holder::email).map(text::fold).collect();
        let contact_of =
            |account: &Account| Some((text::fold(account.name()?), text::fold(account.email()?)));
        let contacts: HashSet<_> = tenant.accounts().iter().filter_map(contact_of).collect();
        let row = |verdict: &'a Verdict| {
            let namesakes = reviewed.get(&text::fold(&verdict.login)).map_or(&[][..], Vec::as_slice);
            let then = namesakes
                .iter()
                .copied()
                .find(|then| verdict.identity.is_none() || then.identity() == verdict.identity);
            let identity = then.and_then(Holder::identity).or(verdict.identity.clone());
            let now = match &identity {
                Some(identity) => tenant.look_up_again(identity, &verdict.login, &by_id),
                None => by_login(tenant, &verdict.login),
            };
            // Only an admin moves to ZIdentity, so an auditor's namesake there is another account.
            let kind = then.map_or(verdict.kind, Holder::kind);
            let now = match now {
                Lookup::Found(account)
                    if account.is_unlisted() && kind.is_some_and(|kind| kind != AccountKind::Admin) =>
                {
                    Lookup::Absent
                }
                Lookup::Found(account)
                    if identity.is_none()
                        && kind == Some(AccountKind::Admin)
                        && account.kind() == AccountKind::Auditor =>
                {
                    tenant
                        .person_beside(&verdict.login)
                        .map_or(Lookup::Unseen(Unseen::Ambiguous), Lookup::Found)
                }
                now => now,
            };
            let is_another_rows = matches!(now, Lookup::Found(account) if text::fold(account.login()) != text::fold(&verdict.login) && logins.contains(&text::fold(account.login())));
            let contradicts_review = match then {
                Some(then) => {
                    let name = verdict.name.as_deref();
                    let email = verdict.email.as_deref();
                    let is_anothers = |given: Option<&str>, own: Option<&str>, all: &HashSet<String>| {
                        given.map(text::fold).is_some_and(|given| {
                            !given.is_empty() && all.contains(&given) && own.map(text::fold) != Some(given)
                        })
                    };
                    (differ(name, then.name()) && differ(email, then.email()))
                        || (verdict.identity.is_none()
                            && (is_anothers(name, then.name(), &names)
                                || is_anothers(email, then.email(), &emails)))
                }
                None if self.baseline.is_some() => verdict.identity.is_some(),
                // With no review to go by, the row may still be plainly about another of the tenant's accounts.
                None => match (&now, verdict.name.as_deref().zip(verdict.email.as_deref())) {
                    (Lookup::Found(own), Some((name, email))) if verdict.identity.is_some() => {
                        let shown = (text::fold(name), text::fold(email));
                        contact_of(own).is_none_or(|own| own != shown) && contacts.contains(&shown)
                    }
                    _ => false,
                },
            };
            let doubt = (contradicts_review || (is_another_rows && then.is_none())).then(|| {
                Problem::invalid(
                    "other-account",
                    "the row's login does not belong with its account_id, or with its name and email",
                )
                .with_hint(if matches!(identity, Some(Identity::ZIdentity(_))) && then.is_none() {
                    "If the login column was sorted, put it back. If this login has since passed from one admin to another, use the review's workbook, or review again."
                } else {
                    "Put the row back as the review had it. Sort whole rows, and never one column."
                })
            });
            let is_hidden_default_admin =
                matches!(now, Lookup::Unseen(_)) && tenant.hides_default_admin(&verdict.login);
            Row { verdict, then, identity, now, is_hidden_default_admin, doubt }
        };
        self.verdicts.iter().map(row).collect()
    }
}

/// A login that reads as a number is not taken for an id.
fn by_login<'t>(tenant: &'t Tenant, login: &str) -> Lookup<&'t Account> {
    match (tenant.account(login), tenant.look_up(login)) {
        (Some(account), _) => Lookup::Found(account),
        (None, Lookup::Found(_)) => Lookup::Unseen(Unseen::Ambiguous),
        (None, miss) => miss,
    }
}
