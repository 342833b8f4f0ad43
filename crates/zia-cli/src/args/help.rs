//! The first page of help, with the commands grouped by job.

use std::fmt::Write;

use anstyle::Style;
use clap::Command;

const JOBS: [(&str, &[&str]); 6] = [
    ("Keep admins in a roster", &["export", "validate", "plan", "apply", "undo", "schema"]),
    ("Review and remove access", &["review", "certify", "offboard", "api-clients", "audit-log"]),
    ("Change one thing", &["admins", "auditors", "roles", "users", "password-expiry"]),
    ("Look up names", &["groups", "departments", "locations", "location-groups"]),
    ("The connection and the tenant", &["doctor", "whoami", "status", "activate"]),
    ("Tools", &["sim", "completions"]),
];

/// Clap has no headings for subcommands, so their part of the page is written here.
pub(crate) fn grouped(command: Command) -> Command {
    let heading = Style::new().bold().underline();
    let name_style = Style::new().bold();
    let mut commands = String::new();
    for (job, names) in JOBS {
        let _ = writeln!(commands, "{heading}{job}:{heading:#}");
        for name in names {
            let about = command.find_subcommand(name).and_then(Command::get_about).map(ToString::to_string);
            let _ = writeln!(commands, "  {name_style}{name:17}{name_style:#}{}", about.unwrap_or_default());
        }
        commands.push('\n');
    }
    let options = format!("{heading}Options for every command:{heading:#}\n{{options}}");
    command.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{commands}{options}{{after-help}}"
    ))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_command_is_under_one_job() {
        let command = crate::internal::command();
        let mut all: Vec<_> = command.get_subcommands().map(clap::Command::get_name).collect();
        let mut listed: Vec<_> = super::JOBS.iter().flat_map(|(_, names)| names.iter().copied()).collect();
        all.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, all);
    }
}
