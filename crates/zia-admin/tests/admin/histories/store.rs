//! A job store in memory. Journals are kept as text, so that their stored form is tested too.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex};

use zia_admin::{JobStore, JournalSink};
use zia_model::journal::Entry;

#[derive(Clone, Default)]
pub(super) struct Store {
    notes: Arc<Mutex<HashMap<String, String>>>,
    journals: Arc<Mutex<Vec<String>>>,
}

struct Sink(Store, usize);

impl Store {
    pub(super) fn journal(&self, name: &str) -> String {
        self.journals.lock().unwrap()[name.parse::<usize>().unwrap()].clone()
    }
}

impl JournalSink for Sink {
    fn append(&mut self, entry: &Entry) -> io::Result<()> {
        self.0.journals.lock().unwrap()[self.1] += &(serde_json::to_string(entry)? + "\n");
        Ok(())
    }
}

impl JobStore for Store {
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
        self.journals.lock().unwrap().push(String::new());
        let mut sink = Sink(self.clone(), self.journals.lock().unwrap().len() - 1);
        for entry in entries {
            sink.append(entry)?;
        }
        Ok((sink.1.to_string(), Box::new(sink)))
    }

    fn read_journal(&self, name: &str) -> io::Result<Vec<Entry>> {
        Entry::parse_all(&self.journal(name)).map_err(io::Error::other)
    }

    fn drop_journal(&self, _: &str) -> io::Result<()> {
        Ok(())
    }
}
