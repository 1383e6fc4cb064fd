//! Where a store is, and the record of which one holds an installation's files.

use std::{
    fmt,
    fs::File,
    io::{ErrorKind, Write},
    path::Path,
    str::FromStr,
};

use tempfile::NamedTempFile;

use crate::model::{Error, Result, WithPath};

const DATA_FOLDER: &str = "data";
/// A file in the data folder, written before the first large file is.
const RECORD: &str = "blob-store-in-use";

/// `data`, or `s3://BUCKET/PREFIX`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum BlobLocation {
    DataFolder,
    S3 { bucket: String, prefix: String },
}

impl BlobLocation {
    /// `None` if this installation has never stored a file.
    pub async fn recorded(data_dir: &Path) -> Result<Option<Self>> {
        let path = data_dir.join(RECORD);
        let text = match tokio::fs::read_to_string(&path).await {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.with_path(&path)?,
        };
        text.trim().parse().map(Some).map_err(|error| Error::internal_with(path.display(), error))
    }

    /// Records, durably and in one step, that the installation's files are here.
    pub async fn record(&self, data_dir: &Path) -> Result<()> {
        let (folder, location) = (data_dir.to_owned(), self.clone());
        let write = move || {
            let mut file = NamedTempFile::new_in(&folder)?;
            writeln!(file, "{location}")?;
            file.as_file().sync_all()?;
            file.persist(folder.join(RECORD))?;
            File::open(&folder)?.sync_all()
        };
        Ok(tokio::task::spawn_blocking(write).await?.with_path(data_dir.join(RECORD))?)
    }
}

impl FromStr for BlobLocation {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == DATA_FOLDER {
            return Ok(Self::DataFolder);
        }
        let rest = text.strip_prefix("s3://").ok_or("expected `data` or s3://BUCKET/PREFIX")?;
        let rest = rest.trim_end_matches('/');
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        if rest
            .split('/')
            .any(|name| matches!(name, "" | "." | "..") || !name.chars().all(is_plain))
        {
            return Err(
                "a bucket, and each part of a prefix, is letters, digits, `-`, `.` and `_`",
            );
        }
        let (bucket, prefix) = rest.split_once('/').unwrap_or((rest, ""));
        Ok(Self::S3 { bucket: bucket.to_owned(), prefix: prefix.to_owned() })
    }
}

impl fmt::Display for BlobLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DataFolder => f.write_str(DATA_FOLDER),
            Self::S3 { bucket, prefix } if prefix.is_empty() => write!(f, "s3://{bucket}"),
            Self::S3 { bucket, prefix } => write!(f, "s3://{bucket}/{prefix}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_location_has_one_spelling() {
        for (text, spelling) in [("data", "data"), ("s3://b/", "s3://b"), ("s3://b/p/", "s3://b/p")]
        {
            assert_eq!(text.parse::<BlobLocation>().unwrap().to_string(), spelling);
        }
        for text in ["", "/srv", "s3://", "s3:///p", "s3://b//p", "s3://b/..", "s3://key@b"] {
            assert!(text.parse::<BlobLocation>().is_err(), "{text}");
        }
    }
}
