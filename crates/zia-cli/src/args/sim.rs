//! `zia sim`.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use zia_sim::{Fault, FaultKind};

#[derive(Subcommand)]
pub(crate) enum Sim {
    /// Serve a simulated tenant on loopback, and print the variables that point a client at it
    #[command(after_help = serve_help())]
    Serve(Serve),
    /// Reset the demo company
    #[command(after_help = "Example:\n  zia sim reset")]
    Reset,
}

#[derive(Args)]
pub(crate) struct Serve {
    /// The port; any free one by default
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    pub(crate) port: u16,
    /// The sign-in that the printed variables choose; both always work
    #[arg(long, default_value = "legacy")]
    pub(crate) sign_in: SignIn,
    /// Keep the tenant in this file, as ZIA_DEMO_STATE does; otherwise in memory
    #[arg(long, value_name = "FILE")]
    pub(crate) state: Option<PathBuf>,
    /// Add generated admins until there are this many accounts
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=10_000))]
    pub(crate) accounts: Option<u16>,
    /// Answer 429 beyond the vendor's limits
    #[arg(long)]
    pub(crate) rate_limits: bool,
    /// Take this long over every request
    #[arg(long, value_name = "MS", default_value_t = 0, hide_default_value = true)]
    pub(crate) latency: u32,
    /// Keep human admins in ZIdentity, which --sign-in oneapi reaches
    #[arg(long)]
    pub(crate) zidentity: bool,
    /// Show password login in the list of accounts
    #[arg(long)]
    pub(crate) list_password_login: bool,
    /// Refuse changes at the caller's own rank
    #[arg(long)]
    pub(crate) strict_rank: bool,
    /// What a PUT does with a field that it is not sent
    #[arg(long, value_name = "HOW", default_value = "reset")]
    pub(crate) omitted_fields: OmittedFields,
    /// Give at most this many rows a page
    #[arg(long, value_name = "ROWS")]
    pub(crate) page_cap: Option<usize>,
    /// Answer a request for an audit report with 204, not a statusId
    #[arg(long)]
    pub(crate) no_status_id: bool,
    /// How long an OAuth token lasts
    #[arg(long, value_name = "SECONDS", default_value_t = 3_600)]
    pub(crate) token_lifetime: u32,
    #[arg(help = "KIND[,on=TARGET][,skip=N][,times=N|times=always]; repeat for more")]
    #[arg(long = "fault", value_name = "FAULT")]
    pub(crate) faults: Vec<Fault>,
    /// Make this percentage of requests meet a random fault
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(..=100))]
    pub(crate) random_faults: Option<u8>,
    /// The seed for --random-faults
    #[arg(long, default_value_t = 1, requires = "random_faults")]
    pub(crate) seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum SignIn {
    Legacy,
    Oneapi,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum OmittedFields {
    Reset,
    Keep,
}

fn serve_help() -> String {
    let kinds: Vec<_> =
        FaultKind::ALL.iter().map(|kind| format!("  {:<19}{}", kind.name(), kind.description())).collect();
    format!(
        "Kinds of fault:\n{}\n\nA TARGET is any, read, write, token, or a route such as 'PUT /adminUsers/{{id}}'.\n\n\
         Example:\n  zia sim serve --rate-limits --latency 250 --fault lost-reply,skip=2",
        kinds.join("\n")
    )
}
