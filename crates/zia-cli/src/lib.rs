//! The `zia` command line. To use zia from Rust, see `zia-admin` and `zia-model`.

mod app;
mod args;
mod change;
mod commands;
mod connection;
mod environment;
mod error;
mod files;
mod hints;
mod internal;
mod logging;
mod output;
mod prompt;
mod settings;
mod signals;
mod tenants;

#[doc(hidden)]
pub use internal::{command, run};
