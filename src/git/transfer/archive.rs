//! A commit's files as one download, made by `git archive`.

use tokio::io::AsyncRead;

use crate::{
    git::{ObjectId, Repository},
    model::Result,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ArchiveFormat {
    TarGz,
    Zip,
}

impl ArchiveFormat {
    /// Also git's name for the format.
    pub fn extension(self) -> &'static str {
        match self {
            Self::TarGz => "tar.gz",
            Self::Zip => "zip",
        }
    }

    /// What comes before a file name's extension, and the format that the extension names.
    pub fn split(filename: &[u8]) -> Option<(&[u8], Self)> {
        [Self::TarGz, Self::Zip].into_iter().find_map(|format| {
            let stem = filename.strip_suffix(format.extension().as_bytes())?.strip_suffix(b".")?;
            Some((stem, format))
        })
    }
}

impl Repository {
    /// The files of `commit`, inside `folder`.
    pub async fn archive(
        &self,
        commit: ObjectId,
        format: ArchiveFormat,
        folder: &str,
    ) -> Result<impl AsyncRead + Send + Unpin + 'static + use<>> {
        let options = [format!("--format={}", format.extension()), format!("--prefix={folder}/")];
        self.stream(self.git().arg("archive").args(options).arg(commit.to_string())).await
    }
}
