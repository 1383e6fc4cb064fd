//! The data directory's repositories, and what they share.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use tokio::{sync::Semaphore, time::timeout};

use crate::{
    concurrency::{Claim, KeyedSemaphore, Lanes, Shared, Slot},
    git::{
        Readers,
        process::{
            checks::{check_version, parse_fsck_allow},
            command::Git,
            settings::Settings,
        },
    },
    model::{Error, Limit, Limits, Result, Rid, WithPath},
};

const SLOT_WAIT: Duration = Duration::from_secs(30);
const FETCHES: usize = 8;

#[derive(Clone)]
pub struct Storage(pub(in crate::git) Shared<Parts>);

pub(in crate::git) struct Parts {
    pub repositories: PathBuf,
    /// Imports and syncs wait here, so that slow sources never hold up a push.
    pub fetches: Semaphore,
    pub staging: PathBuf,
    pub settings: Settings,
    pub git_version: (u32, u32),
    pub max_push: u64,
    pub readers: Shared<Readers>,
    /// This process's writers wait here in order, so only the first of them polls the lock file.
    pub writers: KeyedSemaphore<Rid>,
}

impl Storage {
    /// Prepares the directory, which other processes may be using, and checks git.
    pub async fn open(data_dir: &Path, limits: &Limits, fsck_allow: &[String]) -> Result<Self> {
        let root = std::path::absolute(data_dir)?;
        let [repositories, staging, hooks] =
            ["repositories", "staging", "hooks"].map(|name| root.join(name));
        for folder in [&repositories, &staging, &hooks] {
            tokio::fs::create_dir_all(&folder).await.with_path(folder)?;
        }
        let max_time = limits.git_time;
        let mut settings =
            tokio::task::spawn_blocking(move || Settings::install(&hooks, max_time)).await??;
        let version = Git::new(&settings).arg("version").run().await?;
        let git_version = check_version(&String::from_utf8_lossy(&version))?;
        settings.allowed_flaws = parse_fsck_allow(&settings, fsck_allow).await?;
        Ok(Self(Shared::new(Parts {
            repositories,
            fetches: Semaphore::new(FETCHES),
            staging,
            settings,
            git_version,
            max_push: limits.push,
            readers: Shared::new(Readers::new(
                Lanes::new(limits),
                limits.tree_listing,
                limits.output,
            )),
            writers: KeyedSemaphore::new(1),
        })))
    }

    pub fn lanes(&self) -> &Lanes {
        &self.0.readers.lanes
    }

    /// A slot for a git process that a client keeps alive.
    pub(in crate::git) async fn slot(&self, claim: impl Into<Claim>) -> Result<Slot> {
        let busy = "the server is busy with other git transfers; try again later";
        let slot = timeout(SLOT_WAIT, self.lanes().git_processes.acquire(claim)).await;
        slot.map_err(|_| Error::limit(Limit::GitProcesses, busy))
    }
}
