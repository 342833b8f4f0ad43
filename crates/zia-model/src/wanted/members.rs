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
    /// Whether `admins` has an entry for the person as well.
    pub(crate) has_entry: bool,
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
            match (entries.get(&text::fold(login)), conflict(own)) {
                (Some(&at), _) => inherit(&mut self.admins[at], own, Entry::Own),
                (None, Some(problem)) => problems.push(problem.with_subject(login)),
                (None, None) => {
                    let mut spec = AccountSpec::new(login);
                    inherit(&mut spec, own, Entry::None);
                    self.admins.push(spec);
                }
            }
        }
        self.members = files.into_iter().map(|file| MemberFile { people: Vec::new(), ..file }).collect();
        (self, problems)
    }
}

/// It does not matter what someone would get who is disabled anyway.
fn conflict(places: &[(&MemberFile, &Member)]) -> Option<Problem> {
    if places.iter().any(|(_, member)| member.is_disabled) {
        return None;
    }
    let (first, _) = places.first()?;
    let differs = |file: &MemberFile| {
        text::fold(&file.role) != text::fold(&first.role) || file.scope_key() != first.scope_key()
    };
    let (other, _) = places.iter().find(|(file, _)| differs(file))?;
    let message = format!(
        "is in {} ({}) and in {} ({}), which give different access",
        first.file, first.role, other.file, other.role
    );
    let problem = Problem::invalid("members", message)
        .with_hint("Take them out of one group, or settle it with an entry under admins.");
    Some(at(other.location, problem))
}

/// Whether `admins` has an entry for a member.
#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Own,
    None,
}

/// Gives `spec` what the files agree on and it does not state itself.
fn inherit(spec: &mut AccountSpec, places: &[(&MemberFile, &Member)], entry: Entry) {
    let has_entry = entry == Entry::Own;
    let mut files: Vec<_> = places.iter().map(|(file, _)| *file).collect();
    files.dedup_by_key(|file| &file.file);
    let mut membership = Membership {
        files: files.iter().map(|file| file.file.as_str()).collect::<Vec<_>>().join(", "),
        when_new: PlainValues::default(),
        has_entry,
    };
    let name = places.iter().find_map(|(_, member)| member.name.clone()).unwrap_or(spec.login.clone());
    membership.when_new.set(AccountField::Name, Plain::Text(name));
    if let Some(email) = places.iter().find_map(|(_, member)| member.email.clone()) {
        membership.when_new.set(AccountField::Email, Plain::Text(email));
    }
    spec.membership = Some(Box::new(membership));
    if let (false, Some(location)) = (has_entry, files.first().and_then(|file| file.location)) {
        spec.origin.add("login", location);
    }
    if spec.state != State::Present {
        return;
    }
    if places.iter().any(|(_, member)| member.is_disabled)
        && spec.plain.flag(AccountField::Disabled).is_none()
    {
        *spec = std::mem::take(spec).leaving();
        return;
    }
    let gives = |file: &MemberFile, role: &str| text::fold(&file.role) == text::fold(role);
    if let Some(role) = spec.role.as_deref().filter(|role| files.iter().any(|file| gives(file, role))) {
        files.retain(|file| gives(file, role));
    }
    let Some(first) = files.first() else { return };
    if spec.role.is_none() && files.iter().all(|file| gives(file, &first.role)) {
        spec.role = Some(first.role.clone());
    }
    if spec.scope_type.is_none()
        && spec.scope.is_empty()
        && files.iter().all(|file| file.scope_key() == first.scope_key())
    {
        spec.scope_type = first.scope_type.clone();
        spec.scope = first.scope.clone();
    }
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
