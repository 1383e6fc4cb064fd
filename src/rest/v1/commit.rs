//! One commit, with the files that it changes.

use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use super::log::{ListedCommit, ListedGogsCommit, ListedPerson};
use crate::{
    forge::Repo,
    git::{Change, Commit, Reader},
    model::{Action, Error, Result},
    rest::{call::Call, reply::Json},
};

#[derive(Serialize, ToSchema)]
pub struct CommitDetail {
    #[serde(flatten)]
    listed: ListedCommit,
    committer: ListedPerson,
    parents: Vec<String>,
    #[serde(flatten)]
    diff: CommitDiff,
}

/// Gogs' shape.
#[derive(Serialize, ToSchema)]
pub struct GogsCommitDetail {
    #[serde(flatten)]
    listed: ListedGogsCommit,
    #[serde(flatten)]
    diff: CommitDiff,
}

#[derive(Serialize, ToSchema)]
struct CommitDiff {
    tree_sha: String,
    /// Against the first parent.
    files: Vec<ChangedFile>,
    stats: Stats,
}

#[derive(Serialize, ToSchema)]
struct ChangedFile {
    path: String,
    /// Null unless the file is renamed.
    old_path: Option<String>,
    /// git's letter: A, D, M, R or T.
    status: &'static str,
    additions: u32,
    deletions: u32,
    binary: bool,
}

#[derive(Serialize, ToSchema)]
struct Stats {
    additions: u64,
    deletions: u64,
    total: u64,
}

impl ChangedFile {
    fn of(git: &Reader, change: &Change) -> Result<Self> {
        let counts = git.count_lines(change)?;
        Ok(Self {
            path: change.path().to_string(),
            old_path: change.old_path().map(ToString::to_string),
            status: match change {
                Change::Added(_) => "A",
                Change::Deleted(_) => "D",
                Change::Renamed { .. } => "R",
                Change::Modified { .. } if change.is_of_type() => "T",
                Change::Modified { .. } => "M",
            },
            additions: counts.additions,
            deletions: counts.deletions,
            binary: counts.is_binary,
        })
    }
}

impl Stats {
    fn of(files: &[ChangedFile]) -> Self {
        let additions = files.iter().map(|file| u64::from(file.additions)).sum();
        let deletions = files.iter().map(|file| u64::from(file.deletions)).sum();
        Self { additions, deletions, total: additions + deletions }
    }
}

pub async fn get(call: Call, (): ()) -> Result<Json<CommitDetail>> {
    let (commit, diff) = find(&call, &call.repo(Action::ReadObjects).await?).await?;
    Ok(Json(CommitDetail {
        listed: ListedCommit::of(&commit),
        committer: (&commit.committer).into(),
        parents: commit.parents.iter().map(ToString::to_string).collect(),
        diff,
    }))
}

pub async fn get_nested(call: Call, (): ()) -> Result<Json<GogsCommitDetail>> {
    let repo = call.repo(Action::ReadObjects).await?;
    let (commit, diff) = find(&call, &repo).await?;
    Ok(Json(GogsCommitDetail { listed: ListedGogsCommit::of(&call, &repo, &commit), diff }))
}

async fn find(call: &Call, repo: &Repo) -> Result<(Arc<Commit>, CommitDiff)> {
    let revspec = call.text("ref").to_owned();
    let read = move |git: &Reader| {
        let id = git.resolve_commit(&revspec)?.ok_or_else(|| Error::not_found("commit"))?;
        let commit = git.commit(id)?;
        let changes = git.all_changes(commit.parents.first().copied(), id)?;
        let files = changes.items.iter().map(|change| ChangedFile::of(git, change));
        let files = files.collect::<Result<Vec<_>>>()?;
        let diff =
            CommitDiff { tree_sha: commit.tree.to_string(), stats: Stats::of(&files), files };
        Ok((commit, diff))
    };
    repo.objects()?.read_heavy(&call.cancel, read).await
}
