//! `zia users`, the directory listings and `zia password-expiry`.

use clap::{ArgGroup, Subcommand};

use super::boolean;

#[derive(Subcommand)]
pub(crate) enum Users {
    /// List users; the service allows 40 pages an hour
    #[command(after_help = "Example:\n  zia users list --search grace")]
    List {
        /// Only names that contain this
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
    },
    /// Show one user
    #[command(after_help = "Example:\n  zia users get grace.sample@example.com")]
    Get {
        /// The user's address, id or whole name
        #[arg(value_name = "EMAIL|ID")]
        user: String,
    },
    /// Create a user
    #[command(
        after_help = "Example:\n  zia users create ivan.sample@example.com --name Ivan --group Employees --department IT"
    )]
    Create {
        /// The user's address, on one of the tenant's domains
        email: String,
        /// The user's name
        #[arg(long)]
        name: String,
        /// A group; repeat for more
        #[arg(long = "group", value_name = "NAME", required = true)]
        groups: Vec<String>,
        /// The user's department
        #[arg(long, value_name = "NAME")]
        department: String,
        /// Comments
        #[arg(long, value_name = "TEXT")]
        comments: Option<String>,
        /// Read the user's password from standard input
        #[arg(long)]
        password_stdin: bool,
    },
}

#[derive(Subcommand)]
pub(crate) enum Entities {
    /// List names and ids
    #[command(after_help = "Example:\n  zia departments list --search eng")]
    List {
        /// Only names that contain this
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
    },
}

#[derive(Subcommand)]
pub(crate) enum PasswordExpiry {
    /// Show when admins' passwords expire
    #[command(after_help = "Example:\n  zia password-expiry get")]
    Get,
    /// Change the settings, which ZDX shares
    #[command(after_help = "Example:\n  zia password-expiry set --enabled true --days 90")]
    #[command(group = ArgGroup::new("change").required(true).multiple(true))]
    Set {
        /// Whether passwords expire at all
        #[arg(long, group = "change", value_name = "true|false", value_parser = boolean(), hide_possible_values = true, num_args = 0..=1, default_missing_value = "true")]
        enabled: Option<bool>,
        /// After how many days, from 15 to 365
        #[arg(long, group = "change")]
        days: Option<i64>,
    },
}
