//! Anything new is built aside and renamed into place.

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::Path,
    time::Duration,
};

use tempfile::TempDir;
use tokio::runtime::Handle;

use crate::{
    git::{
        Repository, Storage,
        disk::{self, blocking},
    },
    model::{Client, PurgeCount, Result, Rid, WithPath},
};

const CONFIG: &str = "[core]\n\trepositoryformatversion = 0\n\tfilemode = true\n\tbare = true\n";

/// A folder in `staging/`, removed on drop. One whose `lock` file is not locked was left by a
/// process that died.
pub(in crate::git) struct Scratch {
    path: Box<Path>,
    held: Option<(TempDir, File)>,
}

impl Scratch {
    pub async fn new(storage: &Storage) -> Result<Self> {
        let staging = storage.0.staging.clone();
        blocking(move || {
            let folder = tempfile::Builder::new().prefix("work-").tempdir_in(staging)?;
            let lock = File::create(folder.path().join("lock")).with_path(folder.path())?;
            lock.lock()?;
            Ok(Self { path: folder.path().into(), held: Some((folder, lock)) })
        })
        .await
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Ok(runtime) = Handle::try_current() {
            let held = self.held.take();
            runtime.spawn_blocking(move || drop(held));
        }
    }
}

/// Whether a folder in `staging/` has lost its maker, who takes the lock before adding anything.
fn is_abandoned(folder: &Path) -> io::Result<bool> {
    let is_used = disk::names(folder)?.len() > 1;
    let is_old = disk::age(folder) > Some(Duration::from_mins(1));
    let lock = disk::if_present(File::options().append(true).open(folder.join("lock")))
        .with_path(folder)?;
    Ok(lock.map_or(is_old, |lock| (is_used || is_old) && lock.try_lock().is_ok()))
}

/// A repository that nobody else can see yet. Dropping it removes it.
pub struct Staged {
    repository: Repository,
    scratch: Scratch,
}

impl Storage {
    /// Deletes a repository, if it is there. It leaves its place in one step.
    pub async fn remove(&self, rid: Rid) -> Result<()> {
        let path = self.repository(rid).path;
        let scratch = Scratch::new(self).await?;
        blocking(move || {
            let removed = scratch.path().join("removed");
            disk::if_present(fs::rename(&path, &removed))
                .with_path(&path)?
                .map_or(Ok(()), |()| fs::remove_dir_all(&removed).with_path(&removed))
        })
        .await?;
        self.0.readers.forget(rid);
        Ok(())
    }

    /// Removes what processes that died were building.
    pub async fn sweep_staging(&self) -> Result<()> {
        let staging = self.0.staging.clone();
        blocking(move || {
            for folder in disk::names(&staging)?.iter().map(|name| staging.join(name)) {
                if folder.is_dir() && is_abandoned(&folder)? {
                    disk::if_present(fs::remove_dir_all(&folder)).with_path(&folder)?;
                }
            }
            Ok(())
        })
        .await
    }

    /// An empty repository with this content in its HEAD file.
    pub(in crate::git) async fn stage(&self, head: Vec<u8>) -> Result<Staged> {
        let scratch = Scratch::new(self).await?;
        let path = scratch.path().join("new.git");
        let repository = Repository {
            storage: self.clone(),
            rid: Rid::generate(),
            path,
            client: Client::Server,
            purges: PurgeCount::default(),
        };
        blocking(move || {
            let path = &repository.path;
            for folder in ["objects/info", "objects/pack", "refs/heads", "refs/tags"] {
                fs::create_dir_all(path.join(folder)).with_path(path)?;
            }
            fs::write(path.join("config"), CONFIG).with_path(path)?;
            fs::write(path.join("HEAD"), head).with_path(path)?;
            Ok(Staged { repository, scratch })
        })
        .await
    }
}

impl Staged {
    /// The repository, under a throwaway rid.
    pub fn repository(&self) -> Repository {
        self.repository.clone()
    }

    /// Moves it into place for good. A repository that is already there stays if it has refs, so
    /// a job that runs twice loses nothing.
    pub async fn install(self, rid: Rid) -> Result<()> {
        let target = self.repository.storage.repository(rid);
        let (from, to) = (self.repository.path.clone(), target.path.clone());
        let placed = blocking(move || {
            disk::sync_tree(&from)?;
            place(&from, &to)
        });
        if placed.await? {
            return Ok(());
        }
        let lock = target.lock().await?;
        if !target.git().args(["for-each-ref", "--count=1"]).run().await?.is_empty() {
            return Ok(());
        }
        blocking(move || {
            fs::rename(&target.path, self.scratch.path().join("old.git"))
                .with_path(&target.path)?;
            place(&self.repository.path, &target.path)?;
            target.storage.0.readers.forget(rid);
            drop(lock);
            Ok(())
        })
        .await
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        self.repository.storage.0.readers.forget(self.repository.rid);
    }
}

/// Renames durably. False if the place is taken.
fn place(from: &Path, to: &Path) -> io::Result<bool> {
    fs::create_dir_all(to.parent().ok_or(ErrorKind::InvalidInput)?).with_path(to)?;
    match fs::rename(from, to) {
        Ok(()) => to.ancestors().skip(1).take(2).try_for_each(disk::sync).map(|()| true),
        Err(error) => match error.kind() {
            ErrorKind::DirectoryNotEmpty | ErrorKind::AlreadyExists => Ok(false),
            _ => Err(error).with_path(to),
        },
    }
}
