//! The accounts that no decision covers as they are now.

use std::collections::HashMap;

use jiff::Timestamp;

use super::{Checks, Decision, Evidence, Holder, ReturnedSheet, Review, Verdict};
use crate::records::AccountKind;
use crate::snapshot::Tenant;
use crate::text;

pub(super) struct Unreviewed {
    pub(super) login: String,
    pub(super) why: String,
}

impl ReturnedSheet {
    /// The accounts that are new, or that stay with more access than their reviewer saw.
    pub(super) fn unreviewed(&self, tenant: &Tenant, time: Timestamp) -> Vec<Unreviewed> {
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
            // A decision to change the role settles whatever the old role has gained.
            let in_role = if keeps_role { in_role } else { Vec::new() };
            for gain in in_role.into_iter().chain(beside_role) {
                if !gains.contains(&gain) {
                    gains.push(gain);
                }
            }
        }
        (!gains.is_empty()).then(|| format!("since the review: {}", gains.join("; ")))
    }
}
