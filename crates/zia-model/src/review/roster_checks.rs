//! The checks that compare a tenant with its roster.

use std::collections::{HashMap, HashSet};

use super::builtin::enabled;
use super::{Assessment, Evidence, Holder};
use crate::records::{AccountField, AccountKind, Id, ScopeType};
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
            Some(spec) => beyond_entry(holder, spec),
            None if protected.contains(&login) => None,
            None => Some("the roster does not mention it".to_owned()),
        };
        if let Some(excess) = excess {
            found.flag_account(holder.login(), excess);
        }
    }
}

/// What an enabled account has that its entry in the roster does not give it.
fn beyond_entry(holder: &Holder, spec: &AccountSpec) -> Option<String> {
    if spec.state != State::Present {
        return Some("the roster says that it should be gone".to_owned());
    }
    if spec.plain.flag(AccountField::Disabled) == Some(true) {
        return Some("the roster says that it should be disabled".to_owned());
    }
    if let (Some(wanted), Some(held), Some(AccountKind::Admin)) = (&spec.role, holder.role(), holder.kind())
        && text::fold(wanted) != text::fold(held)
        && Id::parse(wanted).is_none_or(|id| Some(id) != holder.role_id)
    {
        return Some(format!("it holds \"{held}\", and the roster gives it \"{wanted}\""));
    }
    if let (Some(wanted), Some(held)) = (&spec.scope_type, holder.scope_type())
        && *wanted != ScopeType::Organization
        && wanted != held
    {
        return Some(format!("its scope type is {held}, and the roster gives it {wanted}"));
    }
    [(AccountField::PasswordLogin, holder.password_login()), (AccountField::ExecApp, holder.exec_app())]
        .into_iter()
        .find(|(field, held)| *held == Some(true) && spec.plain.flag(*field) == Some(false))
        .map(|(field, _)| format!("it has {field}, which the roster turns off"))
}

pub(super) fn expired_access(evidence: &Evidence, found: &mut Assessment) {
    let Some(entries) = roster_entries(evidence, found) else { return };
    for holder in enabled(evidence) {
        let expired =
            entries.get(&text::fold(holder.login())).filter(|spec| spec.has_expired(evidence.today()));
        if let Some(last_day) = expired.and_then(|spec| spec.expires) {
            found.flag_account(holder.login(), format!("its access ended on {last_day}"));
        }
    }
}
