//! What differs between two commits. Without an old commit, every file is new.

use std::sync::Arc;

use super::repo_content::RepoContent;
use crate::{
    git::{Change, Commit, LineCounts, ObjectId, Patch},
    model::{Error, Page, Result},
};

/// A commit, and `git diff -M --numstat` against its first parent.
pub struct CommitStats {
    pub commit: Arc<Commit>,
    pub files: Vec<(Change, LineCounts)>,
}

impl RepoContent {
    /// All the files that changed, in git's order.
    pub async fn changes(&self, old: Option<ObjectId>, new: ObjectId) -> Result<Arc<Page<Change>>> {
        self.read_heavy(move |git| git.all_changes(old, new)).await
    }

    /// A file that cannot be read fails alone.
    pub async fn count_lines(&self, changes: Arc<[Change]>) -> Result<Vec<Result<LineCounts>>> {
        self.read_heavy(move |git| Ok(changes.iter().map(|it| git.count_lines(it)).collect())).await
    }

    /// As many whole files as fit in `max_bytes`.
    pub async fn diff(
        &self,
        old: Option<ObjectId>,
        new: ObjectId,
        max_bytes: u64,
    ) -> Result<Patch> {
        self.read_heavy(move |git| git.diff(old, new, max_bytes)).await
    }

    /// As many whole lines as fit in `max_bytes`.
    pub async fn file_patch(&self, change: Change, max_bytes: u64) -> Result<Patch> {
        self.read_heavy(move |git| git.file_patch(&change, max_bytes)).await
    }

    pub async fn commit_stats(&self, revspec: String) -> Result<CommitStats> {
        self.read_heavy(move |git| {
            let id = git.resolve_commit(&revspec)?.ok_or_else(|| Error::not_found("commit"))?;
            let commit = git.commit(id)?;
            let changes = git.all_changes(commit.parents.first().copied(), id)?;
            let files = changes.items.iter().map(|it| Ok((it.clone(), git.count_lines(it)?)));
            Ok(CommitStats { commit, files: files.collect::<Result<_>>()? })
        })
        .await
    }
}
