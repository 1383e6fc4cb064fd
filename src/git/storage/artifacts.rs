//! Uploaded files. They lie inside their repository's folder, and so go when it goes.

use std::{
    fs,
    path::{Path, PathBuf},
    pin::pin,
};

use bytes::Bytes;
use futures_util::{Stream, TryStreamExt};
use tokio::io::AsyncWriteExt;

use super::staging::Scratch;
use crate::{
    git::{
        Repository, Storage,
        disk::{self, blocking},
    },
    model::{Result, Rid, WithPath},
};

const FOLDER: &str = "artifacts";

/// A whole, durable file in `staging/`. Dropping it removes it.
pub struct StagedFile(Scratch);

impl StagedFile {
    fn path(&self) -> PathBuf {
        self.0.path().join("upload")
    }
}

impl Storage {
    pub async fn stage_file(
        &self,
        content: impl Stream<Item = Result<Bytes>>,
    ) -> Result<StagedFile> {
        let staged = StagedFile(Scratch::new(self).await?);
        let mut file = tokio::fs::File::create(staged.path()).await.with_path(staged.path())?;
        let mut content = pin!(content);
        while let Some(chunk) = content.try_next().await? {
            file.write_all(&chunk).await?;
        }
        // Only a flush reports that the last write failed.
        file.flush().await?;
        file.sync_all().await?;
        Ok(staged)
    }
}

impl Repository {
    pub fn artifact_path(&self, file: Rid) -> PathBuf {
        self.path.join(FOLDER).join(file.to_string())
    }

    /// Durable once it returns. `staged` stays, since one upload may go to several repositories.
    pub async fn add_artifact(&self, staged: &StagedFile, file: Rid) -> Result<()> {
        let (from, to, folder) = (staged.path(), self.artifact_path(file), self.path.join(FOLDER));
        blocking(move || {
            disk::ensure_folder(&folder)?;
            fs::hard_link(&from, &to).or_else(|_| fs::copy(&from, &to).map(drop)).with_path(&to)?;
            to.ancestors().take(3).try_for_each(disk::sync)
        })
        .await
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
