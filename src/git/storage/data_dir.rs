//! The data directory's repositories, and what they share.

use std::{
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use tokio::{sync::Semaphore, time::timeout};

use super::{
    disk::{blocking, if_present},
    staging::Scratch,
};
use crate::{
    concurrency::{Claim, KeyedSemaphore, Lanes, Shared, Slot},
    git::{
        Readers, Repository,
        process::{command::Git, settings::Settings},
        write::fsck,
    },
    model::{Client, Error, Limit, Limits, Result, Rid},
};

/// The first version with `core.fsync`.
const OLDEST_GIT: (u32, u32) = (2, 36);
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
            tokio::fs::create_dir_all(folder).await?;
        }
        let max_time = limits.git_time;
        let mut settings =
            tokio::task::spawn_blocking(move || Settings::install(&hooks, max_time)).await??;
        check_version(&String::from_utf8_lossy(&Git::new(&settings).arg("version").run().await?))?;
        settings.allowed_flaws = fsck::parse_allowed(&settings, fsck_allow).await?;
        Ok(Self(Shared::new(Parts {
            repositories,
            fetches: Semaphore::new(FETCHES),
            staging,
            settings,
            max_push: limits.push,
            readers: Shared::new(Readers::new(
                Lanes::new(limits),
                limits.tree_listing,
                limits.output,
            )),
            writers: KeyedSemaphore::new(1),
        })))
    }

    pub fn repository(&self, rid: Rid) -> Repository {
        // A rid begins with the time; its end is random.
        let name = format!("{rid}.git");
        let shelf = &name[name.len() - "XX.git".len()..][..2];
        let path = [self.0.repositories.as_os_str(), shelf.as_ref(), name.as_ref()];
        let path = path.join(OsStr::new("/")).into();
        Repository { storage: self.clone(), rid, path, client: Client::Server }
    }

    /// Deletes a repository, if it is there. It leaves its place in one step.
    pub async fn remove(&self, rid: Rid) -> Result<()> {
        let path = self.repository(rid).path;
        let scratch = Scratch::new(self).await?;
        blocking(move || {
            let bin = scratch.path().join("removed");
            if_present(fs::rename(path, &bin))?.map_or(Ok(()), |()| fs::remove_dir_all(bin))
        })
        .await?;
        self.0.readers.forget(rid);
        Ok(())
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

fn check_version(output: &str) -> Result<()> {
    let mut numbers = output.trim().trim_start_matches("git version ").split('.').map(str::parse);
    match (numbers.next(), numbers.next()) {
        (Some(Ok(major)), Some(Ok(minor))) if (major, minor) >= OLDEST_GIT => Ok(()),
        _ => Err(Error::internal(format!(
            "spinney needs git {}.{} or later, but found {:?}",
            OLDEST_GIT.0,
            OLDEST_GIT.1,
            output.trim()
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_recent_git_will_do() {
        for version in ["2.36.0\n", "2.39.5 (Apple Git-154)", "2.100.1", "3.0.0"] {
            assert!(check_version(&format!("git version {version}")).is_ok(), "{version}");
        }
        for version in ["2.35.8", "2.4.0", "1.99.0", ""] {
            assert!(check_version(&format!("git version {version}")).is_err(), "{version}");
        }
    }
}
