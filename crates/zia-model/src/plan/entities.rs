//! Turning the names of groups, departments and locations into the tenant's own.

use std::collections::HashMap;

use super::planner::Planner;
use crate::problem::Problem;
use crate::records::{Directory, Entity, Membership};
use crate::snapshot::names::{self, Miss};
use crate::text;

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
        let mut found = Vec::new();
        for name in wanted {
            let folded = text::fold(name);
            let times_named = || wanted.iter().filter(|other| text::fold(other) == folded).count();
            let alike =
                held_by_name.get(&folded).filter(|alike| alike.len() == 1 || alike.len() == times_named());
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
                    let problem = self.explain(miss, directory, name);
                    self.report(subject, problem.with_field(field));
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
        .with_hint(format!("Write the one that it holds as {}.", labels.join(" and ")))
}
