//! Notices that a file was replaced, by its stat data, as git does.

use std::{
    fs,
    os::unix::fs::MetadataExt,
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use crate::model::Result;

/// Tells one version of a file from the next, also within one tick of the clock.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FileStat {
    inode: u64,
    size: u64,
    modified: (i64, i64),
}

impl FileStat {
    pub fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        let modified = (file.mtime(), file.mtime_nsec());
        Some(Self { inode: file.ino(), size: file.size(), modified })
    }
}

/// A value that is loaded again when its file is replaced.
pub(super) struct CachedFile<T>(Mutex<Option<(FileStat, Arc<T>)>>);

impl<T> CachedFile<T> {
    pub fn new() -> Self {
        Self(Mutex::new(None))
    }

    /// What was loaded last, which may be stale.
    pub fn peek(&self) -> Option<Arc<T>> {
        lock(&self.0).as_ref().map(|(_, value)| value.clone())
    }

    pub fn get(
        &self,
        stat: Option<FileStat>,
        load: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<Arc<T>>> {
        let mut held = lock(&self.0);
        if held.as_ref().map(|(stat, _)| *stat) != stat {
            *held = stat.zip(load()?.map(Arc::new));
        }
        Ok(held.as_ref().map(|(_, value)| value.clone()))
    }
}

/// Every value locked here is whole between statements, so a panic elsewhere cannot spoil it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
