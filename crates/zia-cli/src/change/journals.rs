//! Where journals go, and the markers that let a cut-off run be finished.

use std::path::PathBuf;

use zia_admin::files::private;
use zia_admin::{JournalFile, Report};
use zia_model::{Plan, Timestamp, text};

use crate::app::App;
use crate::connection::Connection;
use crate::error::{CliError, Result};
use crate::files;

/// A replay changes no tenant, so it gets a journal only if one is asked for.
pub(super) fn open(
    app: &App,
    connection: &Connection,
    plan: &Plan,
) -> Result<Option<(JournalFile, PathBuf)>> {
    let unwritable = |path: &PathBuf, error| {
        CliError::usage(
            format!("cannot start the journal {}: {error}; nothing was changed", path.display()),
            "Give --journal with a new file, or set ZIA_DATA_DIR.",
        )
    };
    let now = Timestamp::now();
    let path = match &app.global.journal {
        Some(path) => path.clone(),
        None if connection.facts.is_replay => return Ok(None),
        None => {
            let folder = files::data_folder()?.join("journals");
            private::create_folder(&folder).map_err(|error| unwritable(&folder, error))?;
            let unique = text::digest(&format!("{now} {} {:?}", std::process::id(), connection.ui.label()));
            folder.join(format!("{}-{}.jsonl", now.strftime("%Y%m%dT%H%M%SZ"), &unique[8..]))
        }
    };
    let file = JournalFile::create(&path, plan, now).map_err(|error| unwritable(&path, error))?;
    Ok(Some((file, path)))
}

/// The journal of a run that changed nothing has nothing to undo.
pub(super) fn keep_if_useful(path: PathBuf, report: &Report) -> Option<PathBuf> {
    (report.has_changed_tenant() || std::fs::remove_file(&path).is_err()).then_some(path)
}

/// An empty file that says some work on a tenant was begun and not finished.
///
/// It only makes a second run smoother, so failing to set or clear one is no error.
pub(crate) struct Marker(Option<PathBuf>);

impl Marker {
    pub(crate) fn new(connection: &Connection, work: &str) -> Self {
        let name = text::digest(&format!("{}\n{work}", connection.facts.tenant));
        Self(
            files::data_folder()
                .ok()
                .filter(|_| !connection.facts.is_replay)
                .map(|folder| folder.join("unfinished").join(name)),
        )
    }

    pub(crate) fn is_set(&self) -> bool {
        self.0.as_ref().is_some_and(|path| path.exists())
    }

    pub(super) fn set(&self) {
        if let Some((path, folder)) = self.0.as_ref().and_then(|path| Some((path, path.parent()?))) {
            let _ = private::create_folder(folder).and_then(|()| private::create_new(path));
        }
    }

    pub(super) fn clear(&self) {
        let _ = self.0.as_ref().map(std::fs::remove_file);
    }
}
