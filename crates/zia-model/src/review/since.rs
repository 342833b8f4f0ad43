//! What changed between two reviews.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Serialize;

use super::{Holder, Review};
use crate::records::access::gains_beside_role;
use crate::records::{Access, Comparison};
use crate::text;

/// How an account differs from an earlier review.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DifferenceKind {
    /// It was not in the earlier review.
    Came,
    /// It is gone.
    Left,
    /// It was not seen this time, but could be hidden.
    NotSeen,
    /// It has more privilege.
    Gained,
}

words!(DifferenceKind { Came => "came", Left => "left", NotSeen => "not-seen", Gained => "gained" });

/// One account that came, left or gained privilege.
#[derive(Clone, Debug, Serialize)]
pub struct Difference {
    login: String,
    change: DifferenceKind,
    detail: String,
}

impl Difference {
    getters! {
        /// The account.
        ref login: &str;
        /// How it differs.
        copy change: DifferenceKind;
        /// Its role, or what it gained.
        ref detail: &str;
    }
}

impl Review {
    /// Who came, left or gained privilege since `earlier`.
    pub fn since(&self, earlier: &Self) -> Vec<Difference> {
        let difference =
            |holder: &Holder, change, detail| Difference { login: holder.login().to_owned(), change, detail };
        let role = |holder: &Holder| holder.role().unwrap_or("role unknown").to_owned();
        let mut before: HashMap<_, _> =
            earlier.accounts().iter().map(|holder| (text::fold(holder.login()), holder)).collect();
        let mut differences = Vec::new();
        for now in self.accounts() {
            match before.remove(&text::fold(now.login())).map(|then| self.gains(earlier, then, now)) {
                None if earlier.is_complete() => {
                    differences.push(difference(now, DifferenceKind::Came, role(now)))
                }
                None => differences.push(difference(
                    now,
                    DifferenceKind::Came,
                    format!("{}; it may have been hidden before", role(now)),
                )),
                Some(gains) if gains.is_empty() => {}
                Some(gains) => differences.push(difference(now, DifferenceKind::Gained, gains.join("; "))),
            }
        }
        let gone = if self.is_complete() { DifferenceKind::Left } else { DifferenceKind::NotSeen };
        let missing = earlier.accounts().iter().filter(|then| before.contains_key(&text::fold(then.login())));
        differences.extend(missing.map(|then| difference(then, gone, role(then))));
        differences
    }

    fn access_of(&self, holder: &Holder) -> Access {
        let role = self.roles().iter().find(|role| Some(role.name()) == holder.role());
        holder.access(role.map(|role| Arc::new(role.access())))
    }

    fn gains(&self, earlier: &Self, then: &Holder, now: &Holder) -> Vec<String> {
        let comparison = Comparison::of_accounts(&earlier.access_of(then), &self.access_of(now));
        let mut gains = Vec::from_iter(comparison.higher_rank());
        let widened = comparison.widened().len();
        if widened > 0 {
            let features = text::counted(widened, "feature");
            gains.push(format!("more access to {features} as {}", now.role().unwrap_or_default()));
        }
        gains.extend(gains_beside_role(comparison.more.iter()));
        gains
    }
}
