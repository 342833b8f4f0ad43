//! Finding things by name or id. A name matches whole, ignoring case; a near miss is never a match.

use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::Id;
use crate::text;

pub(crate) enum Miss {
    Unknown,
    Ambiguous(Vec<Id>),
}

/// Chooses among the things whose name or id `wanted` matches. Of several, only one that is
/// spelt exactly so will do, and only if no id matches as well.
pub(crate) fn choose<T: Copy>(
    wanted: &str,
    matches: &[T],
    describe: impl Fn(T) -> (Option<Id>, String),
) -> Result<T, Miss> {
    let described: Vec<_> = matches.iter().map(|item| describe(*item)).collect();
    let by_id = Id::parse(wanted).is_some_and(|id| described.iter().any(|(found, _)| *found == Some(id)));
    let exact: Vec<_> = matches
        .iter()
        .zip(&described)
        .filter(|(_, (_, name))| text::tidy(name) == text::tidy(wanted))
        .collect();
    match (matches, &exact[..]) {
        ([], _) => Err(Miss::Unknown),
        ([only], _) => Ok(*only),
        (_, [(only, _)]) if !by_id => Ok(**only),
        _ => Err(Miss::Ambiguous(described.iter().filter_map(|(id, _)| *id).collect())),
    }
}

pub(super) fn find<'a, T>(
    wanted: &str,
    items: &'a [T],
    describe: impl Fn(&'a T) -> (Option<Id>, String),
) -> Result<&'a T, Miss> {
    let folded = text::fold(wanted);
    let id = Id::parse(wanted);
    let is_match = |item: &&'a T| {
        let (its_id, name) = describe(item);
        (id.is_some() && its_id == id) || (!folded.is_empty() && text::fold(&name) == folded)
    };
    choose(wanted, &items.iter().filter(is_match).collect::<Vec<_>>(), &describe)
}

pub(crate) fn problem(
    miss: Miss,
    noun: &str,
    wanted: &str,
    suggestion: Option<&str>,
    listing: &'static str,
) -> Problem {
    match miss {
        Miss::Unknown => Problem::invalid("unknown-name", format!("there is no {noun} \"{wanted}\""))
            .with_suggestion_or(suggestion, Advice::SeeList(listing)),
        Miss::Ambiguous(ids) => {
            let ids: Vec<_> = ids.iter().map(Id::to_string).collect();
            Problem::invalid("ambiguous-name", format!("\"{wanted}\" could be more than one {noun}"))
                .with_hint(format!("Use an id instead: {}.", ids.join(", ")))
        }
    }
}
