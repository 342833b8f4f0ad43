//! Turning the names of groups, departments and locations into the tenant's own.

use std::collections::HashMap;

use super::planner::Planner;
use crate::problem::Problem;
use crate::records::{Directory, Entity, Membership};
use crate::snapshot::names::{self, Miss};
use crate::text;

/// For one list. A file can hold millions of wrong names.
const MISSES_TOLD: usize = 5;
/// Past these, only the first wrong name of each list is told.
const MANY_PROBLEMS: usize = 1_000;
/// What people put between names, in place of a semicolon.
const SEPARATORS: [char; 6] = [',', '|', '/', '+', '&', '，'];

impl Planner<'_> {
    /// Resolves names, reporting each that fails. Where the directory lacks a name or has several
    /// of it, one that `held` has is the one that is meant.
    pub(super) fn entities(
        &mut self,
        subject: &str,
        field: &str,
        directory: Directory,
        wanted: &[String],
        held: &[Entity],
    ) -> Vec<Entity> {
        let mut held_by_name: HashMap<String, Vec<&Entity>> = HashMap::new();
        for entity in held {
            let spellings = [entity.label(), entity.name().to_owned(), entity.name_with_id()]
                .map(|name| text::fold(&name));
            for spelling in std::collections::BTreeSet::from(spellings) {
                held_by_name.entry(spelling).or_default().push(entity);
            }
        }
        // A line break separates names, unless a name really has one.
        let is_whole = |name: &str| {
            !name.contains('\n')
                || held_by_name.contains_key(&text::fold(name))
                || self.choose(directory, name).is_ok()
        };
        let wanted: Vec<_> = wanted
            .iter()
            .flat_map(|name| {
                if is_whole(name) {
                    vec![name.as_str()]
                } else {
                    name.lines().map(str::trim).filter(|line| !line.is_empty()).collect()
                }
            })
            .collect();
        let mut times_named: HashMap<String, usize> = HashMap::new();
        for name in &wanted {
            *times_named.entry(text::fold(name)).or_default() += 1;
        }
        let mut found = Vec::new();
        let mut misses = 0;
        for name in wanted {
            let folded = text::fold(name);

            let alike = held_by_name
                .get(&folded)
                .filter(|alike| alike.len() == 1 || Some(&alike.len()) == times_named.get(&folded));
            match (self.choose(directory, name), alike) {
                (Ok(entity), _) => found.push(entity),
                (Err(miss), Some(alike)) => {
                    self.needs.directories_to_compare.extend(self.unread(directory));
                    if let Miss::Ambiguous(_) = miss {
                        self.report(subject, shared_name(directory, name, alike).with_field(field));
                    }
                    found.extend(alike.iter().copied().cloned());
                }
                (Err(miss), None) => {
                    self.needs.directories.extend(self.unread(directory));
                    misses += 1;
                    if misses == 1 || (misses <= MISSES_TOLD && self.problems.len() < MANY_PROBLEMS) {
                        let problem = self.explain(miss, directory, name);
                        self.report(subject, problem.with_field(field));
                    }
                }
            }
        }
        found.sort_by_key(Entity::id);
        found.dedup_by_key(|entity| entity.id());
        found
    }

    pub(super) fn membership(
        &mut self,
        subject: &str,
        groups: &[String],
        department: Option<&String>,
    ) -> Membership {
        let departments = department.map_or(&[][..], std::slice::from_ref);
        Membership {
            groups: self.entities(subject, "groups", Directory::Groups, groups, &[]),
            department: self.entities(subject, "department", Directory::Departments, departments, &[]).pop(),
        }
    }

    fn unread(&self, directory: Directory) -> Option<Directory> {
        self.tenant
            .directory(directory)
            .is_none_or(|listed| listed.entities().is_empty())
            .then_some(directory)
    }

    fn choose(&self, directory: Directory, wanted: &str) -> Result<Entity, Miss> {
        let matches =
            self.tenant.directory(directory).map(|listed| listed.matching(wanted)).unwrap_or_default();
        names::choose(wanted, &matches, |entity| (Some(entity.id()), entity.label())).cloned()
    }

    fn explain(&mut self, miss: Miss, directory: Directory, wanted: &str) -> Problem {
        let listed = self.tenant.directory(directory);
        let is_known = |name: &str| {
            listed.is_some_and(|listed| {
                !listed.matching(name.trim_matches(['[', ']', '\'', '"', ' '])).is_empty()
            })
        };
        // Suggesting the nearest name would drop the others.
        if matches!(miss, Miss::Unknown)
            && wanted.contains(SEPARATORS)
            && wanted.split(SEPARATORS).take(100).any(is_known)
        {
            let problem = names::problem(miss, directory.noun(), wanted, None, directory.as_str());
            return problem.with_hint("To name several, put ; between them, or make them a list.");
        }
        let near = self.suggest(wanted, listed.iter().flat_map(|listed| listed.entities()).map(Entity::name));
        let problem = names::problem(miss, directory.noun(), wanted, near, directory.as_str());
        let namesakes = listed.map(|listed| listed.matching(wanted)).unwrap_or_default();
        if namesakes.iter().all(|entity| entity.qualified.is_none()) {
            return problem;
        }
        let labels: Vec<_> =
            namesakes.iter().take(5).map(|entity| format!("\"{}\"", entity.label())).collect();
        problem.with_hint(format!("Say which, as in {}, or give its id.", labels.join(" or ")))
    }
}

fn shared_name(directory: Directory, name: &str, held: &[&Entity]) -> Problem {
    let labels: Vec<_> = held.iter().map(|entity| format!("\"{}\"", entity.label())).collect();
    let message = format!(
        "more than one {} is named \"{name}\", so a move between them would go unseen",
        directory.noun()
    );
    Problem::warning("ambiguous-name", message)
        .with_hint(format!("Write the one in the account's scope as {}.", labels.join(" and ")))
}
