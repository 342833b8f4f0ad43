//! zia-admin against the simulator and against scripted replies.

#![allow(clippy::unwrap_used, clippy::panic)]

mod audit;
mod embedding;
mod exactly_once;
mod faults;
mod histories;
mod jobs;
mod listing;
mod long_run;
mod promises;
mod reader_properties;
mod readers;
mod rosters;
mod sequences;
mod strategies;
mod tenant;
mod updates;
mod workflows;
