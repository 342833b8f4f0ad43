//! The accounts that no decision covers as they are now.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;

use super::row::Row;
use super::{Checks, Decision, Evidence, Holder, ReturnedSheet, Review};
use crate::records::{Account, AccountKind, Comparison};
use crate::snapshot::Tenant;
use crate::text;

pub(super) struct Unreviewed {
    pub(super) login: String,
    /// The position of its row, if it has one.
    pub(super) row: Option<usize>,
    pub(super) why: String,
}

impl ReturnedSheet {
    /// Whether its review read them, so that they can be compared.
    pub(super) fn has_api_clients(&self) -> bool {
        self.baseline.as_ref().is_some_and(|review| review.api_clients().is_some())
    }

    /// For a CSV or an older workbook, which has no review to compare them with.
    pub(super) fn doubt_about_identity_super_admins(&self, tenant: &Tenant) -> Option<String> {
        let knows_them = |review: &Review| {
            review.accounts().iter().any(|holder| holder.is_identity_super_admin().is_some())
        };
        if self.baseline.as_ref().is_some_and(knows_them) {
            return None;
        }
        let people = tenant.zidentity.people().filter(|person| person.is_identity_super_admin());
        let mut logins: Vec<_> = people.map(|person| person.login()).collect();
        logins.sort_unstable();
        (!logins.is_empty()).then(|| {
            format!(
                "the sheet does not show who was a Super Admin of ZIdentity, who can take any role here; today that is {}",
                logins.join(", ")
            )
        })
    }

    /// The accounts that are new, or that stay with more access than their reviewer saw.
    pub(super) fn unreviewed(&self, rows: &[Row<'_>], tenant: &Tenant, time: Timestamp) -> Vec<Unreviewed> {
        let now = Checks::standard().review(&Evidence::new(tenant.clone(), time));
        let positions: HashMap<_, _> =
            rows.iter().enumerate().filter_map(|(at, row)| Some((row.account()?.key(), at))).collect();
        let logins: HashSet<_> = rows
            .iter()
            .filter(|row| row.account().is_none())
            .map(|row| text::fold(&row.verdict.login))
            .collect();
        let lost: Vec<_> = (0..rows.len())
            .filter(|&at| rows[at].identity.is_none() && rows[at].account().is_none())
            .collect();
        let mut unreviewed = Vec::new();
        for holder in now.accounts() {
            let row = holder.account.as_ref().map(Account::key).and_then(|key| positions.get(&key).copied());
            // ZIA never changes a login.
            if row.is_none()
                && holder.id().is_none()
                && let Some(&at) = lost.iter().find(|&&at| rows[at].may_have_become(holder))
            {
                let why = format!(
                    "the account is not on the sheet, and may be {} under a new login",
                    rows[at].verdict.login
                );
                unreviewed.push(Unreviewed { login: holder.login().to_owned(), row: Some(at), why });
                continue;
            }
            let why = match row {
                Some(at) => self
                    .doubt_about(&rows[at], holder, &now)
                    .or_else(|| unshown_role(&rows[at], holder, tenant)),
                None if logins.contains(&text::fold(holder.login())) => {
                    Some("the login now belongs to a new account".to_owned())
                }
                None => Some("the account is not on the sheet".to_owned()),
            };
            unreviewed.extend(why.map(|why| Unreviewed { login: holder.login().to_owned(), row, why }));
        }
        for way_in in self.baseline.iter().flat_map(|baseline| now.new_ways_in(baseline)) {
            let why = format!("new since the review: {}", way_in.detail());
            unreviewed.push(Unreviewed { login: way_in.login().to_owned(), row: None, why });
        }
        unreviewed
    }

    fn doubt_about(&self, row: &Row<'_>, holder: &Holder, now: &Review) -> Option<String> {
        let verdict = row.verdict;
        let keeps_role = match &verdict.decision {
            None => return None,
            Some(_) if row.may_be_someone_else() => {
                return Some(
                    "the account has another name or email than on the sheet, so the login may now belong to a new account"
                        .to_owned(),
                );
            }
            Some(Decision::Keep) => true,
            Some(Decision::Role(_)) => false,
            Some(Decision::Remove(_)) => return None,
        };
        // A decision to change the role settles whatever the old role has gained.
        let gains_over = |earlier: &Review, then: &Holder| {
            let (in_role, beside_role) = now.gains(earlier, then, holder);
            if keeps_role { [in_role, beside_role].concat() } else { beside_role }
        };
        let seen = Holder::as_seen(verdict, row.then.unwrap_or(holder));
        let beyond_row = gains_over(now, &seen);
        let mut gains = Vec::new();
        if let Some((review, then)) = self.baseline.as_ref().zip(row.then) {
            gains.extend(gains_over(review, then));
            gains.extend(widening_of_decided_role(row, review, now));
            if gains.is_empty() && !beyond_row.is_empty() {
                return Some(format!(
                    "the row was edited, and the account has more than the row shows: {}",
                    beyond_row.join("; ")
                ));
            }
        } else {
            let is_same = verdict.role.as_deref().map(text::fold) == holder.role().map(text::fold);
            if keeps_role
                && holder.kind() != Some(AccountKind::Auditor)
                && !is_same
                && now.role(None, seen.role()).is_none()
            {
                gains.push("a role that cannot be compared with the one on the sheet".to_owned());
            }
        }
        let more: Vec<_> = beyond_row.into_iter().filter(|gain| !gains.contains(gain)).collect();
        gains.extend(more);
        let doubt = if row.then.is_some() { "" } else { " (or else the row was edited)" };
        (!gains.is_empty()).then(|| format!("since the review: {}{doubt}", gains.join("; ")))
    }
}

/// An older sheet shows only the highest role, so nobody has certified what another adds to it.
fn unshown_role(row: &Row<'_>, holder: &Holder, tenant: &Tenant) -> Option<String> {
    if row.verdict.other_roles.is_some() || row.verdict.decision != Some(Decision::Keep) {
        return None;
    }
    let highest = holder.role()?;
    let role = holder.other_roles().find(|role| !tenant.is_within(role, highest))?;
    Some(format!("also holds the role {role}, which the sheet does not show"))
}

fn widening_of_decided_role(row: &Row<'_>, earlier: &Review, now: &Review) -> Option<String> {
    let Some(Decision::Role(name)) = &row.verdict.decision else { return None };
    let role = now.roles().iter().find(|role| text::fold(role.name()) == text::fold(name))?;
    let old = earlier.role(role.id, Some(role.name())).or(earlier.role(None, Some(role.name())))?;
    let gains = Comparison::of_roles(&old.access(role), &role.access(old)).gains_of_role();
    (!gains.is_empty()).then(|| format!("the decided role {} has {}", role.name(), gains.join(" and ")))
}
