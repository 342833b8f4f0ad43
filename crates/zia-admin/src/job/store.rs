//! Where jobs keep their journals, and their notes of what is unfinished.

use std::io;
use std::path::PathBuf;

use zia_model::{Timestamp, text};

use super::{JournalFile, JournalSink};
use crate::files::private;

/// What a [`Job`](crate::Job) needs to outlive its process. [`FolderStore`] keeps it in files.
pub trait JobStore: Send + Sync {
    /// The note under `key`, which is a few letters and digits.
    fn note(&self, key: &str) -> Option<String>;
    /// Stores a note durably, in the place of any under that key.
    fn keep_note(&self, key: &str, note: &str) -> io::Result<()>;
    /// Forgets a note, if there is one.
    fn drop_note(&self, key: &str);
    /// Opens a new, empty journal, and gives a name by which it can be found.
    fn open_journal(&self) -> io::Result<(String, Box<dyn JournalSink>)>;
    /// Forgets a journal that has nothing to undo.
    fn drop_journal(&self, name: &str) -> io::Result<()>;
}

/// A [`JobStore`] in private files: `journals/` and `unfinished/`, under one folder.
#[derive(Clone, Debug)]
pub struct FolderStore {
    folder: Option<PathBuf>,
    journal: Option<PathBuf>,
}

impl FolderStore {
    /// A store in `folder`, which is made when it is first needed.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), journal: None }
    }

    /// A store that keeps no notes, and no journal unless one is named.
    #[doc(hidden)]
    pub fn without_folder() -> Self {
        Self { folder: None, journal: None }
    }

    /// Writes the journal to `path` instead.
    #[must_use]
    pub fn with_journal(self, path: impl Into<PathBuf>) -> Self {
        Self { journal: Some(path.into()), ..self }
    }

    fn note_path(&self, key: &str) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join("unfinished").join(key))
    }

    fn subfolder(&self, name: &str) -> io::Result<PathBuf> {
        let folder =
            self.folder.as_ref().ok_or_else(|| io::Error::other("there is no folder for it"))?.join(name);
        private::create_folder(&folder).map_err(|error| naming(&folder, &error))?;
        Ok(folder)
    }

    fn new_journal_path(&self) -> io::Result<PathBuf> {
        let now = Timestamp::now();
        let unique = text::digest(&format!("{now} {}", getrandom::u64().unwrap_or_default()));
        Ok(self.subfolder("journals")?.join(format!(
            "{}-{}.jsonl",
            now.strftime("%Y%m%dT%H%M%SZ"),
            &unique[8..]
        )))
    }
}

impl JobStore for FolderStore {
    fn note(&self, key: &str) -> Option<String> {
        std::fs::read_to_string(self.note_path(key)?).ok()
    }

    fn keep_note(&self, key: &str, note: &str) -> io::Result<()> {
        private::replace(&self.subfolder("unfinished")?.join(key), note.as_bytes())
    }

    fn drop_note(&self, key: &str) {
        if let Some(path) = self.note_path(key) {
            let _ = std::fs::remove_file(path);
        }
    }

    fn open_journal(&self) -> io::Result<(String, Box<dyn JournalSink>)> {
        let path = match &self.journal {
            Some(path) => path.clone(),
            None => self.new_journal_path()?,
        };
        let file = JournalFile::empty(&path).map_err(|error| naming(&path, &error))?;
        Ok((path.display().to_string(), Box::new(file)))
    }

    fn drop_journal(&self, name: &str) -> io::Result<()> {
        std::fs::remove_file(name)
    }
}

fn naming(path: &std::path::Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
