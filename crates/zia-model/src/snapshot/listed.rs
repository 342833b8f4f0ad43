//! One of a tenant's lists of groups, departments or locations, indexed by what people call things.

use std::collections::{BTreeSet, HashMap};

use crate::records::{Entity, Id};
use crate::text;

#[derive(Clone, Debug, Default)]
pub(crate) struct Listed {
    entities: Vec<Entity>,
    by_id: HashMap<Id, usize>,
    by_spelling: HashMap<String, Vec<usize>>,
}

impl Listed {
    pub(super) fn new(mut entities: Vec<Entity>) -> Self {
        let by_id: HashMap<_, _> =
            entities.iter().enumerate().map(|(at, entity)| (entity.id(), at)).collect();
        let with_parents: Vec<_> = entities
            .iter()
            .map(|entity| match entity.parent().and_then(|parent| by_id.get(&parent)) {
                Some(&parent) => format!("{} / {}", entities[parent].name(), entity.name()),
                None => entity.name().to_owned(),
            })
            .collect();
        let names = counts(entities.iter().map(Entity::name));
        let paths = counts(with_parents.iter().map(String::as_str));

        let mut by_spelling: HashMap<_, Vec<_>> = HashMap::new();
        for (at, (entity, path)) in entities.iter_mut().zip(&with_parents).enumerate() {
            let is_shared =
                |counts: &HashMap<String, usize>, name: &str| counts.get(&text::tidy(name)) > Some(&1);
            if is_shared(&names, entity.name()) {
                entity.qualified =
                    Some(if is_shared(&paths, path) { entity.name_with_id() } else { path.clone() });
            }
            let spellings =
                [entity.name(), path, &entity.name_with_id(), &entity.id().to_string()].map(key_of);
            for spelling in BTreeSet::from(spellings) {
                by_spelling.entry(spelling).or_default().push(at);
            }
        }
        Self { entities, by_id, by_spelling }
    }

    pub(crate) fn entities(&self) -> &[Entity] {
        &self.entities
    }

    /// Everything that `wanted` is a name, a path or the id of.
    pub(crate) fn matching(&self, wanted: &str) -> Vec<&Entity> {
        let positions = if wanted.trim().is_empty() { None } else { self.by_spelling.get(&key_of(wanted)) };
        positions.into_iter().flatten().map(|&at| &self.entities[at]).collect()
    }

    /// An entity of a scope, with a label that this list cannot take for another.
    pub(crate) fn qualify(&self, held: &Entity) -> Entity {
        let mut entity = held.clone();
        match self.by_id.get(&held.id()) {
            Some(&at) => entity.qualified.clone_from(&self.entities[at].qualified),
            // It was deleted, and another has taken its name.
            None if !self.matching(held.name()).is_empty() => entity.qualified = Some(held.name_with_id()),
            None => {}
        }
        entity
    }
}

/// The portal writes a path with an arrow.
fn key_of(name: &str) -> String {
    let folded = text::fold(name).replace("->", "/");
    folded.split('/').map(str::trim).collect::<Vec<_>>().join("/")
}

fn counts<'a>(names: impl Iterator<Item = &'a str>) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for name in names {
        *counts.entry(text::tidy(name)).or_default() += 1;
    }
    counts
}
