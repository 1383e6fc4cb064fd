//! What a crash leaves in a repository, and whether it is whole.

use std::{
    ffi::OsStr,
    fs, io,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    time::Duration,
};

use crate::{
    git::{
        ByteSlice, RefUpdate, Repository, Storage, WriteLock,
        disk::{self, age, blocking, if_present},
        process::fsck,
    },
    model::{Result, Rid, WithPath},
};

/// How long a git that outlived its server may need to finish with a ref.
const REF_LOCK_LIFE: Duration = Duration::from_secs(10);
/// Longer than any push or repack goes without touching its files.
const GARBAGE_EXPIRY: Duration = Duration::from_hours(24);

/// The temporary files and locks of pushes, repacks and commit-graphs, once they are old.
fn clear_garbage(objects: &Path) -> io::Result<()> {
    for folder in ["", "pack", "info/commit-graphs"].map(|name| objects.join(name)) {
        let is_temporary = |name: &String| {
            name.starts_with("tmp_") || name.starts_with(".tmp-") || name.ends_with(".lock")
        };
        for name in disk::names(&folder)?.into_iter().filter(is_temporary) {
            let path = folder.join(name);
            if age(&path) > Some(GARBAGE_EXPIRY) {
                if_present(if path.is_dir() {
                    fs::remove_dir_all(&path)
                } else {
                    fs::remove_file(&path)
                })
                .with_path(&path)?;
            }
        }
    }
    Ok(())
}

impl Repository {
    pub fn folder(&self) -> &Path {
        &self.path
    }

    /// Every living writer of refs, on any node, holds `lock`. So one of git's own lock files that
    /// stays while we hold it was left by a crash, and would refuse these updates for ever.
    pub async fn clear_stale_locks(&self, lock: &WriteLock, updates: &[RefUpdate]) -> Result<()> {
        let held = lock.extend(self)?;
        let refs = updates.iter().filter(|update| update.name.check().is_ok());
        let names = refs.map(|update| [update.name.as_bytes(), b".lock"].concat());
        let files =
            names.chain(["HEAD.lock", "packed-refs.lock", "packed-refs.new"].map(Vec::from));
        let files: Vec<_> = files.map(|name| self.path.join(OsStr::from_bytes(&name))).collect();
        blocking(move || {
            let _held = held;
            for file in files {
                let Some(age) = age(&file) else { continue };
                std::thread::sleep(REF_LOCK_LIFE.saturating_sub(age));
                tracing::warn!(file = %file.display(), "removing a lock that a crash left");
                if_present(fs::remove_file(&file)).with_path(&file)?;
            }
            Ok(())
        })
        .await
    }

    pub(super) async fn clear_garbage(&self) -> Result<()> {
        let objects = self.path.join("objects");
        blocking(move || clear_garbage(&objects)).await
    }

    /// What git says, if it finds the repository damaged.
    pub async fn fsck(&self) -> Result<Option<String>> {
        let git = self.git().env("GIT_REF_PARANOIA", "1");
        let (exit, said) =
            git.args(["fsck", "--no-dangling", "--no-progress"]).attempt(&[]).await?;
        let said = format!("{}{}", exit.stderr, String::from_utf8_lossy(&said));
        Ok((!exit.success).then(|| {
            let advice = fsck::advice(&said);
            let lines = said.lines().take(10).chain(advice.as_deref());
            lines.map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n")
        }))
    }
}

impl Storage {
    /// Every folder that lies where a repository would, and the rid that its name holds.
    pub async fn folders(&self) -> Result<Vec<(PathBuf, Option<Rid>)>> {
        let root = self.0.repositories.clone();
        blocking(move || {
            let mut folders = Vec::new();
            for fanout in
                disk::names(&root)?.iter().map(|name| root.join(name)).filter(|it| it.is_dir())
            {
                folders.extend(disk::names(&fanout)?.iter().map(|name| {
                    (fanout.join(name), name.strip_suffix(".git").and_then(|rid| rid.parse().ok()))
                }));
            }
            Ok(folders)
        })
        .await
    }
}
