//! A tenant that keeps its state after every write, and can refuse a write or kill the run at one.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex};

use serde_json::Value;
use tokio::sync::Notify;
use zia_admin::{JobStore, JournalSink};
use zia_model::journal::Entry;
use zia_sim::Sim;
use zia_transport::{Request, Response, Transport, TransportError};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mishap {
    Refused,
    KilledBefore,
    KilledAfter,
}

#[derive(Clone)]
pub(super) struct Stage {
    pub(super) sim: Sim,
    pub(super) killed: Arc<Notify>,
    /// What happens, and how many writes come first.
    mishap: Arc<Mutex<Option<(Mishap, usize)>>>,
    states: Arc<Mutex<Vec<Value>>>,
}

impl Stage {
    pub(super) fn new(sim: Sim, mishap: Option<(Mishap, usize)>) -> Self {
        Self { sim, killed: Arc::default(), mishap: Arc::new(Mutex::new(mishap)), states: Arc::default() }
    }

    /// The tenant after each write since the last call.
    pub(super) fn take_states(&self) -> Vec<Value> {
        std::mem::take(&mut self.states.lock().unwrap())
    }

    fn next_mishap(&self) -> Option<Mishap> {
        let mut planned = self.mishap.lock().unwrap();
        let (mishap, writes_first) = planned.take()?;
        *planned = writes_first.checked_sub(1).map(|left| (mishap, left));
        planned.is_none().then_some(mishap)
    }

    async fn kill<T>(&self) -> T {
        self.killed.notify_one();
        std::future::pending().await
    }
}

#[async_trait::async_trait]
impl Transport for Stage {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        if !request.is_write() {
            return self.sim.send(request).await;
        }
        let mishap = self.next_mishap();
        match mishap {
            Some(Mishap::Refused) => return Ok(Response::new(400)),
            Some(Mishap::KilledBefore) => return self.kill().await,
            _ => {}
        }
        let response = self.sim.send(request).await;
        self.states.lock().unwrap().push(self.sim.state().unwrap());
        if mishap.is_some() { self.kill().await } else { response }
    }
}

/// A store with one journal, which is kept as text so that its stored form is tested too.
#[derive(Clone, Default)]
pub(super) struct Memory {
    notes: Arc<Mutex<HashMap<String, String>>>,
    pub(super) journal: Arc<Mutex<String>>,
}

impl JournalSink for Memory {
    fn append(&mut self, entry: &Entry) -> io::Result<()> {
        *self.journal.lock().unwrap() += &(serde_json::to_string(entry)? + "\n");
        Ok(())
    }
}

impl JobStore for Memory {
    fn note(&self, key: &str) -> Option<String> {
        self.notes.lock().unwrap().get(key).cloned()
    }

    fn keep_note(&self, key: &str, note: &str) -> io::Result<()> {
        self.notes.lock().unwrap().insert(key.to_owned(), note.to_owned());
        Ok(())
    }

    fn drop_note(&self, key: &str) {
        self.notes.lock().unwrap().remove(key);
    }

    fn open_journal(&self, _: Option<&str>, entries: &[Entry]) -> io::Result<(String, Box<dyn JournalSink>)> {
        self.drop_journal("")?;
        let mut sink = self.clone();
        for entry in entries {
            sink.append(entry)?;
        }
        Ok(("journal".to_owned(), Box::new(sink)))
    }

    fn read_journal(&self, _: &str) -> io::Result<Vec<Entry>> {
        self.journal.lock().unwrap().lines().map(|line| Ok(serde_json::from_str(line)?)).collect()
    }

    fn drop_journal(&self, _: &str) -> io::Result<()> {
        self.journal.lock().unwrap().clear();
        Ok(())
    }
}
