//! The record of what a run wrote, from which it can be undone.
//!
//! A journal is JSON Lines: a header, then an [`Entry`] before each write and one after it.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Plan;
use crate::change::Change;
use crate::problem::{Location, Problem};
use crate::records::Record;
use crate::snapshot::TenantId;

const FORMAT: &str = "zia-journal";
const VERSION: u64 = 1;

/// What a write did to the tenant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Effect {
    /// The tenant changed, though perhaps not as asked.
    Changed,
    /// The tenant did not change.
    Unchanged,
    /// It could not be learnt.
    Unknown,
}

/// One line of a journal. It serializes as that line.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry(Line);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum Line {
    Start { format: String, version: u64, tenant: TenantId, time: Timestamp, protected: Vec<String> },
    Begin { change: Box<Change> },
    End { effect: Effect, record: Option<Box<Record>> },
}

impl Entry {
    /// The header, for a run of `plan` that starts at `time`.
    pub fn start(plan: &Plan, time: Timestamp) -> Self {
        let (tenant, protected) = (plan.tenant().id(), plan.protected().to_vec());
        Self(Line::Start { format: FORMAT.to_owned(), version: VERSION, tenant, time, protected })
    }

    /// A write that is about to be sent, with the prior values.
    pub fn begin(change: &Change) -> Self {
        Self(Line::Begin { change: Box::new(change.clone()) })
    }

    /// How the last write ended, with the record that the service then showed.
    pub fn end(effect: Effect, record: Option<&Record>) -> Self {
        Self(Line::End { effect, record: record.cloned().map(Box::new) })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Write {
    pub(crate) change: Change,
    pub(crate) effect: Effect,
    pub(crate) result: Option<Record>,
}

/// A journal, read back.
#[derive(Clone, Debug)]
pub struct Journal {
    pub(crate) tenant: TenantId,
    pub(crate) protected: Vec<String>,
    pub(crate) writes: Vec<Write>,
}

impl Journal {
    /// Reads a journal. A last line that a crash cut short is ignored.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let mut lines = text
            .trim_start_matches('\u{feff}')
            .lines()
            .enumerate()
            .filter(|(_, line)| !line.trim().is_empty())
            .peekable();
        let header = lines.peek().and_then(|(_, line)| serde_json::from_str(line).ok());
        crate::stored::check_format(header.as_ref(), FORMAT, VERSION, "journal")?;
        let mut entries = Vec::new();
        while let Some((index, line)) = lines.next() {
            match serde_json::from_str(line) {
                Ok(entry) => entries.push(entry),
                Err(error) if error.is_eof() && lines.peek().is_none() => {}
                Err(error) => {
                    return Err(damaged(&error.to_string()).with_location(Location::at_line(index + 1)));
                }
            }
        }
        Self::from_entries(entries)
    }

    /// A journal from the entries of one run.
    pub fn from_entries(entries: impl IntoIterator<Item = Entry>) -> Result<Self, Problem> {
        let mut entries = entries.into_iter();
        let Some(Entry(Line::Start { tenant, protected, .. })) = entries.next() else {
            return Err(damaged("it has no header"));
        };
        let mut writes: Vec<Write> = Vec::new();
        for Entry(line) in entries {
            match (line, writes.last_mut()) {
                (Line::Begin { change }, _) => {
                    writes.push(Write { change: *change, effect: Effect::Unknown, result: None })
                }
                (Line::End { effect, record }, Some(write)) => {
                    (write.effect, write.result) = (effect, record.map(|record| *record))
                }
                _ => return Err(damaged("its lines are out of order")),
            }
        }
        Ok(Self { tenant, protected, writes })
    }

    getters! {
        /// The tenant that it was written for.
        ref tenant: &TenantId;
    }
}

fn damaged(why: &str) -> Problem {
    Problem::invalid("damaged-file", format!("the journal is damaged: {why}"))
        .with_hint("Use the file exactly as zia wrote it.")
}
