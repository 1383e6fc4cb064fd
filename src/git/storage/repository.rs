//! One bare repository.

use std::{ffi::OsStr, io, path::PathBuf};

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use tokio::io::AsyncRead;
use tokio_util::io::{ReaderStream, StreamReader};

use crate::{
    git::{
        Generation, ObjectId, Objects, Storage,
        process::{command::Git, pipes::Output},
    },
    model::{Client, PurgeCount, Result, Rid},
};

const CHUNK: usize = 64 * 1024;

#[derive(Clone)]
pub struct Repository {
    pub(in crate::git) storage: Storage,
    pub(in crate::git) rid: Rid,
    pub(in crate::git) path: PathBuf,
    /// Whose share of the lanes its work uses.
    pub(in crate::git) client: Client,
    /// As its row said. It chooses the caches.
    pub(in crate::git) purges: PurgeCount,
}

impl Storage {
    pub fn repository(&self, rid: Rid) -> Repository {
        // A rid begins with the time; its end is random.
        let name = format!("{rid}.git");
        let fanout = &name[name.len() - "XX.git".len()..][..2];
        let path = [self.0.repositories.as_os_str(), fanout.as_ref(), name.as_ref()];
        let path = path.join(OsStr::new("/")).into();
        Repository {
            storage: self.clone(),
            rid,
            path,
            client: Client::Server,
            purges: PurgeCount::default(),
        }
    }
}

impl Repository {
    pub fn rid(&self) -> Rid {
        self.rid
    }

    pub fn for_client(self, client: Client) -> Self {
        Self { client, ..self }
    }

    /// Whoever reads objects must say this, or may be given some that were purged.
    pub fn after_purges(self, purges: PurgeCount) -> Self {
        Self { purges, ..self }
    }

    pub fn objects(&self) -> Objects {
        let generation = Generation { rid: self.rid, purges: self.purges };
        Objects::new(self.storage.0.readers.clone(), generation, self.path.clone(), self.client)
    }

    /// The content of a blob too large to hold. If git fails, so does the read.
    pub async fn stream_blob(
        &self,
        id: ObjectId,
    ) -> Result<impl AsyncRead + Send + Unpin + 'static + use<>> {
        self.stream(self.git().args(["cat-file", "blob", &id.to_string()])).await
    }

    /// The output of `git`, which holds a slot until it ends or the reader is dropped.
    pub(in crate::git) async fn stream(
        &self,
        git: Git,
    ) -> Result<impl AsyncRead + Send + Unpin + 'static + use<>> {
        let slot = self.storage.slot(self.client).await?;
        let stall = slot.output.clone();
        let (_, output, mut process) = git.holding(slot).spawn()?;
        let output = Output::new(output, stall, None);
        let end = stream::once(async move {
            let checked = process.wait().await.and_then(|exit| exit.check());
            checked.map(|()| Bytes::new()).map_err(|error| io::Error::other(error.detail()))
        });
        Ok(StreamReader::new(ReaderStream::with_capacity(output, CHUNK).chain(end).boxed()))
    }

    pub(in crate::git) fn git(&self) -> Git {
        Git::new(&self.storage.0.settings).inside(&self.path)
    }
}
