//! `zia review`, `audit-log` and `offboard`.

use std::path::PathBuf;

use clap::Args;
use zia_model::Date;

#[derive(Args)]
pub(crate) struct Review {
    /// Exit with 6 if there are findings
    #[arg(long)]
    pub(crate) check: bool,
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub(crate) html: Option<PathBuf>,
    /// Also write it as a workbook, with columns for decisions
    #[arg(long, value_name = "FILE")]
    pub(crate) xlsx: Option<PathBuf>,
    /// Thresholds, break-glass logins and waivers, in YAML
    #[arg(long, value_name = "FILE")]
    pub(crate) policy: Option<PathBuf>,
    /// Compare the accounts with this roster
    #[arg(long, value_name = "FILE")]
    pub(crate) roster: Option<PathBuf>,
    /// Ignore a column of your own in the roster
    #[arg(long = "ignore-column", value_name = "NAME", requires = "roster")]
    pub(crate) ignored: Vec<String>,
    /// Show who came, left or gained privilege since this review's JSON
    #[arg(long, value_name = "FILE")]
    pub(crate) since: Option<PathBuf>,
    /// Take last activity from an audit CSV that you downloaded
    #[arg(long, value_name = "FILE")]
    pub(crate) activity: Option<PathBuf>,
    /// Request no audit report, which would replace the tenant's last one
    #[arg(long, conflicts_with = "activity")]
    pub(crate) no_activity: bool,
    /// On ZIdentity, read every user's entitlements, so that the review can be complete
    #[arg(long)]
    pub(crate) thorough: bool,
}

/// A roster that is consulted, and not applied.
#[derive(Args)]
pub(crate) struct StandingRoster {
    /// Use this roster's ZIdentity groups, and honour its protected logins
    #[arg(long, value_name = "FILE")]
    pub(crate) roster: Option<PathBuf>,
    /// Ignore a column of your own in the roster
    #[arg(long = "ignore-column", value_name = "NAME", requires = "roster")]
    pub(crate) ignored: Vec<String>,
}

#[derive(Args)]
pub(crate) struct Certify {
    /// The review's workbook or CSV, filled in; or each reviewer's part of it
    #[arg(required = true, value_name = "SHEET")]
    pub(crate) sheet: Vec<PathBuf>,
    /// Exit with 6 if an account is new or has gained access since the review
    #[arg(long)]
    pub(crate) check: bool,
    /// Write the record for an auditor, as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub(crate) html: Option<PathBuf>,
    /// Allow removing or disabling up to N accounts, in place of half of them
    #[arg(long, value_name = "N")]
    pub(crate) max_removals: Option<usize>,
    #[command(flatten)]
    pub(crate) standing: StandingRoster,
}

#[derive(Args)]
pub(crate) struct AuditLog {
    /// How many days to cover, up to the last one
    #[arg(long, default_value_t = 7, conflicts_with = "from", value_parser = clap::value_parser!(u16).range(1..))]
    pub(crate) days: u16,
    /// The first day, in UTC
    #[arg(long, value_name = "YYYY-MM-DD")]
    pub(crate) from: Option<Date>,
    /// The last day, in UTC; today by default
    #[arg(long, value_name = "YYYY-MM-DD")]
    pub(crate) to: Option<Date>,
    /// Only what this admin did
    #[arg(long, value_name = "LOGIN")]
    pub(crate) admin: Option<String>,
    /// Only this action, such as sign-in or delete; repeat for more
    #[arg(long = "action", value_name = "ACTION")]
    pub(crate) actions: Vec<String>,
    /// Only this result
    #[arg(long, ignore_case = true, value_parser = ["success", "failure"])]
    pub(crate) result: Option<String>,
    /// Only this interface, such as ui or api
    #[arg(long)]
    pub(crate) interface: Option<String>,
    /// Only this category, such as user-management
    #[arg(long)]
    pub(crate) category: Option<String>,
    /// Only what was done to this object
    #[arg(long, value_name = "NAME")]
    pub(crate) object: Option<String>,
    /// Only from this address
    #[arg(long, value_name = "IP")]
    pub(crate) client_ip: Option<std::net::IpAddr>,
}

#[derive(Args)]
pub(crate) struct Offboard {
    /// The person's login. By default the account is disabled
    pub(crate) login: String,
    /// Keep only the user, in its present groups
    #[arg(long)]
    pub(crate) convert: bool,
    /// With --convert, put the user in this group instead; repeat for more
    #[arg(long = "group", value_name = "NAME", requires = "convert")]
    pub(crate) groups: Vec<String>,
    /// Delete the account and its user
    #[arg(long, conflicts_with = "convert")]
    pub(crate) delete: bool,
    /// Disable the ZIdentity user, which ends their use of every Zscaler service, also as an end user
    #[arg(long, conflicts_with = "convert")]
    pub(crate) disable_identity: bool,
    #[command(flatten)]
    pub(crate) standing: StandingRoster,
}
