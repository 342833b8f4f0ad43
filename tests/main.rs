//! The real binary, in an empty home folder, against servers on loopback.

#![cfg(unix)]
#![allow(clippy::unwrap_used, clippy::panic)]

mod article;
mod certify;
mod command_line;
mod contract;
mod docs;
mod everyday;
mod files;
mod formats;
mod history;
mod incomplete;
mod interruptions;
mod layers;
mod many_tenants;
mod members;
mod network;
mod pipeline;
mod promises;
mod returned_sheets;
mod review;
mod rosters;
mod secrets;
mod settings;
mod sign_in;
mod support;
mod unfinished;
mod zidentity;
