//! `zia roles`.

use clap::{Args, Subcommand, ValueEnum};

#[derive(Subcommand)]
pub(crate) enum Roles {
    /// List roles of every kind
    #[command(after_help = "Example:\n  zia roles list --kind admin")]
    List {
        /// Only this kind of role
        #[arg(long)]
        kind: Option<Kind>,
        /// Use the short list, which has no usable ranks
        #[arg(long)]
        lite: bool,
    },
    /// Show one role with its permissions
    #[command(after_help = "Example:\n  zia roles get 'Help Desk'")]
    Get {
        /// The role's name or id
        #[arg(value_name = "NAME")]
        role: String,
    },
    /// Create a role (OneAPI only)
    #[command(
        after_help = "Example:\n  zia roles create Firewall --rank 5 --permission FIREWALL_CONTROL=READ_WRITE"
    )]
    Create {
        /// The role's name
        #[arg(value_name = "NAME")]
        role: String,
        /// Who the role is for; admin by default
        #[arg(long)]
        kind: Option<Kind>,
        /// The service's role type, such as EXEC_INSIGHT_AND_ORG_ADMIN
        #[arg(long = "type", value_name = "TYPE")]
        role_type: Option<String>,
        #[command(flatten)]
        fields: Fields,
    },
    /// Change the given fields, and no others (OneAPI only)
    #[command(after_help = "Example:\n  zia roles update 'Help Desk' --permission AUDIT_LOGS=READ_ONLY")]
    Update {
        /// The role's name or id
        #[arg(value_name = "NAME")]
        role: String,
        /// A new name
        #[arg(long, value_name = "NEW_NAME")]
        name: Option<String>,
        #[command(flatten)]
        fields: Fields,
    },
    /// Delete a role that nobody holds (OneAPI only)
    #[command(after_help = "Example:\n  zia roles delete 'Proxy Migration' --yes")]
    Delete {
        /// The role's name or id
        #[arg(value_name = "NAME")]
        role: String,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Kind {
    Admin,
    Auditor,
    Partner,
    Api,
}

#[derive(Args, Default, PartialEq)]
pub(crate) struct Fields {
    /// From 1 (highest) to 7; a new role's defaults to 7
    #[arg(long, value_parser = clap::value_parser!(u8).range(0..=7))]
    pub(crate) rank: Option<u8>,
    /// NONE, READ_ONLY or READ_WRITE for a feature; repeat for more
    #[arg(long = "permission", value_name = "FEATURE=LEVEL", value_parser = pair)]
    pub(crate) permissions: Vec<(String, String)>,
    /// Another field, such as logsLimit=MONTH_3; repeat for more
    #[arg(long = "setting", value_name = "KEY=VALUE", value_parser = pair)]
    pub(crate) settings: Vec<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').filter(|(key, _)| !key.trim().is_empty()).ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}
