//! A journal in a file.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use zia_model::journal::Entry;
use zia_model::{Plan, Timestamp};

use crate::files::private;
use crate::write::JournalSink;

/// A journal in a private file, synced to disk after each line.
#[derive(Debug)]
pub struct JournalFile(File);

impl JournalFile {
    /// Starts the journal of a run of `plan`. It fails if the file exists.
    ///
    /// # Errors
    ///
    /// If the file exists, or cannot be written.
    pub fn create(path: impl AsRef<Path>, plan: &Plan, now: Timestamp) -> io::Result<Self> {
        let mut journal = Self(private::create_new(path.as_ref())?);
        journal.append(&Entry::start(plan, now))?;
        Ok(journal)
    }

    /// A journal of these entries, in the place of the file at `path`.
    pub(super) fn with_entries(path: &Path, entries: &[Entry]) -> io::Result<Self> {
        let mut lines = Vec::new();
        for entry in entries {
            lines.extend(line_of(entry)?);
        }

        private::replace(path, &lines)?;
        File::options().append(true).open(path).map(Self)
    }
}

impl JournalSink for JournalFile {
    fn append(&mut self, entry: &Entry) -> io::Result<()> {
        self.0.write_all(&line_of(entry)?)?;
        self.0.sync_data()
    }
}

fn line_of(entry: &Entry) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(entry)?;
    line.push(b'\n');
    Ok(line)
}
