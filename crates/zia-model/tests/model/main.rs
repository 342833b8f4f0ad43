//! The model through its public API.
#![allow(clippy::unwrap_used, clippy::panic)]

mod planning;
mod properties;
mod review;
mod rules;
mod sample;
