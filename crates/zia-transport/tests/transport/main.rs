//! The wrappers, on tokio's paused clock.
#![allow(clippy::unwrap_used, clippy::panic)]

#[cfg(feature = "http")]
mod clouds;
mod fixtures;
mod pacing;
mod retry;
mod script;
mod sign_in;
