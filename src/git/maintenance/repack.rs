//! Keeping a repository quick to read and to clone. No object is ever dropped, so it is safe beside
//! pushes, and for forks that share the files.

use std::{fs, io, path::Path};

use crate::{
    git::{
        Repository,
        disk::{self, blocking, if_present},
    },
    model::{Result, WithPath},
};

const MAX_PACKS: usize = 8;
/// Of the 256 that loose objects are spread over. This many are in use at about 250 objects.
const MAX_LOOSE_FOLDERS: usize = 160;

fn needs_repack(objects: &Path) -> io::Result<bool> {
    let files = disk::names(&objects.join("pack"))?;
    let count = |ending| files.iter().filter(|name| name.ends_with(ending)).count();
    let lacks_bitmap = count(".pack") > 0 && count(".bitmap") == 0;
    Ok(lacks_bitmap
        || count(".pack") >= MAX_PACKS
        || disk::loose_folders(objects)?.len() >= MAX_LOOSE_FOLDERS)
}

impl Repository {
    /// Packs refs, rolls small packs up under one bitmap, and extends the commit-graph with its
    /// changed-path filters. Each step costs about as much as has come since the last.
    pub async fn maintain(&self) -> Result<()> {
        let _no_purge = self.block_purges().await?;
        let lock = self.lock().await?;
        self.clear_stale_locks(&lock, &[]).await?;
        self.git().args(["pack-refs", "--all"]).run().await?;
        drop(lock);
        self.clear_garbage().await?;
        let objects = self.path.join("objects");
        if blocking(move || needs_repack(&objects)).await? {
            let repack = ["repack", "-d", "-n", "-q", "--geometric=2", "--write-midx", "-b"];
            self.git().config("pack.threads", "1").args(repack).run().await?;
        }
        if self.extend_graph().await.is_ok() {
            return Ok(());
        }
        // git cannot write over a damaged graph, and all that it holds can be computed again.
        let info = self.path.join("objects/info");
        blocking(move || {
            if_present(fs::remove_file(info.join("commit-graph"))).with_path(&info)?;
            if_present(fs::remove_dir_all(info.join("commit-graphs"))).with_path(&info)
        })
        .await?;
        self.extend_graph().await
    }

    async fn extend_graph(&self) -> Result<()> {
        let graph = ["commit-graph", "write", "--reachable", "--split", "--changed-paths"];
        self.git().args(graph).arg("--no-progress").run().await.map(drop)
    }
}
