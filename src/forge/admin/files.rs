//! The large files that rows name, as backup, check and the move see them.

use super::Admin;
use crate::{
    blobs::Blob,
    model::Result,
    store::{NamedFile, entity::repository},
};

impl Admin {
    pub(super) fn open_file(&self, repo: &repository::Model, named: &NamedFile) -> Result<Blob> {
        self.blobs.open_artifact(repo.rid, named.file, named.size)
    }

    /// Whether a file is missing because it was deleted after its row was read.
    pub(super) async fn was_deleted(
        &self,
        repo: &repository::Model,
        named: &NamedFile,
    ) -> Result<bool> {
        Ok(self.is_being_purged(repo) || !self.database.read().names_file(named.file).await?)
    }

    /// The folder goes before the row.
    pub(super) fn is_being_purged(&self, repo: &repository::Model) -> bool {
        repo.deleted.is_some() && !self.storage.repository(repo.rid).folder().exists()
    }
}

/// How a message names the file.
pub(super) fn describe(named: &NamedFile) -> String {
    match &named.filename {
        Some(filename) => format!("the artifact {filename:?}"),
        None => format!("the LFS object {}", named.sha256),
    }
}
