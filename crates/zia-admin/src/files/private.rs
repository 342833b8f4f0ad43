//! Writing files that hold tenant data: private to the user, and never seen half-written.

use std::fs::{DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;

/// Replaces `path` with `bytes` in one step, durably.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would put a file in the place of a device or a pipe, or of a link to a file.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return OpenOptions::new().write(true).open(path)?.write_all(bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    folder_of(&path).metadata()?;
    let mut draft = tempfile::NamedTempFile::new_in(folder_of(&path))?;
    restrict(draft.path());
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    sync_folder(&path);
    Ok(())
}

/// Creates `path` for appending. It fails if the file exists.
pub fn create_new(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.append(true).create_new(true).open(path)?;
    restrict(path);
    sync_folder(path);
    Ok(file)
}

/// Creates a folder, and any missing above it.
pub fn create_folder(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

/// On Windows a new file inherits its folder's access, so that is replaced by its owner's alone. A
/// disk without access lists, such as a FAT one, refuses, and the file is written all the same.
fn restrict(path: &Path) {
    const OWNER_ALONE: [&str; 3] = ["/inheritance:r", "/grant:r", "*S-1-3-4:F"];
    if cfg!(windows)
        && let Some(windows) = std::env::var_os("SystemRoot")
    {
        let _ = Command::new(Path::new(&windows).join("System32/icacls.exe"))
            .arg(path)
            .args(OWNER_ALONE)
            .output();
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a new name durable. Not every platform can, and the file's own data is safe either way.
fn sync_folder(path: &Path) {
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}
