//! Holding today's code to what every release promised.
//!
//! Each promise is one line of a file in `tests/release`. Later code may add lines and never lose one.

mod flags;
pub(crate) mod ids;
mod json;
mod library;
mod programs;

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};

use crate::shell;

type Promises = BTreeSet<String>;

pub(crate) fn run(record: bool) -> Result<()> {
    let surfaces = [
        ("flags.txt", flags::list()),
        ("ids.txt", ids::list()?),
        ("json.txt", json::list()?),
        ("library.txt", library::list()?),
    ];
    let mut broken = Vec::new();
    for (name, today) in &surfaces {
        let path = shell::root().join("tests/release").join(name);
        let released = std::fs::read_to_string(&path).with_context(|| format!("cannot read {name}"))?;
        let lost: Vec<_> = released.lines().filter(|line| !today.contains(*line)).collect();
        println!("{name}: {} of {} kept", released.lines().count() - lost.len(), released.lines().count());
        broken.extend(lost.iter().map(|line| format!("  {name}: {line}")));
    }
    ensure!(broken.is_empty(), "a release had these, and they are gone or changed:\n{}", broken.join("\n"));
    programs::build()?;

    if record {
        for (name, today) in &surfaces {
            let lines: String = today.iter().map(|line| format!("{line}\n")).collect();
            std::fs::write(shell::root().join("tests/release").join(name), lines)?;
        }
    }
    Ok(())
}
