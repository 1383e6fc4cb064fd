//! Archives of a revision.

use std::time::Duration;

use tokio::io::{self, AsyncRead};

use crate::{
    concurrency::Cancel,
    forge::Repo,
    git::{ArchiveFormat, ByteSlice, ObjectId, Reader},
    model::{Error, Result},
};

/// The longest name, in bytes, that common file systems take.
const NAME_MAX: usize = 255;
/// How long a client waits while an archive is made only to learn its size.
const MEASURING_TIME: Duration = Duration::from_secs(5);

/// An archive that git can make. It is never stored.
pub struct Archive {
    pub commit: ObjectId,
    pub format: ArchiveFormat,
    /// The one folder that holds its files.
    pub folder: String,
    repo: Repo,
}

impl Archive {
    pub fn filename(&self) -> String {
        let extension = format!(".{}", self.format.extension());
        [truncated(&self.folder, NAME_MAX - extension.len()), &extension].concat()
    }

    /// Starts git, which gives the same bytes each time. Dropping the reader stops it.
    pub async fn open(&self) -> Result<impl AsyncRead + Send + Unpin + use<>> {
        self.repo.disk().archive(self.commit, self.format, &self.folder).await
    }

    /// Its size, unless making it takes too long.
    pub async fn measure(&self) -> Result<Option<u64>> {
        let count = async { Ok(io::copy(&mut self.open().await?, &mut io::sink()).await?) };
        tokio::time::timeout(MEASURING_TIME, count).await.ok().transpose()
    }
}

impl Repo {
    /// The archive that `{ref}.tar.gz` or `{ref}.zip` names.
    pub async fn archive(&self, name: &[u8]) -> Result<Archive> {
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        let content = self.content(&cancel)?;
        let (revision, format) = ArchiveFormat::split(name)
            .ok_or_else(|| Error::not_found(".tar.gz or .zip archive"))?;
        let folder = truncated(&format!("{}-{}", self.name, label(revision)), NAME_MAX).to_owned();
        let revision = revision.to_vec();
        let resolve = move |git: &Reader| match git.split_revision(&revision)? {
            Some((id, [])) => git.peel_to_commit(id),
            _ => Ok(None),
        };
        let commit = content.read(resolve).await?;
        let commit = commit.ok_or_else(|| Error::not_found("reference"))?;
        content.read_heavy(move |git| git.require_bounded(commit)).await?;
        Ok(Archive { commit, format, folder, repo: self.clone() })
    }
}

/// A revision as part of a file's name.
fn label(revision: &[u8]) -> String {
    let plain = |c: char| if c.is_alphanumeric() || "._+".contains(c) { c } else { '-' };
    revision.chars().map(plain).collect()
}

fn truncated(name: &str, max_bytes: usize) -> &str {
    &name[..name.floor_char_boundary(max_bytes)]
}
