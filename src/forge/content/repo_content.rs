//! The handle through which an interface reads git data.

use crate::{
    concurrency::Cancel,
    forge::Repo,
    git::{Objects, Reader},
    model::Result,
};

/// One repository's git data, for one request. Having one means that OBJECTS:RO was checked.
///
/// Each method picks the lane for its work, and stops when the request is cancelled. Moving work to
/// a blocking thread costs more than most reads do, so a method does all its steps in one read.
#[derive(Clone)]
pub struct RepoContent {
    repo: Repo,
    pub(super) objects: Objects,
    pub(super) cancel: Cancel,
}

impl Repo {
    /// The git data, for a caller who may read it.
    pub fn content(&self, cancel: &Cancel) -> Result<RepoContent> {
        Ok(RepoContent { objects: self.objects()?, repo: self.clone(), cancel: cancel.clone() })
    }
}

impl RepoContent {
    pub fn repo(&self) -> &Repo {
        &self.repo
    }

    pub(super) async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.objects.read(&self.cancel, work).await
    }

    /// For work that grows with the history, a diff or a file.
    pub(super) async fn read_heavy<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.objects.read_heavy(&self.cancel, work).await
    }

    pub(super) async fn read_heavy_if<T: Send + 'static>(
        &self,
        is_heavy: bool,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if is_heavy { self.read_heavy(work).await } else { self.read(work).await }
    }
}
