//! Logs, blame and comparisons.

use std::sync::Arc;

use super::{
    repo_content::RepoContent,
    revisions::{or_head, split_ref_and_path},
};
use crate::{
    git::{BlameRange, Commit, Divergence, Entry, LogFilter, ObjectId, Reader, Wanted},
    model::{Error, Page, Result},
};

/// A log that is pinned to a commit, so that its pages agree while the branch moves.
#[derive(Clone)]
pub struct Log {
    pub tip: ObjectId,
    pub filter: LogFilter,
}

/// Where [`RepoContent::unfiltered_log`] begins.
pub enum LogStart {
    /// A commit, or a tag of one.
    Object(ObjectId),
    /// `{ref}/{path}`, whose path is ignored. HEAD if it is empty.
    RefAndPath(Vec<u8>),
}

impl RepoContent {
    /// Pins the log of `from`, or else of HEAD. `None` while there are no commits.
    pub async fn resolve_log(
        &self,
        from: Option<String>,
        filter: LogFilter,
    ) -> Result<Option<Log>> {
        self.read(move |git| {
            let (tip, filter) = (git.log_tip(from.as_deref())?, git.with_mailmap(filter)?);
            Ok(tip.map(|tip| Log { tip, filter }))
        })
        .await
    }

    pub async fn log_ids(&self, log: Log, skip: usize, size: usize) -> Result<Page<ObjectId>> {
        self.objects.log_ids(&self.cancel, (log.tip, log.filter), skip, size).await
    }

    /// Like [`Self::log_ids`], with each commit whole.
    pub async fn log(&self, log: Log, skip: usize, size: usize) -> Result<Page<Arc<Commit>>> {
        self.objects.log(&self.cancel, (log.tip, log.filter), skip, size).await
    }

    pub async fn count_log(&self, log: Log) -> Result<u64> {
        Ok(self.objects.count_log(&self.cancel, (log.tip, log.filter)).await? as u64)
    }

    /// The commit that `start` leads to, and a page of its log. `None` if no revision is named and
    /// the default branch does not exist.
    pub async fn unfiltered_log(
        &self,
        start: LogStart,
        skip: usize,
        size: usize,
    ) -> Result<Option<(ObjectId, Page<Arc<Commit>>)>> {
        self.read_heavy(move |git| {
            let tip = match start {
                LogStart::Object(id) => id,
                LogStart::RefAndPath(name) if name.is_empty() && git.head()?.is_none() => {
                    return Ok(None);
                }
                LogStart::RefAndPath(name) => split_ref_and_path(git, &name, Wanted::Commitish)?.0,
            };
            let tip = git.peel_to_commit(tip)?.ok_or_else(|| Error::not_found("commit"))?;
            Ok(Some((tip, git.log(tip, skip, size)?)))
        })
        .await
    }

    /// As `git log -1 -- path`. One walk answers for all the entries of a tree.
    pub async fn last_commit(&self, entry: &Entry) -> Result<Option<ObjectId>> {
        self.objects.last_commit(&self.cancel, entry).await
    }

    /// `None` if `revspec`, or else HEAD, has no such file.
    pub async fn blame(
        &self,
        revspec: Option<String>,
        path: String,
    ) -> Result<Option<Arc<Vec<BlameRange>>>> {
        self.read_heavy(move |git| match git.resolve_commit(or_head(revspec.as_deref()))? {
            Some(commit) => git.blame(commit, path.as_bytes()),
            None => Ok(None),
        })
        .await
    }

    /// `head` is a revision of `head_repo`, which may be this one. `None` if either names no commit.
    pub async fn compare(
        &self,
        base: String,
        head_repo: &Self,
        head: String,
    ) -> Result<Option<Arc<Divergence>>> {
        let compare = move |of_head: &Reader, of_base: &Reader| {
            let tips = of_head.resolve_commit(&head)?.zip(of_base.resolve_commit(&base)?);
            tips.map(|(head, base)| of_head.divergence(head, of_base, &[base])).transpose()
        };
        if head_repo.repo().id == self.repo().id {
            return self.read_heavy(move |git| compare(git, git)).await;
        }
        head_repo.objects.read_with_other(self.objects.clone(), &self.cancel, compare).await
    }

    /// Like [`Self::compare`], for commits that are resolved already.
    pub async fn divergence(
        &self,
        bases: Vec<ObjectId>,
        head: ObjectId,
    ) -> Result<Arc<Divergence>> {
        self.read_heavy(move |git| git.divergence(head, git, &bases)).await
    }
}
