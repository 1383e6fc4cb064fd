//! New objects, held aside until the change that needs them is allowed.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use crate::{
    concurrency::Slot,
    git::{
        Exit, ObjectId, Objects, Repository,
        disk::{self, blocking, if_present},
        process::{command::Git, fsck},
        storage::staging::Scratch,
    },
    model::{Result, WithPath},
};

/// For one merge or patch. A few small objects can describe files and trees of any size.
const MAX_MEMORY: u64 = 512 << 20;

/// Dropping it discards the objects.
pub struct Quarantine {
    pub(in crate::git) repository: Repository,
    scratch: Scratch,
}

impl Repository {
    pub async fn quarantine(&self) -> Result<Quarantine> {
        let scratch = Scratch::new(&self.storage).await?;
        let quarantine = Quarantine { repository: self.clone(), scratch };
        let packs = quarantine.folder().join("pack");
        tokio::fs::create_dir_all(&packs).await.with_path(&packs)?;
        Ok(quarantine)
    }

    /// git that reads this repository's objects, and puts new ones in `objects`.
    pub(super) fn git_writing_to(&self, objects: &Path) -> Git {
        self.git()
            .env("GIT_OBJECT_DIRECTORY", objects)
            // Relative, because a colon in the data directory's path would split this list.
            .env("GIT_ALTERNATE_OBJECT_DIRECTORIES", "objects")
    }
}

impl Quarantine {
    /// Copies the part of a commit's history that the repository lacks. No ref moves.
    pub async fn fetch(&self, source: &Repository, commit: ObjectId) -> Result<()> {
        let git = self
            .git()
            .args(["fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--"])
            .arg(&source.path)
            .arg(commit.to_string());
        let (exit, _) = git.attempt(&[]).await?;
        fsck::check(&exit, "branch", "git refuses the source's history")
    }

    /// The repository's objects together with the new ones.
    pub fn objects(&self) -> Objects {
        self.repository.objects().with_quarantine(self.folder())
    }

    /// Moves the objects into the repository, durably.
    pub async fn accept(self) -> Result<()> {
        blocking(move || {
            let (from, to) = (self.folder(), self.repository.path.join("objects"));
            for folder in disk::loose_folders(&from)?.iter().map(String::as_str).chain(["pack"]) {
                move_files(&from.join(folder), &to.join(folder))?;
            }
            disk::sync(&to)
        })
        .await
    }

    pub(in crate::git) async fn is_empty(&self) -> Result<bool> {
        let folder = self.folder();
        blocking(move || {
            Ok(disk::loose_folders(&folder)?.is_empty()
                && disk::names(&folder.join("pack"))?.is_empty())
        })
        .await
    }

    pub(in crate::git) fn git(&self) -> Git {
        self.repository.git_writing_to(&self.folder())
    }

    /// Runs a git whose work grows with users' content: on the client's share of the lane of heavy
    /// reads, and with its memory and its output bounded.
    pub(in crate::git) async fn run_heavy(
        &self,
        git: Git,
        input: &[u8],
    ) -> Result<(Exit, Vec<u8>)> {
        let git = git.holding(self.heavy_slot().await).max_memory(MAX_MEMORY);
        git.attempt_within(input, self.repository.storage.0.readers.max_output).await
    }

    pub(super) async fn heavy_slot(&self) -> Slot {
        self.repository.storage.lanes().heavy_reads.acquire(self.repository.client).await
    }

    pub(in crate::git) fn folder(&self) -> PathBuf {
        self.file("objects")
    }

    /// A place for a temporary file, which goes when the quarantine does.
    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }
}

fn move_files(from: &Path, to: &Path) -> io::Result<()> {
    let mut names = disk::names(from)?;
    names.retain(|name| !name.starts_with("tmp_") && !name.ends_with(".keep"));
    // Readers find a pack by its index.
    names.sort_by_key(|name| name.ends_with(".idx"));
    for name in names {
        disk::sync(&from.join(&name))?;
        move_file(from, to, &name)?;
    }
    // If the folder is gone again, its objects are in a pack.
    if_present(disk::sync(to)).map(drop)
}

/// Makes `to` if need be, and again if a repack removes it, as it does every folder it finds empty.
fn move_file(from: &Path, to: &Path, name: &str) -> io::Result<()> {
    const ATTEMPTS: usize = 10;
    let rename = || fs::rename(from.join(name), to.join(name)).with_path(to);
    for _ in 1..ATTEMPTS {
        if if_present(rename())?.is_some() {
            return Ok(());
        }
        disk::ensure_folder(to)?;
    }
    rename()
}

#[cfg(test)]
mod tests {
    use std::{
        sync::atomic::{AtomicBool, Ordering::Relaxed},
        thread,
    };

    use super::*;

    #[test]
    fn objects_arrive_though_a_repack_removes_their_empty_folder() {
        for _ in 0..100 {
            let home = tempfile::tempdir().unwrap();
            let [from, to] = ["from", "to"].map(|name| home.path().join(name));
            fs::create_dir(&from).unwrap();
            fs::write(from.join("object"), "content").unwrap();
            let is_over = AtomicBool::new(false);
            let moved = thread::scope(|scope| {
                scope.spawn(|| {
                    while !is_over.load(Relaxed) && fs::remove_dir(&to).is_err() {
                        thread::yield_now();
                    }
                });
                let moved = move_files(&from, &to);
                is_over.store(true, Relaxed);
                moved
            });
            moved.unwrap();
            assert_eq!(fs::read(to.join("object")).unwrap(), b"content");
        }
    }
}
