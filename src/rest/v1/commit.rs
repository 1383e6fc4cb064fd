//! One commit, with the files that it changes.

use serde::Serialize;
use utoipa::ToSchema;

use super::log::{ListedCommit, ListedGogsCommit, ListedPerson};
use crate::{
    forge::CommitStats,
    git::{Change, Commit, LineCounts},
    model::Result,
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

impl CommitDiff {
    fn of(commit: &Commit, files: &[(Change, LineCounts)]) -> Self {
        let files: Vec<_> = files.iter().map(ChangedFile::of).collect();
        Self { tree_sha: commit.tree.to_string(), stats: Stats::of(&files), files }
    }
}

impl ChangedFile {
    fn of((change, counts): &(Change, LineCounts)) -> Self {
        Self {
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
        }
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
    let content = call.content().await?;
    let CommitStats { commit, files } = content.commit_stats(call.text("ref").to_owned()).await?;
    Ok(Json(CommitDetail {
        listed: ListedCommit::of(&commit),
        committer: (&commit.committer).into(),
        parents: commit.parents.iter().map(ToString::to_string).collect(),
        diff: CommitDiff::of(&commit, &files),
    }))
}

pub async fn get_nested(call: Call, (): ()) -> Result<Json<GogsCommitDetail>> {
    let content = call.content().await?;
    let CommitStats { commit, files } = content.commit_stats(call.text("ref").to_owned()).await?;
    Ok(Json(GogsCommitDetail {
        listed: ListedGogsCommit::of(&call, content.repo(), &commit),
        diff: CommitDiff::of(&commit, &files),
    }))
}
