//! The artifacts of release 0.1, which lie inside their repository's folder until they are moved.

use std::{
    fs,
    path::{Path, PathBuf},
};

use crate::{
    git::{
        Repository,
        disk::{self, blocking},
    },
    model::{Result, Rid, WithPath},
};

impl Repository {
    pub fn artifact_path(&self, file: Rid) -> PathBuf {
        self.path.join("artifacts").join(file.to_string())
    }

    /// Does nothing if it is gone already.
    pub async fn remove_artifact(&self, file: Rid) -> Result<()> {
        let path = self.artifact_path(file);
        blocking(move || {
            let removed = disk::if_present(fs::remove_file(&path)).with_path(&path)?;
            removed.and(Path::parent(&path)).map_or(Ok(()), disk::sync)
        })
        .await
    }
}
