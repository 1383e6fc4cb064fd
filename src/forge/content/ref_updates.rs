//! What a ref update changed, for the payloads of events.

use std::sync::Arc;

use super::{objects::peeled_commit, repo_content::RepoContent};
use crate::{
    git::{Commit, Object, ObjectId, Patch, Reader, RefName, RefUpdate, Tag},
    model::{Page, Result},
};

/// The commits of `git rev-list tip --not excluded...`.
#[derive(Clone)]
pub struct CommitRange {
    tip: ObjectId,
    excluded: Arc<[ObjectId]>,
}

/// A ref update, with the commits that its two ids lead to.
pub struct PeeledUpdate {
    pub name: RefName,
    pub old: Option<Arc<Commit>>,
    pub new: Option<Arc<Commit>>,
    /// The annotated tag that the new id names.
    pub tag: Option<Arc<Tag>>,
}

impl RepoContent {
    /// `old..new`. A new ref has no old commit, so its range ends at `known`, the commits that other
    /// refs reached before. `None` unless the new id leads to a commit, and once an end is purged.
    pub async fn update_range(
        &self,
        update: &RefUpdate,
        known: &Arc<[ObjectId]>,
    ) -> Result<Option<CommitRange>> {
        let (old, new) = self.commit_ids(update).await?;
        let excluded = old.map_or_else(|| known.clone(), |old| Arc::from([old]));
        let Some(tip) = new else { return Ok(None) };
        let ends = Vec::from_iter(update.old.into_iter().chain(excluded.iter().copied()));
        let has_ends = move |git: &Reader| {
            ends.into_iter().try_fold(true, |all, id| Ok(all && git.object(id)?.is_some()))
        };
        Ok(self.read(has_ends).await?.then_some(CommitRange { tip, excluded }))
    }

    pub async fn range_ids(
        &self,
        CommitRange { tip, excluded }: CommitRange,
        skip: usize,
        size: usize,
    ) -> Result<Page<ObjectId>> {
        self.read_heavy(move |git| {
            if excluded.is_empty() {
                return git.log_ids(tip, skip, size);
            }
            let divergence = git.divergence(tip, git, &excluded)?;
            Ok(Page::take(divergence.ahead.iter().copied().skip(skip), size))
        })
        .await
    }

    pub async fn count_range(&self, CommitRange { tip, excluded }: CommitRange) -> Result<u64> {
        self.read_heavy(move |git| match &*excluded {
            [] => Ok(git.count_commits(tip)? as u64),
            excluded => Ok(git.divergence(tip, git, excluded)?.ahead.len() as u64),
        })
        .await
    }

    /// `None` unless both ids lead to commits.
    pub async fn update_diff(&self, update: &RefUpdate, max_bytes: u64) -> Result<Option<Patch>> {
        let (Some(old), Some(new)) = self.commit_ids(update).await? else { return Ok(None) };
        self.diff(Some(old), new, max_bytes).await.map(Some)
    }

    pub async fn peel_updates(&self, updates: Vec<RefUpdate>) -> Result<Vec<PeeledUpdate>> {
        self.read_heavy(move |git| updates.into_iter().map(|it| peel_update(git, it)).collect())
            .await
    }

    /// The old commit and the new, after any tags.
    async fn commit_ids(&self, update: &RefUpdate) -> Result<(Option<ObjectId>, Option<ObjectId>)> {
        let RefUpdate { old, new, .. } = *update;
        let peel = |git: &Reader, id: Option<_>| id.map_or(Ok(None), |id| git.peel_to_commit(id));
        self.read(move |git| Ok((peel(git, old)?, peel(git, new)?))).await
    }
}

fn peel_update(git: &Reader, RefUpdate { name, old, new }: RefUpdate) -> Result<PeeledUpdate> {
    let tag = match new.map_or(Ok(None), |id| git.object(id))? {
        Some(Object::Tag { id, .. }) => Some(git.tag(id)?),
        _ => None,
    };
    let commit = |id: Option<ObjectId>| id.map_or(Ok(None), |id| peeled_commit(git, id));
    Ok(PeeledUpdate { name, old: commit(old)?, new: commit(new)?, tag })
}
