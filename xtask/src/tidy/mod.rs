//! Keeping the agreed style, where clippy has no lint for it.

mod rules;
pub(crate) mod source;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use zia_model::internal::counted;

use crate::shell;

pub(crate) fn run() -> Result<()> {
    let mut folders = source::in_each_crate("src")?;
    folders.extend(source::in_each_crate("examples")?);
    folders.push(shell::root().join("xtask/src"));

    let sources = source::read(&folders)?;
    let mut count = 0;
    for source in &sources {
        for (line, rule) in rules::hits(source) {
            println!("{}:{line}: {}: {}", source.path.display(), rule.name(), rule.advice());
            count += 1;
        }
    }
    ensure!(count == 0, "{} to tidy", counted(count, "place"));
    println!("{} tidy", counted(sources.len(), "file"));
    Ok(())
}
