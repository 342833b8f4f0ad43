//! `zia export`, `validate`, `plan`, `apply` and `undo`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

#[derive(Args)]
pub(crate) struct Export {
    /// A .csv, .tsv, .xlsx, .yaml or .json file; without it, CSV goes to standard output
    pub(crate) file: Option<PathBuf>,
    /// Read password_login by id even for more than 100 accounts, at two a second
    #[arg(long)]
    pub(crate) full: bool,
}

#[derive(Args)]
pub(crate) struct Source {
    /// The roster, or for apply also a saved plan; - for standard input
    pub(crate) file: PathBuf,
    /// Ignore a column of your own; repeat for more
    #[arg(long = "ignore-column", value_name = "NAME")]
    pub(crate) ignored: Vec<String>,
}

#[derive(Args)]
pub(crate) struct Selection {
    #[command(flatten)]
    pub(crate) source: Source,
    /// What to do with accounts that the roster does not mention
    #[arg(long, value_name = "HOW")]
    pub(crate) prune: Option<Removal>,
    #[command(flatten)]
    pub(crate) limit: RemovalLimit,
}

#[derive(Args)]
pub(crate) struct RemovalLimit {
    /// Allow removing or disabling up to N accounts, in place of a quarter of them
    #[arg(long, value_name = "N")]
    pub(crate) max_removals: Option<usize>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Removal {
    Disable,
    Convert,
    Delete,
}

#[derive(Args)]
pub(crate) struct Plan {
    #[command(flatten)]
    pub(crate) selection: Selection,
    /// Exit with 6 if anything would change
    #[arg(long)]
    pub(crate) check: bool,
    /// Save the plan, for `zia apply`
    #[arg(long, value_name = "PLAN")]
    pub(crate) out: Option<PathBuf>,
}

#[derive(Args, Default)]
pub(crate) struct Running {
    /// After a failure, go on with the changes that do not depend on it
    #[arg(long)]
    pub(crate) keep_going: bool,
    /// Generate any missing passwords, and write them to this new file first
    #[arg(long, value_name = "FILE")]
    pub(crate) generate_passwords: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Apply {
    #[command(flatten)]
    pub(crate) selection: Selection,
    #[command(flatten)]
    pub(crate) running: Running,
}

#[derive(Args)]
pub(crate) struct Undo {
    /// The journal that a writing command named
    #[arg(value_name = "JOURNAL")]
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) limit: RemovalLimit,
    #[command(flatten)]
    pub(crate) running: Running,
}
