//! New objects, held aside until the change that needs them is allowed.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use super::{
    ObjectId, Objects, Repository,
    command::Git,
    disk::{self, blocking},
    staging::Scratch,
};
use crate::model::Result;

/// Dropping it discards the objects.
pub struct Quarantine {
    pub(super) repository: Repository,
    scratch: Scratch,
}

impl Repository {
    pub async fn quarantine(&self) -> Result<Quarantine> {
        let scratch = Scratch::new(&self.storage).await?;
        let quarantine = Quarantine { repository: self.clone(), scratch };
        tokio::fs::create_dir_all(quarantine.folder().join("pack")).await?;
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
        git.run().await.map(drop)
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

    pub(super) fn git(&self) -> Git {
        self.repository.git_writing_to(&self.folder())
    }

    pub(super) fn folder(&self) -> PathBuf {
        self.scratch.path().join("objects")
    }
}

fn move_files(from: &Path, to: &Path) -> io::Result<()> {
    let mut names = disk::names(from)?;
    names.retain(|name| !name.starts_with("tmp_") && !name.ends_with(".keep"));
    // Readers find a pack by its index.
    names.sort_by_key(|name| name.ends_with(".idx"));
    fs::create_dir_all(to)?;
    for name in names {
        disk::sync(&from.join(&name))?;
        fs::rename(from.join(&name), to.join(&name))?;
    }
    disk::sync(to)
}
