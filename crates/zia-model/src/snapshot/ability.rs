//! Asking who can do one thing.

use std::collections::BTreeSet;

use serde_json::Value;

use super::Tenant;
use crate::problem::Problem;
use crate::records::{Account, AccountKind, Rank, Role, levels};
use crate::words;

/// A feature of the Admin Portal at some level of access, such as changing SSL policy.
#[derive(Clone, Debug)]
pub struct Ability {
    /// As [`plain`] leaves it.
    feature: String,
    level: Value,
}

/// Without case, spacing and punctuation.
fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Each feature of a role with its level. Older roles have theirs among their settings.
fn levels_of(role: &Role) -> impl Iterator<Item = (&str, Value)> {
    let access = role.access();
    let features =
        access.permissions.iter().map(|(feature, level)| (feature.as_str(), Value::from(level.as_str())));
    let settings = access.settings.iter().filter(|(_, value)| levels::is_access_level(value));
    let nested = access
        .settings
        .values()
        .filter_map(Value::as_object)
        .flatten()
        .filter(|(_, value)| levels::is_access_level(value));
    features.chain(settings.chain(nested).map(|(key, level)| (key.as_str(), level.clone())))
}

impl Ability {
    /// Reads `FEATURE`, which asks who can change it, or `FEATURE=READ_ONLY`, which asks who can at least view it.
    ///
    /// # Errors
    ///
    /// If the level is neither, or the roles of `tenant` list their features and that one is not among them.
    pub fn parse(text: &str, tenant: &Tenant) -> Result<Self, Problem> {
        let (feature, level) = text.split_once('=').unwrap_or((text, "READ_WRITE"));
        let level = match plain(level).as_str() {
            "readwrite" | "write" | "full" => "READ_WRITE",
            "readonly" | "read" | "view" => "READ_ONLY",
            _ => {
                let problem = Problem::invalid("value", format!("\"{level}\" is not a level of access"));
                return Err(problem.with_hint("Use READ_ONLY or READ_WRITE."));
            }
        };
        let known: BTreeSet<_> =
            tenant.roles().iter().flat_map(levels_of).map(|(feature, _)| feature).collect();
        if !known.is_empty() && known.iter().all(|known| plain(known) != plain(feature)) {
            let hint = match words::closest(feature, known.iter().copied()) {
                Some(near) => format!("Did you mean \"{near}\"?"),
                None => format!("Use one of {}.", Vec::from_iter(known).join(", ")),
            };
            return Err(Problem::invalid("unknown-name", format!("no role has the feature \"{feature}\""))
                .with_hint(hint));
        }
        Ok(Self { feature: plain(feature), level: level.into() })
    }

    /// Whether `role` gives it; none if the role's permissions are unknown. A super admin can do everything.
    pub fn is_given_by(&self, role: &Role) -> Option<bool> {
        if role.rank() == Some(Rank::HIGHEST) {
            return Some(true);
        }
        match levels_of(role).find(|(feature, _)| plain(feature) == self.feature) {
            Some((_, level)) if levels::is_access_level(&level) => {
                Some(!levels::allows_more("", Some(&level), Some(&self.level)))
            }
            Some(_) => None,
            None if self.feature == plain("ADMINISTRATOR_MANAGEMENT")
                && role.manages_admins() == Some(true) =>
            {
                Some(true)
            }
            // A role that lists features, and not this one, does not have it.
            None => (!role.permissions().is_empty()).then_some(false),
        }
    }

    /// Whether any role of `account` gives it, be the account enabled or not; none if that is unknown.
    pub fn is_held_by(&self, account: &Account, tenant: &Tenant) -> Option<bool> {
        if tenant.rank_of(account) == Some(Rank::HIGHEST) {
            return Some(true);
        }
        let verdicts: Vec<_> =
            tenant.roles_of(account).into_iter().map(|role| self.is_given_by(role)).collect();
        if verdicts.contains(&Some(true)) {
            return Some(true);
        }
        let is_known = verdicts.len() >= account.role_names().len().max(1) && !verdicts.contains(&None);
        // An auditor cannot sign in.
        (is_known || account.kind() == AccountKind::Auditor).then_some(false)
    }
}
