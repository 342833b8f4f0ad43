//! The table of problem ids. The ids and levels come from the sources, and the meanings from `problems.txt`.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Context, Result, ensure};

use crate::compat::ids::{self, Kind};

const INTRODUCTION: &str = "# Problem ids

A problem in [JSON](scripting.md#json), or a `Problem` in the library, has one of these ids. An id is kept for good; its wording
and its level may change. `cargo xtask generate` makes this page.

| Level | Means |
|---|---|
| invalid | The input is wrong: exit 2. If `offboard` finds no account and the person may still have one, it exits 1. |
| forbidden | A rule refuses: exit 4. `zidentity-closed` is exit 1. |
| warning | The run goes on |
| unfinished | A warning that also keeps the run from succeeding |
| incomplete | A warning that says why the list of accounts may be incomplete |

| Id | Level | Meaning |
|---|---|---|
";

pub(crate) fn page() -> Result<String> {
    let mut meanings: BTreeMap<_, _> =
        include_str!("problems.txt").lines().filter_map(|line| line.split_once(": ")).collect();
    let mut page = INTRODUCTION.to_owned();
    for (id, kinds) in ids::in_crates()? {
        let meaning = meanings.remove(id.as_str()).with_context(|| format!("problems.txt lacks {id}"))?;
        let levels: Vec<_> = kinds.into_iter().map(level).collect();
        writeln!(page, "| `{id}` | {} | {meaning} |", levels.join(", "))?;
    }
    ensure!(meanings.is_empty(), "no problem has these ids of problems.txt: {:?}", meanings.keys());
    Ok(page)
}

fn level(kind: Kind) -> &'static str {
    match kind {
        Kind::Invalid => "invalid",
        Kind::Forbidden => "forbidden",
        Kind::Warning => "warning",
        Kind::Unfinished => "unfinished",
        Kind::Gap => "incomplete",
    }
}
