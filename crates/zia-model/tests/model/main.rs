//! The model through its public API.
#![allow(clippy::unwrap_used, clippy::panic)]

mod layers;
mod planning;
mod properties;
mod review;
mod rules;
mod sample;
