//! What changed between two reviews.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde::Serialize;

use super::{CheckStatus, Finding, Holder, Review, ReviewedRole};
use crate::records::access::gains_beside_role;
use crate::records::{AccountKind, Comparison, Id, Identity, RoleKind};
use crate::{text, words};

/// The checks that name whoever can make themselves an admin.
pub(super) const WAYS_IN: [&str; 2] = ["api-client-manages-admins", "identity-super-admin"];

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

/// One account that came, left or gained privilege, or a role that did with no holder to show it.
#[derive(Clone, Debug, Serialize)]
pub struct Difference {
    login: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<String>,
    change: DifferenceKind,
    detail: String,
}

impl Difference {
    getters! {
        /// The account, or the name of an API client; empty for a role.
        ref login: &str;
        /// The role, if it is about one.
        as_deref role: Option<&str>;
        /// How it differs.
        copy change: DifferenceKind;
        /// The account's role, or what it gained.
        ref detail: &str;
    }
}

impl Difference {
    fn of_account(holder: &Holder, change: DifferenceKind, detail: String) -> Self {
        Self { login: holder.login().to_owned(), role: None, change, detail }
    }
}

fn role_of(holder: &Holder) -> String {
    holder.role().unwrap_or("role unknown").to_owned()
}

impl Review {
    /// Who came, left or gained privilege since `earlier`.
    pub fn since(&self, earlier: &Self) -> Vec<Difference> {
        let numbered = || earlier.accounts().iter().enumerate();
        let mut by_id = HashMap::new();
        for (at, then) in numbered() {
            by_id.extend(then.identity().iter().flat_map(Identity::ids).map(|id| (id, at)));
        }
        let by_login: HashMap<_, _> = numbered().map(|(at, then)| (text::fold(then.login()), at)).collect();
        // A login can pass to a new account, so it counts only where no ids can be compared.
        let position_of = |now: &Holder| {
            let identity = now.identity();
            let same_id = identity.iter().flat_map(Identity::ids).find_map(|id| by_id.get(&id).copied());
            let is_other = |at: &usize| {
                identity
                    .as_ref()
                    .zip(earlier.accounts()[*at].identity())
                    .is_some_and(|(now, then)| now.is_comparable_with(&then))
            };
            same_id.or(by_login.get(&text::fold(now.login())).copied().filter(|at| !is_other(at)))
        };

        let mut differences = Vec::new();
        let mut still_there = HashSet::new();
        for now in self.accounts() {
            let Some(at) = position_of(now) else {
                let doubt = if earlier.is_complete() { "" } else { "; it may have been hidden before" };
                differences.push(Difference::of_account(now, DifferenceKind::Came, role_of(now) + doubt));
                continue;
            };
            still_there.insert(at);
            let (in_role, beside_role) = self.gains(earlier, &earlier.accounts()[at], now);
            let gains = [in_role, beside_role].concat();
            if !gains.is_empty() {
                differences.push(Difference::of_account(now, DifferenceKind::Gained, gains.join("; ")));
            }
        }
        let gone = if self.is_complete() { DifferenceKind::Left } else { DifferenceKind::NotSeen };
        for (_, then) in numbered().filter(|(at, _)| !still_there.contains(at)) {
            differences.push(Difference::of_account(then, gone, role_of(then)));
        }
        differences.extend(self.roles().iter().filter_map(|role| self.unheld_gain(earlier, role)));
        differences.extend(self.new_ways_in(earlier));
        differences
    }

    /// The API clients, and the people with no account here, who can now make themselves admins and could not before.
    pub(super) fn new_ways_in(&self, earlier: &Self) -> Vec<Difference> {
        let was_assessed = |id: &str| {
            earlier
                .checks()
                .iter()
                .any(|check| check.id() == id && check.status() != CheckStatus::NotAssessed)
        };
        let logins: HashSet<_> = self.accounts().iter().map(|holder| text::fold(holder.login())).collect();
        let mut differences = Vec::new();
        for finding in self.findings().iter().chain(self.waived()) {
            let is_same = |then: &Finding| {
                then.check() == finding.check()
                    && then.client() == finding.client()
                    && then.login().map(text::fold) == finding.login().map(text::fold)
            };
            if !WAYS_IN.contains(&finding.check())
                || !was_assessed(finding.check())
                || earlier.findings().iter().chain(earlier.waived()).any(is_same)
            {
                continue;
            }
            let (login, detail) = match (finding.client(), finding.login()) {
                (Some(client), _) if earlier.api_clients().is_some() => {
                    (client, format!("this API client {}", finding.detail()))
                }
                (None, Some(login)) if !logins.contains(&text::fold(login)) => {
                    (login, finding.detail().to_owned())
                }
                _ => continue,
            };
            differences.push(Difference {
                login: login.to_owned(),
                role: None,
                change: DifferenceKind::Gained,
                detail,
            });
        }
        differences
    }

    pub(super) fn role(&self, id: Option<Id>, name: Option<&str>) -> Option<&ReviewedRole> {
        self.roles().iter().find(|role| match id.zip(role.id) {
            Some((wanted, own)) => wanted == own,
            None => Some(role.name()) == name,
        })
    }

    /// What it has gained through its roles, and what otherwise.
    pub(super) fn gains(&self, earlier: &Self, then: &Holder, now: &Holder) -> (Vec<String>, Vec<String>) {
        // A lesser role that has become its highest is compared with itself.
        let was_lesser = then.other_roles().find(|role| Some(*role) == now.role());
        let old_role = was_lesser
            .and_then(|name| earlier.role(None, Some(name)))
            .or(earlier.role(then.role_id, then.role()));
        let roles = old_role.zip(self.role(now.role_id, now.role()));
        let (old, new) =
            roles.map(|(old, new)| (Arc::new(old.access(new)), Arc::new(new.access(old)))).unzip();
        let comparison = Comparison::of_accounts(&then.access(old, now), &now.access(new, then));
        let mut gains = Vec::from_iter(comparison.higher_rank());
        if let Some((before, name)) = then.role().zip(now.role())
            && was_lesser.is_none()
            && text::fold(before) != text::fold(name)
            && self.role(now.role_id, now.role()).is_none()
            && now.kind() != Some(AccountKind::Auditor)
        {
            gains.push(format!("the role {name}, whose permissions are unknown"));
        }
        let widened = comparison.widened().len();
        if widened > 0 {
            gains.push(format!("more access to {} as {}", words::counted(widened, "feature"), role_of(now)));
        }
        for name in now.other_roles() {
            if then.holds(name) == Some(false) {
                gains.push(format!("also the role {name}"));
            } else if let Some((old, new)) = earlier.role(None, Some(name)).zip(self.role(None, Some(name))) {
                let widening = Comparison::of_roles(&old.access(new), &new.access(old)).gains_of_role();
                gains.extend(widening.into_iter().map(|gain| format!("{gain} as {name}")));
            }
        }
        let mut beside_role = gains_beside_role(comparison.more.iter());
        if (then.is_identity_super_admin(), now.is_identity_super_admin()) == (Some(false), Some(true)) {
            beside_role.push("Super Admin of ZIdentity, who can take any role here".to_owned());
        }
        (gains, beside_role)
    }

    /// What a role gained whose holders are not listed, as API clients never are.
    fn unheld_gain(&self, earlier: &Self, role: &ReviewedRole) -> Option<Difference> {
        let is_api = role.kind() == RoleKind::Api;
        if !is_api
            && (self.is_complete() || self.accounts().iter().any(|holder| holder.role() == Some(role.name())))
        {
            return None;
        }
        let (change, detail) = match earlier.role(role.id, Some(role.name())) {
            None if is_api => (DifferenceKind::Came, "a new API role".to_owned()),
            None => return None,
            Some(old) => {
                let comparison = Comparison::of_roles(&old.access(role), &role.access(old));
                (DifferenceKind::Gained, comparison.gains_of_role().join("; "))
            }
        };
        (!detail.is_empty()).then(|| Difference {
            login: String::new(),
            role: Some(role.name().to_owned()),
            change,
            detail,
        })
    }
}
