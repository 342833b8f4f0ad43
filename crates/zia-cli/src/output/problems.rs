//! Problems as they are shown. Of a flood of like ones, that is the first few and a count.

use std::collections::BTreeMap;

use serde::Serialize;
use zia_model::internal::ProblemExt;
use zia_model::{Level, Problem};

use super::Ui;
use crate::hints;

/// Of one kind, on standard error.
pub(crate) const MOST_SHOWN: usize = 20;
/// Of one kind of error, in a document. It has every warning.
const MOST_LISTED: usize = 100;

/// Enough characters to tell hints apart, and too few to reach a login in one.
const HINT_COMPARED: usize = 24;

/// What makes problems alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind<'a> {
    is_error: bool,
    id: &'static str,
    field: Option<&'a str>,
    /// The hint, up to where it may name something. One id can have several causes, each with its remedy.
    remedy: Option<&'a str>,
}

impl<'a> Kind<'a> {
    fn of(problem: &'a Problem) -> Self {
        let remedy = problem.hint().and_then(|hint| hint.split(['"', ':', '@']).next());
        let remedy = remedy
            .map(|start| start.char_indices().nth(HINT_COMPARED).map_or(start, |(end, _)| &start[..end]));
        Self { is_error: problem.is_error(), id: problem.id(), field: problem.field(), remedy }
    }
}

/// The first `most` of each kind, and how many more there are of any kind that has more.
fn first_of_each(
    problems: &[Problem],
    most: impl Fn(Kind<'_>) -> usize,
) -> (Vec<&Problem>, BTreeMap<Kind<'_>, usize>) {
    let mut first = Vec::new();
    let mut counts: BTreeMap<_, usize> = BTreeMap::new();
    let mut left_out = BTreeMap::new();
    for problem in problems {
        let kind = Kind::of(problem);
        let count = counts.entry(kind).or_default();
        *count += 1;
        if *count <= most(kind) {
            first.push(problem);
        } else {
            *left_out.entry(kind).or_default() += 1;
        }
    }
    (first, left_out)
}

/// Those that a document lists, and how many errors it leaves out.
pub(super) fn listed(problems: &[Problem]) -> (Vec<&Problem>, usize) {
    let (first, left_out) =
        first_of_each(problems, |kind| if kind.is_error { MOST_LISTED } else { usize::MAX });
    (first, left_out.values().sum())
}

impl Ui {
    /// `file` is where their locations are, unless a problem names its own.
    pub(crate) fn problems(&self, problems: &[Problem], file: Option<&str>) {
        let (first, left_out) = first_of_each(problems, |_| MOST_SHOWN);
        for problem in first {
            let place = match (problem.file().or(file), problem.location()) {
                (Some(file), Some(location)) => format!("{file}, {location}: "),
                (Some(file), None) if problem.file().is_some() => format!("{file}: "),
                (Some(file), None) if problem.subject().is_none() && problem.level() == Level::Invalid => {
                    format!("{file}: ")
                }
                _ => String::new(),
            };
            let tell = if problem.is_error() { Self::error } else { Self::warn };
            tell(self, &format!("{place}{problem}"), hints::of_problem(problem).as_deref());
        }
        for (kind, count) in left_out {
            let text = format!("{count} more like that ({})", kind.id);
            if kind.is_error {
                self.error(&text, Some("Correct those above, and run the command again to see the rest."));
            } else {
                self.warn(
                    &text,
                    Some(
                        "-o json lists them all; for those of a roster's own files, that of `zia validate`.",
                    ),
                );
            }
        }
    }
}

/// The keys that a document has for its problems. Scripts depend on them.
#[derive(Serialize)]
pub(crate) struct ProblemList {
    problems: Vec<ProblemRow>,
    problems_left_out: usize,
}

impl ProblemList {
    pub(crate) fn of(problems: &[Problem]) -> Self {
        let (listed, problems_left_out) = listed(problems);
        Self { problems: listed.into_iter().map(ProblemRow::of).collect(), problems_left_out }
    }
}

#[derive(Serialize)]
struct ProblemRow {
    id: &'static str,
    level: Level,
    subject: Option<String>,
    field: Option<String>,
    message: String,
    hint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    line: Option<usize>,
    cell: Option<String>,
}

impl ProblemRow {
    fn of(problem: &Problem) -> Self {
        Self {
            id: problem.id(),
            level: problem.level(),
            subject: problem.subject().map(str::to_owned),
            field: problem.field().map(str::to_owned),
            message: problem.message().to_owned(),
            hint: hints::of_problem(problem),
            file: problem.file().map(str::to_owned),
            line: problem.location().map(|location| location.line()),
            cell: problem.location().and_then(|location| location.cell()),
        }
    }
}
