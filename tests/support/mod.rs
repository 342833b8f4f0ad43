//! What the end-to-end tests share.

mod front;
mod home;
mod served;
mod tenant;
mod terminal;

pub(crate) use front::{Authority, Front, Seen, reply};
pub(crate) use home::{Home, Run, ZIA, repository};
pub(crate) use served::Served;
pub(crate) use tenant::Tenant;
pub(crate) use terminal::{Prompted, drawn_by};

use serde_json::Value;

pub(crate) const BOB: &str = "bob.sample@example.com";
pub(crate) const DAVE: &str = "dave.sample@example.com";

/// One field of every row.
pub(crate) fn column(rows: &Value, key: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

/// A roster that creates `count` admins.
pub(crate) fn joiners(count: usize) -> String {
    let rows: String = (1..=count).map(|number| format!("new{number}@example.com,New,Read Only\n")).collect();
    format!("login,name,role\n{rows}")
}
