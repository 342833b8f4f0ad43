//! A roster: who should have what.

use std::collections::{HashMap, HashSet};

use serde::Serialize;

use super::{AccountSpec, MemberFile, RoleSpec, State};
use crate::problem::{Advice, Location, Problem, ProblemExt};
use crate::text;
use crate::wanted::forms;

/// The accounts and roles that a tenant should have. It serializes in the roster file format.
///
/// ```
/// use zia_model::{AccountSpec, Plan, PlanOptions, Removal, Roster};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// // The tenant has only jo@example.com, whom the roster leaves out.
/// let roster = Roster::new(vec![AccountSpec::new("kim@example.com").name("Sample").role("Help Desk")]);
/// let options = PlanOptions::new("2027-01-15".parse()?).prune(Removal::Disable);
///
/// let plan = Plan::for_roster(&roster, tenant, &options);
/// assert_eq!(plan.changes().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, Serialize)]
pub struct Roster {
    pub(super) admins: Vec<AccountSpec>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) members: Vec<MemberFile>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    roles: Vec<RoleSpec>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    protected: Vec<String>,
}

impl Roster {
    /// A roster of these accounts.
    pub fn new(admins: Vec<AccountSpec>) -> Self {
        Self { admins, ..Self::default() }
    }

    /// Adds roles.
    #[must_use]
    pub fn with_roles(mut self, roles: Vec<RoleSpec>) -> Self {
        self.roles = roles;
        self
    }

    /// Names logins that no plan may remove, disable or demote.
    #[must_use]
    pub fn with_protected(mut self, logins: Vec<String>) -> Self {
        self.protected = logins;
        self
    }

    getters! {
        /// The accounts.
        ref admins: &[AccountSpec];
        /// The roles.
        ref roles: &[RoleSpec];

        /// The protected logins.
        ref protected: &[String];
    }

    /// Everything that can be found wrong without a tenant.
    ///
    /// This is stricter than planning, which lets an odd value pass if the tenant already has it.
    pub fn validate(&self) -> Vec<Problem> {
        let mut problems = self.contradictions();
        // A ZIdentity user keeps their groups, and only the tenant knows which kind an account is.
        if self.roles.iter().all(|role| role.zidentity_group.is_none()) {
            let lacking =
                self.admins.iter().filter(|spec| spec.state == State::User && spec.groups.is_empty());
            problems.extend(lacking.map(|spec| locate(forms::groups_required(), spec)));
        }
        for spec in &self.admins {
            problems.extend(forms::of_entry(spec).into_iter().map(|problem| locate(problem, spec)));
        }
        for spec in &self.roles {
            let found =
                forms::role_name(&spec.name).into_iter().map(|problem| problem.with_subject(&spec.name));
            problems.extend(found.map(|problem| at(spec.origin.locate(problem.field()), problem)));
        }
        problems.sort_by_key(Problem::location);
        problems
    }

    /// What makes the roster unusable with any tenant.
    pub fn contradictions(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        if self.admins.is_empty()
            && self.roles.is_empty()
            && self.members.iter().all(|file| !file.allow_empty)
        {
            let problem = Problem::invalid("empty-roster", "the roster is empty");
            problems.push(problem.with_advice(Advice::StartFromExport).about_missing_value());
        }
        problems.extend(duplicates(
            self.admins.iter().map(|spec| (spec.login(), spec.origin.locate(Some("login")))),
        ));
        problems.extend(duplicates(
            self.roles.iter().map(|spec| (spec.name(), spec.origin.locate(Some("name")))),
        ));
        for spec in &self.admins {
            problems.extend(forms::contradictions(spec).into_iter().map(|problem| locate(problem, spec)));
        }
        let entries: HashSet<_> = self.admins.iter().map(|spec| text::fold(spec.login())).collect();
        for login in &self.protected {
            if !entries.contains(&text::fold(login)) {
                problems.extend(forms::address("protected", login, forms::MAX_LOGIN));
            }
        }
        problems
    }
}

fn locate(problem: Problem, spec: &AccountSpec) -> Problem {
    at(spec.origin.locate(problem.field()), problem.with_subject(spec.login()))
}

pub(crate) fn at(location: Option<Location>, problem: Problem) -> Problem {
    match location {
        Some(location) => problem.with_location(location),
        None => problem,
    }
}

fn duplicates<'a>(entries: impl Iterator<Item = (&'a str, Option<Location>)>) -> Vec<Problem> {
    let mut first_seen: HashMap<String, Option<Location>> = HashMap::new();
    let mut problems = Vec::new();
    for (name, location) in entries.filter(|(name, _)| !name.is_empty()) {
        if let Some(first) = first_seen.get(&text::fold(name)) {
            let also = match first {
                Some(first) => format!(", first at {first}"),
                None => String::new(),
            };
            let problem = Problem::invalid("duplicate", format!("duplicate entry{also}"))
                .with_subject(name)
                .with_hint("Keep one entry. Logins are not case-sensitive.");
            problems.push(at(location, problem));
        } else {
            first_seen.insert(text::fold(name), location);
        }
    }
    problems
}
