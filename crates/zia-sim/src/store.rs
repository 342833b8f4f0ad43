//! Where the state lives: in memory, or in a file that several processes can share.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use zia_transport::private_file;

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
    File(PathBuf),
}

impl Store {
    /// Runs `work` on the latest state with nobody else at it. `work` says whether it changed anything.
    pub(crate) fn update<T>(&mut self, work: impl FnOnce(&mut State) -> (T, bool)) -> Result<T, StateError> {
        let path = match self {
            Self::Memory(state) => return Ok(work(state).0),
            Self::File(path) => path,
        };
        let _lock = lock(path)?;
        let saved = match std::fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read?,
        };
        let mut state = match saved.is_empty() {
            true => demo::company(),
            false => State::from_json(
                serde_json::from_slice(&saved).map_err(|error| StateError::Malformed(error.to_string()))?,
            )?,
        };
        let (result, has_changed) = work(&mut state);
        if has_changed || saved.is_empty() {
            save(path, &state)?;
        }
        Ok(result)
    }
}

pub(crate) fn reset(path: &Path) -> Result<(), StateError> {
    let _lock = lock(path)?;
    Ok(save(path, &demo::company())?)
}

fn save(path: &Path, state: &State) -> io::Result<()> {
    private_file::replace(path, &serde_json::to_vec_pretty(state)?)
}

/// The lock is on a second file, because saving replaces the first.
fn lock(path: &Path) -> io::Result<File> {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .map(private_file::create_folder)
        .transpose()?;
    let path = path.with_added_extension("lock");
    let file = private_file::create_new(&path)
        .or_else(|error| OpenOptions::new().write(true).open(&path).map_err(|_| error))?;
    file.lock()?;
    Ok(file)
}
