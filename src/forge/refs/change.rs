//! The values that pass between the steps of the pipeline.

use crate::{
    forge::Repo,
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// A push, a write through the API, or the sync of a fork.
    Caller,
    /// A caller's `merge` that brings in `head` with no resolutions, so `head`'s checks count.
    Merge { head: ObjectId },
    /// A mirror that follows its source.
    Mirror,
}

/// A repository under its write lock. Whoever gets one from the pipeline must hand it back to be
/// settled.
#[must_use]
pub(super) struct LockedRepo {
    pub id: RepoId,
    pub disk: git::Repository,
    pub lock: WriteLock,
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
