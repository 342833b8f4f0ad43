//! The record of what a run wrote, from which it can be undone.
//!
//! A journal is JSON Lines: a header, then an [`Entry`] before each write and one after it.

use std::collections::{BTreeMap, HashMap};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Plan;
use crate::change::{Action, Change, GroupChange, PriorUser, Write, ZiaWrite};
use crate::problem::{Location, Problem};
use crate::records::{Membership, Record};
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
    Start {
        format: String,
        version: u64,
        tenant: TenantId,
        time: Timestamp,
        protected: Vec<String>,
    },
    Begin {
        change: Box<Change>,
    },
    End {
        effect: Effect,
        record: Option<Box<Record>>,
        /// The user that was to be provisioned turned out to be there already.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        user_existed: bool,
    },
}

impl Entry {
    /// The header, for a run of `plan` that starts at `time`.
    pub fn start(plan: &Plan, time: Timestamp) -> Self {
        let tenant = plan.tenant().id();
        let protected = plan.protected().to_vec();
        Self(Line::Start { format: FORMAT.to_owned(), version: VERSION, tenant, time, protected })
    }

    /// A write that is about to be sent, with the prior values.
    pub fn begin(change: &Change) -> Self {
        Self(Line::Begin { change: Box::new(change.clone()) })
    }

    /// How the last write ended, with the record that the service then showed.
    pub fn end(effect: Effect, record: Option<&Record>) -> Self {
        Self(Line::End { effect, record: record.cloned().map(Box::new), user_existed: false })
    }

    /// Reads the lines of a journal. A last line that a crash cut short is ignored.
    ///
    /// # Errors
    ///
    /// If the text is damaged, is not a journal, or has a newer format version.
    pub fn parse_all(text: &str) -> Result<Vec<Self>, Problem> {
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
        Ok(entries)
    }
}

impl ZiaWrite {
    /// An [`Entry::end`] which adds that the user who was to be provisioned was there already.
    pub fn end_with_existing_user(effect: Effect, record: Option<&Record>) -> Entry {
        Entry(Line::End { effect, record: record.cloned().map(Box::new), user_existed: true })
    }
}

/// A write, and what the journal says of its end.
#[derive(Clone, Debug)]
pub(crate) struct RecordedWrite<W> {
    pub(crate) write: W,
    pub(crate) effect: Effect,
    pub(crate) result: Option<Record>,
}

impl RecordedWrite<ZiaWrite> {
    /// What it left behind: the service's own word if there is one, else what was asked.
    pub(super) fn left(&self) -> Option<&Record> {
        self.result.as_ref().or(self.write.edit.after())
    }

    /// This write and a later one of the same record, as one. A job that took several runs has both.
    fn followed_by(&self, later: &Self) -> Self {
        let mut both = later.clone();
        match (self.write.edit.action(), later.write.edit.action(), later.write.edit.before()) {
            (Action::Create, Action::Create, _) => {
                both.write.prior_user = self.write.prior_user.clone().or(both.write.prior_user);
                both.write.new_user = self.write.new_user.clone().or(both.write.new_user);
            }
            (Action::Update, Action::Update, Some(between))
                if self.left().is_some_and(|left| left.differences(between).is_empty()) =>
            {
                both.write = self.write.followed_by(&later.write);
            }
            _ => {}
        }
        both
    }
}

/// The writes of a journal that changed something or may have.
#[derive(Default)]
pub(super) struct NetWrites {
    /// One for each record.
    pub(super) zia: Vec<RecordedWrite<ZiaWrite>>,
    /// By ZIdentity's id for the person, in order.
    pub(super) groups: BTreeMap<String, Vec<RecordedWrite<GroupChange>>>,
}

/// A journal, read back.
#[derive(Clone, Debug)]
pub struct Journal {
    pub(crate) tenant: TenantId,
    pub(crate) protected: Vec<String>,
    pub(super) writes: Vec<RecordedWrite<Change>>,
    /// What earlier runs of its undo did.
    pub(super) undone: super::EarlierRuns,
}

impl Journal {
    /// Reads a journal. A last line that a crash cut short is ignored.
    ///
    /// # Errors
    ///
    /// If the text is damaged, is not a journal, or has a newer format version.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        Self::from_entries(Entry::parse_all(text)?)
    }

    /// A journal from the entries of one job.
    ///
    /// # Errors
    ///
    /// If the entries do not begin as a journal of this format version does.
    pub fn from_entries(entries: impl IntoIterator<Item = Entry>) -> Result<Self, Problem> {
        let mut entries = entries.into_iter();
        let Some(Entry(Line::Start { tenant, protected, .. })) = entries.next() else {
            return Err(damaged("the header is missing"));
        };
        let mut writes = Vec::new();
        for Entry(line) in entries {
            match (line, writes.last_mut()) {
                (Line::Begin { change }, _) => {
                    writes.push(RecordedWrite { write: *change, effect: Effect::Unknown, result: None })
                }
                (Line::End { effect, record, user_existed }, Some(recorded)) => {
                    recorded.effect = effect;
                    recorded.result = record.map(|record| *record);
                    if user_existed && let Write::Zia(write) = &mut recorded.write.write {
                        write.prior_user = Some(PriorUser::Existing(Membership::default()));
                    }
                }
                _ => return Err(damaged("the lines are out of order")),
            }
        }
        Ok(Self { tenant, protected, writes, undone: super::EarlierRuns::default() })
    }

    pub(super) fn net_writes(&self) -> NetWrites {
        let mut net = NetWrites::default();
        let mut positions = HashMap::new();
        for recorded in self.writes.iter().filter(|recorded| recorded.effect != Effect::Unchanged) {
            let RecordedWrite { write: change, effect, result } = recorded.clone();
            let key = change.key();
            match change.write {
                Write::Zia(write) => {
                    let recorded = RecordedWrite { write: *write, effect, result };
                    let at = *positions.entry(key).or_insert(net.zia.len());
                    match net.zia.get_mut(at) {
                        Some(earlier) => *earlier = earlier.followed_by(&recorded),
                        None => net.zia.push(recorded),
                    }
                }
                Write::Groups(change) => {
                    let own = net.groups.entry(change.route.person.id().to_owned()).or_default();
                    own.push(RecordedWrite { write: *change, effect, result });
                }
            }
        }
        net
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
