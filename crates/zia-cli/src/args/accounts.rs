//! `zia admins` and `zia auditors`.

use clap::{Args, Subcommand, ValueEnum};
use zia_model::internal::{AccountField, Plain};

use super::boolean;

#[derive(Subcommand)]
pub(crate) enum ApiClients {
    /// List the OneAPI clients; no part of a secret is shown
    #[command(after_help = "Example:\n  zia --demo-zidentity api-clients list")]
    List,
}

#[derive(Subcommand)]
pub(crate) enum Admins {
    /// List admins, auditors and partner clients
    #[command(after_help = "Example:\n  zia admins list --search sample --kind admin")]
    List {
        /// Only logins and names that contain this
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
        /// Only this kind of account
        #[arg(long)]
        kind: Option<Kind>,
        /// Only enabled accounts that can change this feature, such as SSL_POLICY; with =READ_ONLY, at least view it
        #[arg(long, value_name = "FEATURE[=LEVEL]")]
        can: Option<String>,
    },
    /// Show one account
    #[command(after_help = "Example:\n  zia admins get alice.sample@example.com")]
    Get {
        /// The account's login or id
        #[arg(value_name = "LOGIN|ID")]
        account: String,
    },
    /// Create an admin, or a partner client if the role is for those
    #[command(
        after_help = "Example:\n  zia admins create grace.sample@example.com --name 'Grace Sample' --role 'Help Desk'"
    )]
    Create {
        /// The account's login, an address on one of the tenant's domains
        login: String,
        #[command(flatten)]
        fields: Fields,
        /// Take over an admin of ZDX or another service, overwriting its password and scope
        #[arg(long)]
        associate_existing: bool,
    },
    /// Change the given fields, and no others
    #[command(after_help = "Example:\n  zia admins update bob.sample@example.com --password-login false")]
    Update {
        /// The account's login or id
        #[arg(value_name = "LOGIN|ID")]
        account: String,
        #[command(flatten)]
        fields: Fields,
    },
    /// Delete an account together with its user
    #[command(after_help = "Example:\n  zia admins delete frank.sample@example.com --yes")]
    Delete {
        /// The account's login or id
        #[arg(value_name = "LOGIN|ID")]
        account: String,
    },
    /// Convert an admin to an ordinary user
    #[command(after_help = "Example:\n  zia admins convert carol.sample@example.com --group Employees --yes")]
    Convert {
        /// The account's login or id
        #[arg(value_name = "LOGIN|ID")]
        account: String,
        /// A group for the user; repeat for more
        #[arg(long = "group", value_name = "NAME", required = true)]
        groups: Vec<String>,
        /// The user's department
        #[arg(long, value_name = "NAME")]
        department: Option<String>,
    },
}

#[derive(Subcommand)]
pub(crate) enum Auditors {
    /// List auditors
    #[command(after_help = "Example:\n  zia auditors list")]
    List {
        /// Only logins and names that contain this
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
    },
    /// Create an auditor; change or delete one with `zia admins`
    #[command(after_help = "Example:\n  zia auditors create audit2@example.com --name 'Second Auditor'")]
    Create {
        /// The account's login, an address on one of the tenant's domains
        login: String,
        #[command(flatten)]
        fields: CommonFields,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Kind {
    Admin,
    Auditor,
    Partner,
}

#[derive(Args, Default, PartialEq)]
pub(crate) struct CommonFields {
    /// The display name; a new account needs one
    #[arg(long)]
    pub(crate) name: Option<String>,
    /// The email address; a new account's defaults to its login
    #[arg(long)]
    pub(crate) email: Option<String>,
    /// Read a password from standard input
    #[arg(long)]
    pub(crate) password_stdin: bool,
    /// Disable the account, which clears its password
    #[arg(long, value_name = "true|false", value_parser = boolean(), hide_possible_values = true, num_args = 0..=1, default_missing_value = "true")]
    pub(crate) disabled: Option<bool>,
    /// Comments, which every admin can read; '' clears them
    #[arg(long, value_name = "TEXT")]
    pub(crate) comments: Option<String>,
}

#[derive(Args, Default, PartialEq)]
pub(crate) struct Fields {
    #[command(flatten)]
    pub(crate) common: CommonFields,
    /// The role's name or id; a new account needs one
    #[arg(long)]
    pub(crate) role: Option<String>,
    /// What the scope is made of; a new account's defaults to organization
    #[arg(long, value_name = "TYPE", ignore_case = true, value_parser = ["organization", "department", "location", "location-group"])]
    pub(crate) scope_type: Option<String>,
    /// One whole name or id in the scope; repeat for more
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    pub(crate) scope: Vec<String>,
    /// Whether the account may sign in with a password
    #[arg(long, value_name = "true|false", value_parser = boolean(), hide_possible_values = true, num_args = 0..=1, default_missing_value = "true")]
    pub(crate) password_login: Option<bool>,
    /// Whether the account may use the Executive Insights app
    #[arg(long, value_name = "true|false", value_parser = boolean(), hide_possible_values = true, num_args = 0..=1, default_missing_value = "true")]
    pub(crate) exec_app: Option<bool>,
}

impl Fields {
    /// What was given for a field that is a text or a flag.
    pub(crate) fn plain(&self, field: AccountField) -> Option<Plain> {
        match field {
            AccountField::Name => self.common.name.clone().map(Plain::Text),
            AccountField::Email => self.common.email.clone().map(Plain::Text),
            AccountField::Comments => self.common.comments.clone().map(Plain::Text),
            AccountField::Disabled => self.common.disabled.map(Plain::Flag),
            AccountField::PasswordLogin => self.password_login.map(Plain::Flag),
            AccountField::ExecApp => self.exec_app.map(Plain::Flag),
            AccountField::Role | AccountField::Scope => None,
        }
    }
}
