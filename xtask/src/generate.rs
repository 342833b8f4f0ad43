//! The docs that are made from the code.

use std::fmt::Write;

use anyhow::{Result, ensure};

use crate::shell;

const INTRODUCTION: &str = "# Command reference

`cargo xtask generate` makes this page from `zia --help`. The options for every command are listed once, under `zia`.
";

pub(crate) fn run(only_check: bool) -> Result<()> {
    let mut reference = INTRODUCTION.to_owned();
    describe(&zia_cli::command(), "zia", &mut reference)?;
    let schema = format!("{:#}\n", zia_admin::roster::json_schema());
    let pages = [
        ("docs/commands.md", reference),
        ("docs/problems.md", crate::problems::page()?),
        ("docs/roster.schema.json", schema),
    ];
    for (name, content) in pages {
        let path = shell::root().join(name);
        if only_check {
            ensure!(
                std::fs::read_to_string(path)? == content,
                "{name} is out of date: run `cargo xtask generate`"
            );
        } else {
            std::fs::write(path, content)?;
        }
    }
    Ok(())
}

/// The tree is not built, so that global options are not copied into each command.
fn describe(command: &clap::Command, name: &str, page: &mut String) -> Result<()> {
    if name == "zia" || !command.has_subcommands() {
        let help = command.clone().bin_name(name).term_width(100).render_help().to_string();
        let lines: Vec<_> = help.lines().map(str::trim_end).collect();
        write!(page, "\n## {name}\n\n```text\n{}\n```\n", lines.join("\n"))?;
    }
    command
        .get_subcommands()
        .try_for_each(|inner| describe(inner, &format!("{name} {}", inner.get_name()), page))
}
