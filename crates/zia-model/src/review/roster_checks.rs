//! The checks that compare a tenant with its roster.

use std::collections::{HashMap, HashSet};

use super::builtin::enabled;
use super::{Assessment, Evidence, Holder};
use crate::records::{Account, AccountField, AccountKind, Entity, ScopeType};
use crate::snapshot::Tenant;
use crate::text;
use crate::wanted::{AccountSpec, State};

fn roster_entries<'a>(
    evidence: &'a Evidence,
    found: &mut Assessment,
) -> Option<HashMap<String, &'a AccountSpec>> {
    if evidence.roster().is_none() {
        found.lacks("no roster was given");
    }
    Some(evidence.roster()?.admins().iter().map(|spec| (text::fold(spec.login()), spec)).collect())
}

pub(super) fn not_in_roster(evidence: &Evidence, found: &mut Assessment) {
    let Some(entries) = roster_entries(evidence, found) else { return };
    let protected: HashSet<_> = evidence
        .roster()
        .iter()
        .flat_map(|roster| roster.protected())
        .map(|login| text::fold(login))
        .collect();
    // Offboarding disables an account, and that is the remedy.
    for holder in enabled(evidence) {
        let login = text::fold(holder.login());
        let excess = match entries.get(&login) {
            Some(spec) => beyond_entry(holder, spec, evidence.tenant()),
            None if protected.contains(&login) => None,
            // No list shows it, so no export has it, and no roster could change it.
            None if holder.account.is_none() && Account::is_default_login(&login) => None,
            None => Some("the roster does not list this account".to_owned()),
        };
        if let Some(excess) = excess {
            found.flag_account(holder.login(), excess);
        }
    }
}

/// What an enabled account has that its entry in the roster does not give it.
fn beyond_entry(holder: &Holder, spec: &AccountSpec, tenant: &Tenant) -> Option<String> {
    if spec.state != State::Present {
        return Some("the roster says that this account should be gone".to_owned());
    }
    if spec.plain.flag(AccountField::Disabled) == Some(true) {
        return Some("the roster says that this account should be disabled".to_owned());
    }
    if let Some(excess) = role_beyond_entry(holder, spec, tenant).or_else(|| scope_beyond_entry(holder, spec))
    {
        return Some(excess);
    }
    if let (Some(wanted), Some(held)) = (&spec.scope_type, holder.scope_type())
        && *wanted != ScopeType::Organization
        && wanted != held
    {
        return Some(format!("the scope type is {held}, and the roster has {wanted}"));
    }
    [(AccountField::PasswordLogin, holder.password_login()), (AccountField::ExecApp, holder.exec_app())]
        .into_iter()
        .find(|(field, held)| *held == Some(true) && spec.plain.flag(*field) == Some(false))
        .map(|(field, _)| format!("has {field}, which the roster turns off"))
}

fn role_beyond_entry(holder: &Holder, spec: &AccountSpec, tenant: &Tenant) -> Option<String> {
    if holder.kind() != Some(AccountKind::Admin) {
        return None;
    }
    let mut held =
        holder.role().into_iter().chain(holder.other_roles()).filter(|role| !spec.allows_other_role(role));
    let Some(wanted) = &spec.role else {
        let role = if spec.kind == Some(AccountKind::Auditor) { held.next()? } else { return None };
        return Some(format!("holds \"{role}\", and the roster lists an auditor"));
    };
    let name = tenant.find_role(wanted).map_or(wanted.as_str(), |role| role.name());
    let is_covered = |role: &str| {
        text::fold(role) == text::fold(name)
            || (holder.holds(name) == Some(true) && tenant.is_within(role, name))
    };
    held.find(|role| !is_covered(role))
        .map(|role| format!("holds \"{role}\", and the roster assigns \"{wanted}\""))
}

fn scope_beyond_entry(holder: &Holder, spec: &AccountSpec) -> Option<String> {
    let scope = holder.account.as_ref()?.scope()?;
    if spec.scope.is_empty() || spec.scope_type.as_ref() != Some(scope.scope_type()) {
        return None;
    }
    let given: HashSet<_> = spec.scope.iter().map(|name| text::fold(name)).collect();
    let is_given = |(entity, name): &(&Entity, String)| {
        [name.as_str(), entity.name(), &entity.id().to_string()].iter().any(|name| given.contains(&text::fold(name)))
// The parent of a sub-location may be unknown here.
|| (name == entity.name() && given.iter().any(|wanted| Entity::bare_name(wanted) == text::fold(name)))
    };
    let beyond: Vec<_> = scope
        .entities()
        .iter()
        .zip(scope.names())
        .filter(|held| !is_given(held))
        .map(|(_, name)| name)
        .collect();
    (!beyond.is_empty())
        .then(|| format!("the scope includes {}, which the roster does not", beyond.join(", ")))
}

pub(super) fn expired_access(evidence: &Evidence, found: &mut Assessment) {
    let Some(entries) = roster_entries(evidence, found) else { return };
    for holder in enabled(evidence) {
        let expired =
            entries.get(&text::fold(holder.login())).filter(|spec| spec.has_expired(evidence.today()));
        if let Some(last_day) = expired.and_then(|spec| spec.expires) {
            found.flag_account(holder.login(), format!("access ended on {last_day}"));
        }
    }
}
