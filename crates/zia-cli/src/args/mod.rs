//! The command line's grammar. Scripts depend on every name here.

pub(crate) mod accounts;
pub(crate) mod directory;
pub(crate) mod help;
pub(crate) mod review;
pub(crate) mod roles;
pub(crate) mod rosters;
pub(crate) mod sim;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};
use zia_admin::files::Encoding;

use crate::error::{CliError, Result};

const AFTER_HELP: &str = "\
Examples:
  zia --demo admins list
  zia --demo review

Exit codes:
  0  done
  1  the service or the network failed or refused; nothing was changed
  2  bad usage or input; nothing was changed
  3  credentials missing or refused
  4  refused by a rule or a guard; nothing was changed
  5  something was changed, but not all that was asked, or not as asked
  6  --check found drift or findings";

/// Manage and review the admins, auditors and roles of Zscaler Internet Access tenants (unofficial)
#[derive(Parser)]
#[command(name = "zia", bin_name = "zia", version, max_term_width = 100, after_help = AFTER_HELP)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) global: Global,
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub(crate) struct Global {
    /// Use a simulated company, kept between runs
    #[arg(long, global = true)]
    pub(crate) demo: bool,
    /// Use a simulated company whose admins are in ZIdentity
    #[arg(long, global = true)]
    pub(crate) demo_zidentity: bool,
    /// Use a named profile, or several: a,b
    #[arg(long, global = true, value_name = "NAME", value_delimiter = ',')]
    pub(crate) profile: Vec<String>,
    /// Use every profile, side by side
    #[arg(long, global = true)]
    pub(crate) all_profiles: bool,
    /// Answer from a recording, with no connection
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) replay: Option<PathBuf>,
    /// Record the requests and replies, without secrets
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) record: Option<PathBuf>,
    /// Show results as table, json, csv or markdown
    #[arg(
        short,
        long,
        global = true,
        value_name = "FORMAT",
        default_value = "table",
        hide_possible_values = true,
        hide_default_value = true
    )]
    pub(crate) output: Format,
    /// The encoding of files that are not UTF-8, such as windows-1251
    #[arg(long, global = true, value_name = "NAME")]
    pub(crate) encoding: Option<Encoding>,
    /// Go ahead without asking
    #[arg(short, long, global = true)]
    pub(crate) yes: bool,
    /// Show what would change, and change nothing
    #[arg(long, global = true)]
    pub(crate) dry_run: bool,
    /// Skip activation; the service still publishes on sign-out
    #[arg(long, global = true)]
    pub(crate) no_activate: bool,
    /// Write the journal here, not in the data folder
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) journal: Option<PathBuf>,
    /// Give up instead of waiting longer at a time
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 300)]
    pub(crate) max_wait: u64,
    /// Also trust the CA certificates in this file
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) ca_cert: Option<PathBuf>,
    /// Show each request; twice, the bodies too
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub(crate) verbose: u8,
}

impl Global {
    /// Clap sees no conflict between a flag before the subcommand and one after it.
    pub(crate) fn ensure_consistent(&self, has_many_tenants: bool) -> Result<()> {
        let sources = [
            self.demo || self.demo_zidentity,
            !self.profile.is_empty(),
            self.all_profiles,
            self.replay.is_some(),
        ];
        if sources.into_iter().filter(|given| *given).count() > 1 {
            return Err(CliError::usage(
                "--demo, --profile, --all-profiles and --replay exclude each other",
                "Give one of them.",
            ));
        }
        if self.record.is_some() && self.record == self.journal {
            return Err(CliError::usage("--record and --journal name the same file", "Give each its own."));
        }
        if has_many_tenants && (self.record.is_some() || self.journal.is_some()) {
            return Err(CliError::usage(
                "--record and --journal hold one tenant",
                "Name one profile, or leave them out.",
            ));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
    Csv,
    Markdown,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List, create, change, convert and delete admins
    #[command(subcommand, after_help = "Example:\n  zia admins list")]
    Admins(accounts::Admins),
    /// List and create auditors
    #[command(subcommand, after_help = "Example:\n  zia auditors list")]
    Auditors(accounts::Auditors),
    /// List OneAPI clients, their roles and their secrets' expiry
    #[command(subcommand, after_help = "Example:\n  zia --demo-zidentity api-clients list")]
    ApiClients(accounts::ApiClients),
    /// List, create, change and delete roles
    #[command(subcommand, after_help = "Example:\n  zia roles list")]
    Roles(roles::Roles),
    /// Find and create ordinary users
    #[command(subcommand, after_help = "Example:\n  zia users list --search grace")]
    Users(directory::Users),
    /// List user groups
    #[command(subcommand, after_help = "Example:\n  zia groups list")]
    Groups(directory::Entities),
    /// List departments
    #[command(subcommand, after_help = "Example:\n  zia departments list")]
    Departments(directory::Entities),
    /// List locations and sub-locations
    #[command(subcommand, after_help = "Example:\n  zia locations list")]
    Locations(directory::Entities),
    /// List location groups
    #[command(subcommand, after_help = "Example:\n  zia location-groups list")]
    LocationGroups(directory::Entities),
    /// Show or change when admins' passwords expire
    #[command(subcommand, after_help = "Example:\n  zia password-expiry get")]
    PasswordExpiry(directory::PasswordExpiry),
    /// Write the tenant's admins as a roster
    #[command(after_help = "Example:\n  zia export admins.yaml")]
    Export(rosters::Export),
    /// Check a roster, offline
    #[command(after_help = "Example:\n  zia validate samples/roster.csv")]
    Validate(rosters::Source),
    /// Show what applying a roster would change
    #[command(after_help = "Example:\n  zia plan samples/roster.csv --out plan.json")]
    Plan(rosters::Plan),
    /// Make the tenant match a roster or a saved plan
    #[command(after_help = "Example:\n  zia apply samples/roster.csv --yes")]
    Apply(rosters::Apply),
    /// Roll back the changes in a journal
    #[command(after_help = "Example:\n  zia undo journal.jsonl")]
    Undo(rosters::Undo),
    /// Print the roster's JSON Schema
    #[command(after_help = "Example:\n  zia schema")]
    Schema,
    /// Report who holds admin rights, and what looks wrong
    #[command(after_help = "Example:\n  zia review --html review.html")]
    Review(review::Review),
    /// Carry out the decisions in a filled-in review
    #[command(after_help = "Example:\n  zia certify review.xlsx --html record.html")]
    Certify(review::Certify),
    /// Print the admin audit log
    #[command(after_help = "Example:\n  zia audit-log --days 30 --action sign-in")]
    AuditLog(review::AuditLog),
    /// Remove one person's admin access, in one tenant or many
    #[command(after_help = "Example:\n  zia offboard dave.sample@example.com --yes")]
    Offboard(review::Offboard),
    /// Show whether saved changes are waiting for activation
    #[command(after_help = "Example:\n  zia status")]
    Status,
    /// Activate every saved change, including other admins'
    #[command(after_help = "Example:\n  zia activate")]
    Activate,
    /// Show who is signed in
    #[command(after_help = "Example:\n  zia whoami")]
    Whoami,
    /// Check the settings, the network and the caller's rights
    #[command(after_help = "Example:\n  zia doctor")]
    Doctor,
    /// Serve or reset a simulated tenant
    #[command(subcommand, after_help = "Example:\n  zia sim reset")]
    Sim(sim::Sim),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  zia completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// `true` or `false`, and the other usual words for them.
/// In `--disabled kim@example.com`, clap would take the login for the flag's value.
pub(crate) fn with_lone_flags_filled(mut words: Vec<OsString>) -> Vec<OsString> {
    for at in 1..words.len() {
        let is_boolean =
            ["--disabled", "--password-login", "--exec-app"].iter().any(|flag| words[at - 1] == *flag);
        if is_boolean && words[at].to_string_lossy().contains('@') {
            words[at - 1].push("=true");
        }
    }
    words
}

fn boolean() -> impl clap::builder::TypedValueParser<Value = bool> {
    clap::builder::BoolishValueParser::new()
}
