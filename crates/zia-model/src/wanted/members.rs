//! Admins who come from a directory group's file.

use std::collections::{HashMap, HashSet};

use serde::Serialize;

use super::roster::at;
use super::{AccountSpec, Roster, State};
use crate::problem::{Location, Problem};
use crate::records::{AccountField, Plain, PlainValues, ScopeType};
use crate::text;

/// One item of a roster's `members`: everyone in `file` gets this role and scope.
#[derive(Clone, Debug, Default, Serialize)]
#[allow(missing_docs)]
pub struct MemberFile {
    pub file: String,
    pub role: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope_type: Option<ScopeType>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scope: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub login_column: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub allow_empty: bool,
    #[serde(skip)]
    pub location: Option<Location>,
    #[serde(skip)]
    pub people: Vec<Member>,
}

/// Someone in a group's file.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Member {
    pub login: String,
    pub name: Option<String>,
    pub email: Option<String>,
    /// Disabled or suspended at the source.
    pub is_disabled: bool,
}

/// What membership adds to an entry.
#[derive(Clone, Debug, Default)]
pub(crate) struct Membership {
    /// The files that have the person.
    pub(crate) files: String,
    /// The name and address, which only a new account takes.
    pub(crate) when_new: PlainValues,
    /// Their entry under `admins`, as it was written, if they have one.
    pub(crate) entry: Option<AccountSpec>,
    /// Whether any file has them as disabled or suspended.
    pub(crate) is_suspended: bool,
}

impl MemberFile {
    fn scope_key(&self) -> (Option<&ScopeType>, HashSet<String>) {
        (self.scope_type.as_ref(), self.scope.iter().map(|name| text::fold(name)).collect())
    }
}

impl MemberFile {
    /// The files that `roster` names.
    pub fn all_in(roster: &Roster) -> &[Self] {
        &roster.members
    }

    /// Adds the people in `files`. Also returns the conflicts that no entry of `admins` settles.
    pub fn add_all(files: Vec<Self>, roster: Roster) -> (Roster, Vec<Problem>) {
        roster.with_members(files)
    }
}

impl Roster {
    fn with_members(mut self, files: Vec<MemberFile>) -> (Self, Vec<Problem>) {
        let mut logins = Vec::new();
        let mut places = HashMap::<_, Vec<_>>::new();
        for file in &files {
            for member in &file.people {
                let own = places.entry(text::fold(&member.login)).or_default();
                if own.is_empty() {
                    logins.push(member.login.as_str());
                }
                own.push((file, member));
            }
        }
        let entries: HashMap<_, _> =
            self.admins.iter().enumerate().map(|(at, spec)| (text::fold(spec.login()), at)).collect();
        let mut problems = Vec::new();
        for login in logins {
            let own = &places[&text::fold(login)];
            let at = entries.get(&text::fold(login)).copied();
            match (at, inherit(login, at.map(|at| &self.admins[at]), own)) {
                (Some(at), Ok(spec)) => self.admins[at] = spec,
                (None, Ok(spec)) => self.admins.push(spec),
                (_, Err(conflict)) => problems.push(conflict.with_subject(login)),
            }
        }
        self.members = files.into_iter().map(|file| MemberFile { people: Vec::new(), ..file }).collect();
        (self, problems)
    }
}

/// What `entry` states, and for the rest what the files agree on.
fn inherit(
    login: &str,
    entry: Option<&AccountSpec>,
    places: &[(&MemberFile, &Member)],
) -> Result<AccountSpec, Problem> {
    let mut spec = entry.cloned().unwrap_or_else(|| AccountSpec::new(login));
    let mut files: Vec<_> = places.iter().map(|(file, _)| *file).collect();
    files.dedup_by_key(|file| &file.file);
    let is_suspended = places.iter().any(|(_, member)| member.is_disabled);
    let mut membership = Membership {
        files: files.iter().map(|file| file.file.as_str()).collect::<Vec<_>>().join(", "),
        when_new: PlainValues::default(),
        entry: entry.cloned(),
        is_suspended,
    };
    let name = places.iter().find_map(|(_, member)| member.name.clone()).unwrap_or(spec.login.clone());
    membership.when_new.set(AccountField::Name, Plain::Text(name));
    if let Some(email) = places.iter().find_map(|(_, member)| member.email.clone()) {
        membership.when_new.set(AccountField::Email, Plain::Text(email));
    }
    spec.membership = Some(Box::new(membership));
    if let (None, Some(location)) = (entry, files.first().and_then(|file| file.location)) {
        spec.origin.add("login", location);
    }

    // It does not matter what someone would get who is to have no access.
    if spec.state != State::Present {
        return Ok(spec);
    }
    if is_suspended && spec.plain.flag(AccountField::Disabled) != Some(false) {
        return Ok(spec.leaving());
    }
    // One file may be listed twice, with two scopes.
    let mut files: Vec<_> = places.iter().map(|(file, _)| *file).collect();
    let gives = |file: &MemberFile, role: &str| text::fold(&file.role) == text::fold(role);
    if let Some(role) = spec.role.as_deref().filter(|role| files.iter().any(|file| gives(file, role))) {
        files.retain(|file| gives(file, role));
    }
    let Some(first) = files.first() else { return Ok(spec) };
    if spec.role.is_none() {
        ensure_agree(&files, "role", |file| gives(file, &first.role))?;
        spec.role = Some(first.role.clone());
    }
    if spec.scope_type.is_none() && spec.scope.is_empty() {
        let is_narrow = |file: &&MemberFile| {
            file.scope_type.as_ref().is_some_and(|kind| *kind != ScopeType::Organization)
        };
        let gives_organization_with_role = |file: &&MemberFile| {
            file.scope_type.is_some() && spec.role.as_deref().is_some_and(|role| gives(file, role))
        };
        // An account is widened to the organization only if every file says so, for this very role.
        if !files.iter().any(is_narrow) && !files.iter().all(gives_organization_with_role) {
            return Ok(spec);
        }
        ensure_agree(&files, "scope_type and scope", |file| file.scope_key() == first.scope_key())?;
        spec.scope_type.clone_from(&first.scope_type);
        spec.scope.clone_from(&first.scope);
    }
    Ok(spec)
}

fn ensure_agree(
    files: &[&MemberFile],
    key: &str,
    agrees: impl Fn(&MemberFile) -> bool,
) -> Result<(), Problem> {
    let Some((first, other)) = files.first().zip(files.iter().find(|file| !agrees(file))) else {
        return Ok(());
    };
    let message = format!(
        "is in {} ({}) and in {} ({}), which give different access",
        first.file, first.role, other.file, other.role
    );
    let hint = format!("Take them out of one group, or state their {key} in an entry under admins.");
    Err(at(other.location, Problem::invalid("members", message).with_hint(hint)))
}

impl AccountSpec {
    /// With what its group's file says of the person, for making their account.
    pub(crate) fn as_new(&self) -> Self {
        let mut spec = self.clone();
        for (field, value) in self.membership.iter().flat_map(|membership| membership.when_new.iter()) {
            if self.plain.get(field).is_none() {
                spec.plain.set(field, value.clone());
            }
        }
        spec
    }
}
