//! The one measure of more and less access, for plans, guards, undo and reviews.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde_json::Value;

use super::levels::{self, Shift};
use super::{
    Account, AccountField, AccountKind, Form, PlainValues, Rank, Record, Role, RoleRef, Scope, ScopeType,
};

/// The words in a role's type, and what each lets its holders into.
const ENTRANCES: [(&str, &str); 2] =
    [("ORG_ADMIN", "the Admin Portal"), ("EXEC_INSIGHT", "Executive Insights")];

/// What a role allows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct RoleAccess {
    pub(crate) rank: Option<Rank>,
    pub(crate) role_type: Option<String>,
    pub(crate) permissions: BTreeMap<String, String>,
    pub(crate) settings: BTreeMap<String, Value>,
    pub(crate) manages_admins: Option<bool>,
}

/// What a scope reaches, by whatever tells its members apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reach {
    pub(crate) scope_type: ScopeType,
    pub(crate) members: BTreeSet<String>,
}

/// What an account can do. Whatever is not known is `None`.
#[derive(Clone, Debug)]
pub(crate) struct Access {
    /// Tells one role from another, even where neither can be read.
    pub(crate) role_key: Option<String>,
    pub(crate) role: Option<Arc<RoleAccess>>,
    pub(crate) rank: Option<Rank>,
    pub(crate) reach: Option<Reach>,
    pub(crate) flags: PlainValues,
    pub(crate) kind: Option<AccountKind>,
    pub(crate) has_password: Option<bool>,
}

/// One respect in which access can differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    Rank {
        from: Rank,
        to: Rank,
    },
    /// The role as a whole, where one of the two cannot be read.
    Role,
    Permission(String),
    Setting(String),
    /// A way in that the role's type opens, in words.
    Entrance(&'static str),
    ManagesAdmins,
    Kind(AccountKind),
    Scope,
    Password,
    Flag(AccountField),
}

/// How access differs from one state to the next. In any aspect that it does not name, it is the same.
#[derive(Clone, Debug, Default)]
pub(crate) struct Comparison {
    pub(crate) more: Vec<Aspect>,
    pub(crate) less: Vec<Aspect>,
    /// Unknown, and perhaps more.
    pub(crate) perhaps_more: Vec<Aspect>,
    /// Unknown, and perhaps less.
    pub(crate) perhaps_less: Vec<Aspect>,
}

impl Aspect {
    /// Whether it is about what the account may do, as opposed to whether and how it signs in.
    pub(crate) fn is_privilege(&self) -> bool {
        !matches!(self, Self::Flag(AccountField::Disabled | AccountField::PasswordLogin) | Self::Password)
    }
}

impl Reach {
    fn of(scope: &Scope) -> Self {
        let members = scope.entities().iter().map(|entity| entity.id().to_string()).collect();
        Self { scope_type: scope.scope_type().clone(), members }
    }

    fn covers(&self, other: &Self) -> bool {
        self.scope_type == ScopeType::Organization
            || (self.scope_type == other.scope_type && self.members.is_superset(&other.members))
    }
}

impl RoleAccess {
    /// All that this role or `other` allows.
    pub(crate) fn union(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.rank = self.rank.max(other.rank);
        both.manages_admins = self.manages_admins.max(other.manages_admins);
        both.role_type =
            self.role_type.clone().zip(other.role_type.as_ref()).map(|(own, other)| format!("{own} {other}"));
        for (feature, level) in &other.permissions {
            let own = self.permissions.get(feature).map(|level| Value::from(level.as_str()));
            if own.is_none() || levels::allows_more(feature, own.as_ref(), Some(&level.as_str().into())) {
                both.permissions.insert(feature.clone(), level.clone());
            }
        }
        for key in keys_of(&self.settings, &other.settings) {
            match (
                levels::allows_more(key, self.settings.get(key), other.settings.get(key)),
                other.settings.get(key),
            ) {
                (true, Some(value)) => drop(both.settings.insert(key.clone(), value.clone())),
                (true, None) => drop(both.settings.remove(key)),
                (false, _) => {}
            }
        }
        both
    }

    /// This access, with whatever it leaves unsaid taken from `other`.
    pub(crate) fn completed_by(&self, other: &Self) -> Self {
        let mut whole = other.clone();
        whole.rank = self.rank.or(other.rank);
        whole.permissions.extend(self.permissions.clone());
        whole.settings.extend(self.settings.clone());
        whole
    }
}

impl Access {
    /// The access of `account`, given the full record of its role and the rank that follows.
    pub(crate) fn of(account: &Account, role: Option<&Role>, rank: Option<Rank>) -> Self {
        Self {
            role_key: account.role().map(RoleRef::key),
            role: role.map(|role| Arc::clone(role.access())),
            rank,
            reach: account.scope().map(Reach::of),
            flags: account.plain().clone(),
            kind: Some(account.kind()),
            has_password: account.has_password(),
        }
    }

    /// The same for someone who has all of `roles`, as a person in ZIdentity can.
    pub(crate) fn with_roles<'r>(mut self, roles: impl IntoIterator<Item = &'r Role>) -> Self {
        for role in roles {
            if let Some(own) = self.role.as_mut().filter(|own| ***own != **role.access()) {
                *own = Arc::new(own.union(role.access()));
            }
        }
        self
    }
}

impl Comparison {
    pub(crate) fn of_accounts(before: &Access, after: &Access) -> Self {
        let mut comparison = Self::default();
        comparison.add_ranks(before.rank, after.rank);
        if let (Some(old), Some(new)) = (&before.role, &after.role) {
            comparison.add_roles(old, new);
        }
        let is_readable = |access: &Access| access.role.is_some() && access.rank.is_some();
        if before.role_key != after.role_key && !(is_readable(before) && is_readable(after)) {
            comparison.add_unknown(Aspect::Role);
        }
        if let (Some(old), Some(new)) = (&before.reach, &after.reach) {
            comparison.add(Aspect::Scope, !old.covers(new), !new.covers(old));
        }
        comparison.add_flags(&before.flags, &after.flags);
        if let (Some(old), Some(new)) = (before.kind, after.kind) {
            comparison.add(Aspect::Kind(new), old != new, old != new);
        }
        comparison.add_switch(Aspect::Password, before.has_password, after.has_password);
        comparison
    }

    /// By the two records alone, so that an account's move to another role is unknown.
    pub(crate) fn of_records(before: &Record, after: &Record) -> Self {
        match (before, after) {
            (Record::Role(before), Record::Role(after)) => Self::of_roles(before.access(), after.access()),
            (Record::Account(before), Record::Account(after)) => {
                Self::of_accounts(&Access::of(before, None, None), &Access::of(after, None, None))
            }
            _ => Self::default(),
        }
    }

    pub(crate) fn of_roles(before: &RoleAccess, after: &RoleAccess) -> Self {
        let mut comparison = Self::default();
        comparison.add_ranks(before.rank, after.rank);
        comparison.add_roles(before, after);
        comparison
    }

    /// Every aspect in which there is more, or may be.
    pub(crate) fn gains(&self) -> impl Iterator<Item = &Aspect> {
        self.more.iter().chain(&self.perhaps_more)
    }

    /// Every aspect in which there is less, or may be.
    pub(crate) fn losses(&self) -> impl Iterator<Item = &Aspect> {
        self.less.iter().chain(&self.perhaps_less)
    }

    pub(crate) fn has_gains(&self) -> bool {
        self.gains().next().is_some()
    }

    pub(crate) fn has_losses(&self) -> bool {
        self.losses().next().is_some()
    }

    fn add(&mut self, aspect: Aspect, is_more: bool, is_less: bool) {
        if is_more {
            self.more.push(aspect.clone());
        }
        if is_less {
            self.less.push(aspect);
        }
    }

    fn add_unknown(&mut self, aspect: Aspect) {
        self.perhaps_more.push(aspect.clone());
        self.perhaps_less.push(aspect);
    }

    fn add_ranks(&mut self, before: Option<Rank>, after: Option<Rank>) {
        if let (Some(from), Some(to)) = (before, after) {
            self.add(Aspect::Rank { from, to }, to > from, to < from);
        }
    }

    fn add_roles(&mut self, before: &RoleAccess, after: &RoleAccess) {
        if before == after {
            return;
        }
        // A super admin may do everything, though its record does not list it all.
        match (before.rank == Some(Rank::HIGHEST), after.rank == Some(Rank::HIGHEST)) {
            (true, false) => {
                let listed = Self::of_listed(before, after);
                self.less.extend(listed.less);
                self.perhaps_less.extend(listed.perhaps_less);
            }
            (false, true) => {
                let listed = Self::of_listed(before, after);
                self.more.extend(listed.more);
                self.perhaps_more.extend(listed.perhaps_more);
            }
            _ => self.add_listed(before, after),
        }
    }

    fn of_listed(before: &RoleAccess, after: &RoleAccess) -> Self {
        let mut comparison = Self::default();
        comparison.add_listed(before, after);
        comparison
    }

    fn add_listed(&mut self, before: &RoleAccess, after: &RoleAccess) {
        for feature in keys_of(&before.permissions, &after.permissions) {
            let level =
                |role: &RoleAccess| role.permissions.get(feature).map(|level| Value::from(level.as_str()));
            let shift = levels::shift(feature, level(before).as_ref(), level(after).as_ref());
            self.add_shift(Aspect::Permission(feature.clone()), shift);
        }
        for key in keys_of(&before.settings, &after.settings) {
            let shift = levels::shift(key, before.settings.get(key), after.settings.get(key));
            self.add_shift(Aspect::Setting(key.clone()), shift);
        }
        if let (Some(old), Some(new)) = (&before.role_type, &after.role_type) {
            for (word, entrance) in ENTRANCES {
                let had = old.contains(word);
                let has = new.contains(word);
                self.add(Aspect::Entrance(entrance), has && !had, had && !has);
            }
        }
        let could = before.manages_admins == Some(true);
        let can = after.manages_admins == Some(true);
        self.add(Aspect::ManagesAdmins, can && !could, could && !can);
    }

    fn add_shift(&mut self, aspect: Aspect, shift: Option<Shift>) {
        match shift {
            Some(shift) => self.add(aspect, shift.is_more, shift.is_less),
            None => self.add_unknown(aspect),
        }
    }

    fn add_switch(&mut self, aspect: Aspect, before: Option<bool>, after: Option<bool>) {
        match (before, after) {
            (Some(did), Some(does)) => self.add(aspect, does && !did, did && !does),
            (None, Some(true)) => self.perhaps_more.push(aspect),
            (None, Some(false)) => self.perhaps_less.push(aspect),
            (_, None) => {}
        }
    }

    fn add_flags(&mut self, before: &PlainValues, after: &PlainValues) {
        for &field in AccountField::ALL {
            let Form::Flag { grants: Some((granting, _)), .. } = field.description().form else { continue };
            let grants = |values: &PlainValues| values.flag(field).map(|value| value == granting);
            self.add_switch(Aspect::Flag(field), grants(before), grants(after));
        }
    }
}

fn keys_of<'a, T>(a: &'a BTreeMap<String, T>, b: &'a BTreeMap<String, T>) -> BTreeSet<&'a String> {
    a.keys().chain(b.keys()).collect()
}

/// The words for more access in everything but a role's rank, permissions and settings.
pub(crate) fn gains_beside_role<'a>(gains: impl Iterator<Item = &'a Aspect>) -> Vec<String> {
    // What is switched on comes first, and then that the account itself is.
    let mut words = Vec::new();
    let mut status = None;
    for aspect in gains {
        match aspect {
            Aspect::Scope => words.push("wider scope".to_owned()),
            Aspect::Entrance(entrance) => words.push(format!("a role for {entrance}")),
            Aspect::Kind(kind) => words.push(format!("now of the kind {kind}")),
            Aspect::Password => words.push("a first password".to_owned()),
            Aspect::Flag(field) => match field.description().form {
                Form::Flag { grants: Some((true, gain)), .. } => words.push(gain.to_owned()),
                Form::Flag { grants: Some((false, gain)), .. } => status = Some(gain.to_owned()),
                _ => {}
            },
            Aspect::Rank { .. }
            | Aspect::Role
            | Aspect::Permission(_)
            | Aspect::Setting(_)
            | Aspect::ManagesAdmins => {}
        }
    }
    words.extend(status);
    words
}

impl Comparison {
    /// The words for a higher rank, if it is one.
    pub(crate) fn higher_rank(&self) -> Option<String> {
        self.more.iter().find_map(|aspect| match aspect {
            Aspect::Rank { from, to } => Some(format!("higher rank ({from} to {to})")),
            _ => None,
        })
    }

    /// The words for all that a role gains.
    pub(crate) fn gains_of_role(&self) -> Vec<String> {
        let mut gains = Vec::from_iter(self.higher_rank());
        let widened = Vec::from_iter(self.widened());
        if !widened.is_empty() {
            gains.push(format!("more access to {}", widened.join(", ")));
        }
        gains
    }

    /// The permissions and settings that allow more, or may.
    pub(crate) fn widened(&self) -> BTreeSet<&str> {
        let keys = self.gains().filter_map(|aspect| match aspect {
            Aspect::Permission(key) | Aspect::Setting(key) => Some(key.as_str()),
            _ => None,
        });
        keys.collect()
    }
}
