//! Archives of a revision.

use std::pin::Pin;

use tokio::io::AsyncRead;

use super::Repo;
use crate::{
    git::{ArchiveFormat, ByteSlice, Cancel, ObjectId, Reader},
    model::{Error, Result},
};

/// How many characters of the revision go into the folder's name, so that it can be unpacked.
const LABEL_LENGTH: usize = 40;

/// An archive that git is writing. Dropping it stops git.
pub struct Archive {
    pub commit: ObjectId,
    pub format: ArchiveFormat,
    pub filename: String,
    pub content: Pin<Box<dyn AsyncRead + Send>>,
}

impl Repo {
    /// The archive that `{ref}.tar.gz` or `{ref}.zip` names.
    pub async fn archive(&self, name: &[u8]) -> Result<Archive> {
        let objects = self.objects()?;
        let (revision, format) = ArchiveFormat::split(name)
            .ok_or_else(|| Error::not_found(".tar.gz or .zip archive"))?;
        let folder = format!("{}-{}", self.name, label(revision));
        let revision = revision.to_vec();
        let resolve = move |git: &Reader| match git.split_revision(&revision)? {
            Some((id, [])) => git.peel_to_commit(id),
            _ => Ok(None),
        };
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        let commit = objects.read(&cancel, resolve).await?;
        let commit = commit.ok_or_else(|| Error::not_found("reference"))?;
        objects.read_heavy(&cancel, move |git| git.require_bounded(commit)).await?;
        let content = Box::pin(self.disk().archive(commit, format, &folder).await?);
        Ok(Archive {
            commit,
            format,
            filename: format!("{folder}.{}", format.extension()),
            content,
        })
    }
}

/// A revision as part of a file's name.
fn label(revision: &[u8]) -> String {
    let plain = |c: char| if c.is_alphanumeric() || "._+".contains(c) { c } else { '-' };
    revision.chars().take(LABEL_LENGTH).map(plain).collect()
}
