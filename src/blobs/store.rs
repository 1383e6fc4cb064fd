//! Writing and removing the files of one store.

use std::{
    io::ErrorKind,
    path::{Path, PathBuf},
    sync::Arc,
};

use bytes::Bytes;
use futures_util::{FutureExt, stream::BoxStream};
use object_store::{
    GetOptions, GetResult, ObjectStore, ObjectStoreExt, local::LocalFileSystem, path::Path as Key,
};
use tokio::fs;

use super::{
    failure::if_found,
    location::BlobLocation,
    parts::{Part, Parts, Spool},
    s3,
    upload::Multipart,
};
use crate::{
    boxed,
    model::{Result, Rid, WithPath},
};

/// In the data folder, and in a backup.
pub const BLOBS_FOLDER: &str = "blobs";

/// Cheap to clone.
#[derive(Clone)]
pub struct BlobStore {
    client: Arc<dyn ObjectStore>,
    location: BlobLocation,
    data_dir: PathBuf,
    spool: Option<Spool>,
}

impl BlobStore {
    /// Without `may_use_role`, a store on S3 needs keys in the environment.
    pub fn open(location: &BlobLocation, data_dir: &Path, may_use_role: bool) -> Result<Self> {
        let (client, spool): (Arc<dyn ObjectStore>, _) = match location {
            BlobLocation::DataFolder => {
                let folder = LocalFileSystem::new_with_prefix(data_dir);
                (Arc::new(folder.map_err(|it| location.failure(it))?.with_fsync(true)), None)
            }
            BlobLocation::S3 { bucket, .. } => {
                (Arc::new(s3::client(bucket, may_use_role)?), Some(Spool::new(data_dir.into())))
            }
        };
        Ok(Self { client, location: location.clone(), data_dir: data_dir.into(), spool })
    }

    pub fn location(&self) -> &BlobLocation {
        &self.location
    }

    /// Where `file` lies in a data folder, and in a backup.
    pub fn local_path(file: Rid) -> PathBuf {
        Path::new(BLOBS_FOLDER).join(sharded(file))
    }

    /// The file appears whole and durable, or not at all.
    pub async fn write(&self, file: Rid, content: BoxStream<'_, Result<Bytes>>) -> Result<()> {
        let (key, mut parts) = (self.key(file), Parts::new(content, self.spool.clone()));
        let first = parts.next().await?;
        if parts.has_ended() {
            let Part { bytes, memory: _memory } = first;
            let (length, request) = (bytes.len(), self.client.put(&key, bytes.into()));
            return self.location.answer(length, request).await.map(drop);
        }
        let upload = self.location.answer(0, self.client.put_multipart(&key)).await?;
        Multipart::new(upload).send(&self.location, first, parts).await
    }

    /// Does nothing if it is gone already.
    #[boxed]
    pub async fn remove(&self, file: Rid) -> Result<()> {
        if self.location == BlobLocation::DataFolder {
            return remove_durably(&self.data_dir.join(Self::local_path(file))).await;
        }
        let key = self.key(file);
        self.location.answer(0, self.client.delete(&key).map(if_found)).await.map(drop)
    }

    #[boxed]
    pub(super) async fn get(&self, file: Rid, options: GetOptions) -> Result<Option<GetResult>> {
        let key = self.key(file);
        self.location.answer(0, self.client.get_opts(&key, options).map(if_found)).await
    }

    fn key(&self, file: Rid) -> Key {
        let prefix = match &self.location {
            BlobLocation::DataFolder => BLOBS_FOLDER,
            BlobLocation::S3 { prefix, .. } => prefix,
        };
        Key::from(format!("{prefix}/{}", sharded(file)))
    }
}

/// A rid begins with the time; its end is random.
fn sharded(file: Rid) -> String {
    let name = file.to_string();
    format!("{}/{name}", &name[name.len() - 2..])
}

/// `object_store` syncs no removal, and cannot name the `FILE#1` that it leaves in a crash.
async fn remove_durably(path: &Path) -> Result<()> {
    let mut unfinished = path.as_os_str().to_owned();
    unfinished.push("#1");
    for path in [path, Path::new(&unfinished)] {
        match fs::remove_file(path).await {
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            removed => removed.with_path(path)?,
        }
        fs::File::open(path.parent().unwrap_or(path)).await?.sync_all().await?;
    }
    Ok(())
}
