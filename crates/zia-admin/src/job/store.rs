//! Where jobs keep their journals, and their notes of what is unfinished.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use zia_model::Timestamp;
use zia_model::internal::digest;
use zia_model::journal::Entry;

use super::JournalFile;
use crate::files::private;
use crate::write::JournalSink;

/// What a [`Job`](crate::Job) needs to outlive its process. [`FolderStore`] keeps it in files.
pub trait JobStore: Send + Sync {
    /// The note under `key`, which is a few letters and digits.
    fn note(&self, key: &str) -> Option<String>;
    /// Stores a note durably, in the place of any under that key.
    ///
    /// # Errors
    ///
    /// If it cannot be stored. The job then runs without it.
    fn keep_note(&self, key: &str, note: &str) -> io::Result<()>;
    /// The keys of all notes, by which a job keeps other unfinished jobs from readmitting its leavers,
    /// and finds what those of an older version left unchecked. By default, it finds none.
    fn note_keys(&self) -> Vec<String> {
        Vec::new()
    }
    /// Forgets a note, if there is one.
    fn drop_note(&self, key: &str);
    /// Opens a journal that begins with `entries`, and gives a name by which it can be found.
    ///
    /// If an `earlier` run of the job had a journal, the entries are that one's, and the new one
    /// may take its place.
    ///
    /// # Errors
    ///
    /// If it cannot be stored. The job then sends nothing.
    fn open_journal(
        &self,
        earlier: Option<&str>,
        entries: &[Entry],
    ) -> io::Result<(String, Box<dyn JournalSink>)>;
    /// A journal's name in a form that means the same to a later process.
    fn lasting_name(&self, name: &str) -> String {
        name.to_owned()
    }
    /// The entries of a journal.
    ///
    /// # Errors
    ///
    /// If there is no such journal, or it is damaged.
    fn read_journal(&self, name: &str) -> io::Result<Vec<Entry>>;
    /// Forgets a journal that has nothing to undo.
    ///
    /// # Errors
    ///
    /// If it cannot be removed. The job then names it as its journal.
    fn drop_journal(&self, name: &str) -> io::Result<()>;
    /// Takes the lock for writing to the tenant that `key` stands for, until the value is dropped.
    /// None means that another run has it. By default, there is no lock.
    fn try_turn(&self, key: &str) -> Option<Box<dyn Send + Sync>> {
        let _ = key;
        Some(Box::new(()))
    }
}

/// A [`JobStore`] in private files: `journals/`, `unfinished/` and `turns/`, under one folder.
#[derive(Clone, Debug)]
pub struct FolderStore {
    folder: Option<PathBuf>,
    journal: Option<PathBuf>,
    prefix: String,
}

impl FolderStore {
    /// A store in `folder`, which is made when it is first needed.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), journal: None, prefix: String::new() }
    }

    /// A store that keeps no notes, and no journal unless one is named.
    pub fn without_folder() -> Self {
        Self { folder: None, journal: None, prefix: String::new() }
    }

    /// Writes the journal to `path` instead.
    #[must_use]
    pub fn with_journal(self, path: impl Into<PathBuf>) -> Self {
        Self { journal: Some(path.into()), ..self }
    }

    /// Keeps its notes apart from those of another tenant that has the same name.
    #[must_use]
    pub fn with_namespace(self, name: &str) -> Self {
        Self { prefix: digest(name), ..self }
    }

    fn note_path(&self, key: &str) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join("unfinished").join(format!("{}{key}", self.prefix)))
    }

    fn subfolder(&self, name: &str) -> io::Result<PathBuf> {
        let folder =
            self.folder.as_ref().ok_or_else(|| io::Error::other("there is no folder for it"))?.join(name);
        private::create_folder(&folder).map_err(|error| naming(&folder, &error))?;
        Ok(folder)
    }

    fn new_journal_path(&self) -> io::Result<PathBuf> {
        let now = Timestamp::now();
        let unique = digest(&format!("{now} {}", getrandom::u64().unwrap_or_default()));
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
        private::replace(
            &self.subfolder("unfinished")?.join(format!("{}{key}", self.prefix)),
            note.as_bytes(),
        )
    }

    fn note_keys(&self) -> Vec<String> {
        let entries =
            self.folder.iter().flat_map(|folder| folder.join("unfinished").read_dir()).flatten().flatten();
        entries
            .filter_map(|entry| Some(entry.file_name().to_str()?.strip_prefix(&self.prefix)?.to_owned()))
            .collect()
    }

    fn drop_note(&self, key: &str) {
        if let Some(path) = self.note_path(key) {
            let _ = std::fs::remove_file(path);
        }
    }

    fn open_journal(
        &self,
        earlier: Option<&str>,
        entries: &[Entry],
    ) -> io::Result<(String, Box<dyn JournalSink>)> {
        let earlier = earlier.map(Path::new);
        let is_ours = |path: &&Path| {
            self.folder.as_ref().is_some_and(|folder| is_same(path.parent(), &folder.join("journals")))
        };
        // A file that was named for an earlier run alone is left as that run left it.
        let path = match (&self.journal, earlier.filter(is_ours)) {
            (Some(path), _) => path.clone(),
            (None, Some(earlier)) => earlier.to_owned(),
            (None, None) => self.new_journal_path()?,
        };
        let is_own = is_same(earlier, &path) || has_no_writes(&path);
        let create = |path: &Path| {
            if !is_own {
                private::create_new(path)?;
            }
            JournalFile::with_entries(path, entries)
        };
        let file = create(&path).map_err(|error| naming(&path, &error))?;
        Ok((path.display().to_string(), Box::new(file)))
    }

    fn lasting_name(&self, name: &str) -> String {
        std::path::absolute(name).map_or_else(|_| name.to_owned(), |path| path.display().to_string())
    }

    fn read_journal(&self, name: &str) -> io::Result<Vec<Entry>> {
        Entry::parse_all(&std::fs::read_to_string(name)?).map_err(io::Error::other)
    }

    fn try_turn(&self, key: &str) -> Option<Box<dyn Send + Sync>> {
        // Windows cannot lock a file that is open only for appending.
        let open =
            |folder: PathBuf| File::options().read(true).append(true).create(true).open(folder.join(key));
        match self.subfolder("turns").and_then(open) {
            Ok(file) if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) => None,
            // Where no lock can be had, each write is still judged afresh.
            file => Some(Box::new(file.ok())),
        }
    }

    fn drop_journal(&self, name: &str) -> io::Result<()> {
        std::fs::remove_file(name)
    }
}

fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn is_same(a: Option<&Path>, b: &Path) -> bool {
    a.and_then(|a| a.canonicalize().ok()).is_some_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// What a run leaves that dies before its first write.
fn has_no_writes(path: &Path) -> bool {
    const LONGEST_HEADER: u64 = 1 << 20;
    let is_header = |text: String| Entry::parse_all(&text).is_ok_and(|entries| entries.len() == 1);
    path.metadata().is_ok_and(|file| file.is_file() && file.len() <= LONGEST_HEADER)
        && std::fs::read_to_string(path).is_ok_and(is_header)
}
