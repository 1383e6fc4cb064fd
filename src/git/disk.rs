//! Blocking file operations that survive a power cut.

use std::{
    fs::{self, File, Permissions},
    io::{self, ErrorKind, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
    time::Duration,
};

use tempfile::NamedTempFile;

use crate::model::{Result, WithPath};

/// Runs file operations off the async threads.
pub(in crate::git) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Result<T> {
    Ok(tokio::task::spawn_blocking(work).await??)
}

/// Turns "no such file" into `None`.
pub(in crate::git) fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

/// Makes a folder unless it is there. Never its parents: that could revive a deleted repository.
pub(in crate::git) fn ensure_folder(folder: &Path) -> io::Result<()> {
    match fs::create_dir(folder) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        other => other.with_path(folder),
    }
}

/// The sorted names in a folder; none if it is missing. git's own names are all ASCII.
pub(in crate::git) fn names(folder: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in if_present(fs::read_dir(folder).with_path(folder))?.into_iter().flatten() {
        names.extend(entry?.file_name().into_string());
    }
    names.sort_unstable();
    Ok(names)
}

/// The folders of loose objects in an object directory.
pub(in crate::git) fn loose_folders(objects: &Path) -> io::Result<Vec<String>> {
    Ok(names(objects)?.into_iter().filter(|name| name.len() == 2).collect())
}

/// Since it last changed. `None` if it is not there.
pub(in crate::git) fn age(path: &Path) -> Option<Duration> {
    Some(path.symlink_metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default())
}

pub(in crate::git) fn sync(path: &Path) -> io::Result<()> {
    File::open(path).and_then(|file| file.sync_all()).with_path(path)
}

pub(super) fn sync_tree(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder).with_path(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() { sync_tree(&entry.path()) } else { sync(&entry.path()) }?;
    }
    sync(folder)
}

/// Writes a file so that a reader sees either all the old content or all the new.
pub(in crate::git) fn replace(path: &Path, content: &[u8], mode: u32) -> io::Result<()> {
    let folder = path.parent().ok_or(ErrorKind::InvalidInput)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(content)?;
    file.as_file().set_permissions(Permissions::from_mode(mode))?;
    file.as_file().sync_all()?;
    file.persist(path).map_err(io::Error::from).with_path(path)?;
    sync(folder)
}
