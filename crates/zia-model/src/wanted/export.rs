//! A tenant as a roster that plans to no change.

use std::collections::{HashMap, HashSet};

use jiff::civil::Date;

use super::{AccountSpec, RoleSpec, Roster, State};
use crate::records::{Account, AccountField, AccountKind, Plain, Role, RoleKind};
use crate::snapshot::{Lookup, Tenant};
use crate::text;

impl Roster {
    /// The tenant's accounts and roles, by name and in a stable order.
    pub fn export(tenant: &Tenant) -> Self {
        let has_own_entry = |account: &&Account| {
            !text::tidy(account.login()).is_empty() && tenant.person_beside(account.login()) != Some(*account)
        };
        let entry = |account| account_entry(account).other_roles(other_roles_of(account, tenant));
        let mut admins: Vec<_> = tenant.accounts().iter().filter(has_own_entry).map(entry).collect();
        admins.sort_by_cached_key(|spec| text::fold(spec.login()));

        // A roster cannot tell apart roles whose names differ only in case.
        let count_of = |name: &str| {
            tenant.roles().iter().filter(|role| text::fold(role.name()) == text::fold(name)).count()
        };
        let unique = |role: &&Role| !text::tidy(role.name()).is_empty() && count_of(role.name()) == 1;
        let mut roles: Vec<_> = tenant.roles().iter().filter(unique).map(role_entry).collect();
        roles.sort_by_cached_key(|spec| text::fold(spec.name()));
        Self::new(admins).with_roles(roles)
    }

    /// This export, with what only an `earlier` roster knew, since no tenant holds it.
    ///
    /// Someone whom the earlier roster wanted and the tenant lacks is left out, so that the next run
    /// does not admit them again. On ZIdentity, that takes a `tenant` in which they have been looked up.
    pub fn merged_with(self, earlier: &Self, tenant: &Tenant, today: Date) -> MergedRoster {
        let mut admins = self.admins().to_vec();
        let mut roles = self.roles().to_vec();
        let mut dropped = Vec::new();
        let mut unseen = Vec::new();
        let positions: HashMap<_, _> =
            admins.iter().enumerate().map(|(at, spec)| (text::fold(spec.login()), at)).collect();
        // An entry of their own would keep someone an admin after they had left their group.
        let mut members = HashSet::new();
        for wanted in earlier.admins().iter().filter(|old| !old.login().is_empty()) {
            let Some(old) =
                wanted.membership.as_ref().map_or(Some(wanted), |membership| membership.entry.as_ref())
            else {
                members.insert(text::fold(wanted.login()));
                continue;
            };
            if let Some(&at) = positions.get(&text::fold(old.login())) {
                admins[at] = with_intentions(std::mem::take(&mut admins[at]), old);
                if let Some(account) = tenant.account(old.login()).filter(|account| account.is_unlisted()) {
                    keep_unexposed(&mut admins[at], old, account);
                }
                if wanted.membership.is_some() {
                    leave_to_member_files(&mut admins[at], old);
                }
                continue;
            }
            // Without a member's entry, their file would give them more: no expiry, or another role.
            let admits_nobody =
                old.state != State::Present || old.has_expired(today) || wanted.membership.is_some();
            match tenant.look_up(old.login()) {
                _ if admits_nobody => admins.push(old.clone()),
                Lookup::Found(account) if !account.is_unlisted() => dropped.push(old.login().to_owned()),
                Lookup::Absent => dropped.push(old.login().to_owned()),
                // Someone whom the listing missed and the lookup found may have just joined, or just left.
                Lookup::Found(_) | Lookup::Unseen(_) => {
                    unseen.push(old.login().to_owned());
                    admins.push(old.clone());
                }
            }
        }
        for old in earlier.roles() {
            match roles.iter_mut().find(|role| text::fold(role.name()) == text::fold(old.name())) {
                Some(role) => {
                    role.state = old.state;
                    role.exact = old.exact;
                    role.zidentity_group.clone_from(&old.zidentity_group);
                }
                None if old.state == State::Absent => roles.push(old.clone()),
                None => dropped.push(old.name().to_owned()),
            }
        }
        admins.retain(|spec| !members.contains(&text::fold(spec.login())));
        admins.sort_by_cached_key(|spec| text::fold(spec.login()));
        roles.sort_by_cached_key(|spec| text::fold(spec.name()));
        let mut roster = Self::new(admins).with_roles(roles).with_protected(earlier.protected().to_vec());
        roster.members.clone_from(&earlier.members);
        MergedRoster { roster, dropped, unseen }
    }
}

/// An export that has been laid over an earlier roster.
#[derive(Clone, Debug)]
pub struct MergedRoster {
    roster: Roster,
    dropped: Vec<String>,
    unseen: Vec<String>,
}

impl MergedRoster {
    getters! {
        /// The new roster.
        ref roster: &Roster;
        /// The logins and role names that the earlier roster wanted, and that the tenant lacks.
        ref dropped: &[String];
        /// The logins whose entries are kept because their accounts could be hidden. Applying the
        /// roster admits any of them who has been removed.
        ref unseen: &[String];
    }
}

/// Takes out the keys that a member file decides, unless the `old` entry stated them.
fn leave_to_member_files(spec: &mut AccountSpec, old: &AccountSpec) {
    if old.role.is_none() {
        spec.role = None;
    }
    if old.scope_type.is_none() {
        spec.scope_type = None;
        spec.scope.clear();
    }
    // `disabled: false` outweighs a suspension in the file, so it stands only where someone wrote it.
    let stated = old.plain.flag(AccountField::Disabled);
    if stated.is_none() || (stated == Some(true) && spec.plain.flag(AccountField::Disabled) == Some(false)) {
        spec.plain = spec.plain.without(&[AccountField::Disabled]);
    }
}

/// The ZIdentity roles that the `role` of its entry does not name.
fn other_roles_of(account: &Account, tenant: &Tenant) -> Vec<String> {
    let names = match tenant.person_beside(account.login()) {
        Some(person) => person.role_names(),
        None => account.other_role_names(),
    };
    names.into_iter().map(inert).collect()
}

fn with_intentions(exported: AccountSpec, old: &AccountSpec) -> AccountSpec {
    let AccountSpec { login, plain, kind, role, other_roles, scope_type, scope, .. } = exported;
    AccountSpec { login, plain, kind, role, other_roles, scope_type, scope, ..old.clone() }
}

/// ZIdentity does not expose a scope, and to lose one from the file would later grant the organization.
fn keep_unexposed(spec: &mut AccountSpec, old: &AccountSpec, account: &Account) {
    spec.scope_type = old.scope_type.clone();
    spec.scope = old.scope.clone();
    for (field, value) in old
        .plain
        .iter()
        .filter(|(field, _)| !field.is_known_in(account) || account.plain().get(*field).is_none())
    {
        spec.plain.set(field, value.clone());
    }
}

fn account_entry(account: &Account) -> AccountSpec {
    let is_auditor = account.kind() == AccountKind::Auditor;
    let mut spec = AccountSpec::new(inert(account.login())).kind(account.kind());
    for (field, value) in account.plain().iter().filter(|(field, _)| field.is_known_in(account)) {
        match value {
            Plain::Text(text) => {
                if let Some(text) = filled(text) {
                    spec.plain.set(field, Plain::Text(text));
                }
            }
            Plain::Flag(_) if is_auditor && field == AccountField::ExecApp => {}
            Plain::Flag(_) => spec.plain.set(field, value.clone()),
        }
    }
    if is_auditor {
        return spec;
    }
    spec.role = account.role().and_then(|role| filled(role.name()).or(role.id().map(|id| id.to_string())));
    if let Some(scope) = account.scope() {
        spec.scope_type = Some(scope.scope_type().clone());
        spec.scope = scope.names().iter().map(|name| inert(name)).collect();
    }
    spec
}

/// Built-in roles differ between tenants and cannot be edited, so only their names travel.
fn role_entry(role: &Role) -> RoleSpec {
    let mut spec = RoleSpec::new(inert(role.name())).kind(role.kind());
    spec.rank = role.rank();
    if role.is_editable() && role.kind() != RoleKind::Auditor {
        spec.role_type = role.role_type().map(str::to_owned);
        spec.permissions = role.permissions().clone();
        spec.settings = role.settings();
    }
    spec
}

fn filled(value: &str) -> Option<String> {
    (!text::tidy(value).is_empty()).then(|| inert(value))
}

fn inert(value: &str) -> String {
    value.replace("\r\n", "\n").replace('\r', "\n").replace(text::is_control_code, "")
}
