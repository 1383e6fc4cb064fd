//! The values that pass between the steps of the pipeline.

use serde::{Deserialize, Serialize};

use crate::{
    forge::{Repo, events::Push},
    git::{self, ObjectId, Objects, Reader, RefUpdate, WriteLock},
    model::{RepoId, Result},
};

/// A request to move refs.
pub(super) struct RefChange<'a> {
    /// With the caller who asks.
    pub repo: &'a Repo,
    pub origin: Origin,
    pub updates: &'a [RefUpdate],
    /// From `git push --push-option`.
    pub options: &'a [String],
    /// Includes the new objects, also while they are in quarantine.
    pub objects: &'a Objects,
}

impl RefChange<'_> {
    pub fn rename(&self) -> Option<Rename> {
        let (Origin::Rename, [creation, deletion]) = (self.origin, self.updates) else {
            return None;
        };
        Some(Rename { creation: creation.clone(), deletion: deletion.clone() })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// A push, a write through the API, or the sync of a fork.
    Caller,
    /// A caller's `merge` that brings in `head` with no resolutions, so `head`'s checks count.
    Merge { head: ObjectId, from_other_repo: bool },
    /// A caller's rename of a branch. The updates are the new name's and then the old one's.
    Rename,
    /// A mirror that follows its source.
    Mirror,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Rename {
    pub creation: RefUpdate,
    pub deletion: RefUpdate,
}

/// An admitted change, as it is stored until it is settled. Fields may only be added, with defaults.
#[derive(Serialize, Deserialize)]
pub(super) struct Intent {
    #[serde(flatten)]
    pub push: Push,
    #[serde(default)]
    pub rename: Option<Rename>,
}

/// A repository under its write lock. Whoever gets one from the pipeline must hand it back to be
/// settled.
#[must_use]
pub(super) struct LockedRepo {
    pub id: RepoId,
    pub disk: git::Repository,
    pub lock: WriteLock,
}

impl LockedRepo {
    /// All or none, and durably.
    pub async fn move_refs(&self, updates: &[RefUpdate]) -> Result<()> {
        self.disk.update_refs(&self.lock, updates).await?;
        self.disk.make_durable(&self.lock, updates).await
    }
}

/// Those of `updates` that change something, and whose ref is now at the id that `side` picks.
pub(super) fn currently_at(
    git: &Reader,
    updates: Vec<RefUpdate>,
    side: impl Fn(&RefUpdate) -> Option<ObjectId>,
) -> Result<Vec<RefUpdate>> {
    let mut kept = Vec::new();
    for update in updates {
        let current = git.reference(&update.name)?.map(|found| found.target);
        if update.old != update.new && current == side(&update) {
            kept.push(update);
        }
    }
    Ok(kept)
}
