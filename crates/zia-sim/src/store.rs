//! Where the state lives: in memory, or in a file that several processes can share.

use std::fs::{DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::demo;
use crate::state::{State, VERSION};

/// Why a simulated tenant's state could not be read or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// The file could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The data is not a simulated tenant.
    #[error("it is not a simulated tenant's state: {0}")]
    Malformed(String),
    /// A later version wrote it.
    #[error("it has format version {0}, and this zia reads up to version {VERSION}")]
    Newer(u64),
}

#[derive(Debug)]
pub(crate) enum Store {
    Memory(Box<State>),
    File(PathBuf, Option<Box<Loaded>>),
}

/// The state as the file had it, which is good until another process replaces the file.
#[derive(Debug)]
pub(crate) struct Loaded {
    stamp: Stamp,
    state: State,
}

#[derive(Debug, PartialEq)]
struct Stamp {
    length: u64,
    times: [Option<SystemTime>; 2],
    inode: u64,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok()?;
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(&file);
        #[cfg(not(unix))]
        let inode = 0;
        Some(Self { length: file.len(), times: [file.created().ok(), file.modified().ok()], inode })
    }
}

impl Store {
    /// Runs `work` on the latest state with nobody else at it. `work` says whether it changed anything.
    pub(crate) fn update<T>(&mut self, work: impl FnOnce(&mut State) -> (T, bool)) -> Result<T, StateError> {
        let (path, loaded) = match self {
            Self::Memory(state) => return Ok(work(state).0),
            Self::File(path, loaded) => (path, loaded),
        };
        let _lock = lock(path)?;
        let saved = match loaded.take().filter(|loaded| Stamp::of(path).as_ref() == Some(&loaded.stamp)) {
            Some(loaded) => Some(loaded.state),
            None => load(path)?,
        };
        let is_new = saved.is_none();
        let mut state = saved.unwrap_or_else(demo::company);
        let (result, has_changed) = work(&mut state);
        if has_changed || is_new {
            save(path, &state)?;
        }
        *loaded = Stamp::of(path).map(|stamp| Box::new(Loaded { stamp, state }));
        Ok(result)
    }
}

fn load(path: &Path) -> Result<Option<State>, StateError> {
    let saved = match std::fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        read => read?,
    };
    if saved.is_empty() {
        return Ok(None);
    }
    let json = serde_json::from_slice(&saved).map_err(|error| StateError::Malformed(error.to_string()))?;
    State::from_json(json).map(Some)
}

pub(crate) fn reset(path: &Path) -> Result<(), StateError> {
    let _lock = lock(path)?;
    Ok(save(path, &demo::company())?)
}

/// In one step, so that no reader sees half a state. A temporary file is private from the start.
fn save(path: &Path, state: &State) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut draft = tempfile::NamedTempFile::new_in(folder_of(&path))?;
    draft.write_all(&serde_json::to_vec_pretty(state)?)?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

/// The lock is on a second file, because saving replaces the first.
fn lock(path: &Path) -> io::Result<File> {
    let mut folder = DirBuilder::new();
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    {
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    folder.recursive(true).create(folder_of(path))?;
    // Windows cannot lock a file that is open only for appending.
    let file = options.read(true).append(true).create(true).open(path.with_added_extension("lock"))?;
    file.lock()?;
    Ok(file)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}
