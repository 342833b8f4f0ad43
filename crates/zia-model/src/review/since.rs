//! What changed between two reviews.

use std::collections::HashMap;

use serde::Serialize;

use super::{Holder, Review};
use crate::records::ScopeType;
use crate::records::role::access_weight;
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

    fn permissions_of(&self, holder: &Holder) -> Option<&std::collections::BTreeMap<String, String>> {
        let role = self.roles().iter().find(|role| Some(role.name()) == holder.role())?;
        Some(role.permissions())
    }

    fn gains(&self, earlier: &Self, then: &Holder, now: &Holder) -> Vec<String> {
        let mut gains = Vec::new();
        if let Some((old, new)) = then.rank().zip(now.rank()).filter(|(old, new)| new > old) {
            gains.push(format!("higher rank ({old} to {new})"));
        }
        if let Some((old, new)) = earlier.permissions_of(then).zip(self.permissions_of(now)) {
            let is_raised = |(feature, level): &(&String, &String)| {
                access_weight(level) > old.get(*feature).map_or(0, |level| access_weight(level))
            };
            let raised = new.iter().filter(is_raised).count();
            gains.extend((raised > 0).then(|| {
                format!(
                    "more access to {} as {}",
                    text::counted(raised, "feature"),
                    now.role().unwrap_or_default()
                )
            }));
        }
        let has_new_names = now
            .scope()
            .zip(then.scope())
            .is_some_and(|(new, old)| new.iter().any(|name| !old.contains(name)));
        let is_wider = then
            .scope_type()
            .zip(now.scope_type())
            .is_some_and(|(old, new)| *old != ScopeType::Organization && (old != new || has_new_names));
        let turned_on =
            |flag: fn(&Holder) -> Option<bool>| flag(then) == Some(false) && flag(now) == Some(true);
        let flags = [
            (is_wider, "wider scope"),
            (turned_on(Holder::password_login), "password login"),
            (turned_on(Holder::exec_app), "Executive Insights access"),
            (then.disabled() == Some(true) && now.disabled() == Some(false), "enabled again"),
        ];
        gains.extend(flags.iter().filter(|(gained, _)| *gained).map(|(_, gain)| (*gain).to_owned()));
        gains
    }
}
