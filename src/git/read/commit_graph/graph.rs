//! An open commit-graph: what gix reads of it, and the further chunks, loaded on demand.

use std::{
    path::{Path, PathBuf},
    sync::OnceLock,
};

use super::{bloom::Filters, chunks::date_corrections};
use crate::git::read::{ObjectId, file_stat::FileStat};

/// One version of a repository's commit-graph.
pub struct CommitGraph {
    pub commits: gix::commitgraph::Graph,
    info: PathBuf,
    stat: Option<FileStat>,
    /// Read when a path is first asked about.
    filters: OnceLock<Option<Filters>>,
    corrections: OnceLock<Option<Vec<u32>>>,
}

impl CommitGraph {
    /// `info` is the folder `objects/info`, and `stat` was taken before `commits` was opened.
    pub fn new(commits: gix::commitgraph::Graph, info: PathBuf, stat: Option<FileStat>) -> Self {
        Self { commits, info, stat, filters: OnceLock::new(), corrections: OnceLock::new() }
    }

    pub fn stat(info: &Path) -> Option<FileStat> {
        FileStat::of(&info.join("commit-graph"))
            .or_else(|| FileStat::of(&info.join("commit-graphs/commit-graph-chain")))
    }

    /// What is read goes by position, so that of a graph written since would be other commits'.
    fn read<T>(&self, read: fn(&Path) -> Option<T>) -> Option<T> {
        read(&self.info).filter(|_| Self::stat(&self.info) == self.stat)
    }

    /// `None` also where the file is damaged: gix panics at a position past its end.
    pub fn time_and_parents(&self, id: ObjectId) -> Option<(u64, Vec<ObjectId>)> {
        let (commit, count) = (self.commits.commit_by_id(id)?, self.commits.num_commits());
        let positions = commit.iter_parents().map(|at| at.ok().filter(|at| at.0 < count));
        let parents = positions.map(|at| Some(self.commits.id_at(at?).to_owned()));
        Some((commit.committer_timestamp(), parents.collect::<Option<_>>()?))
    }

    pub fn filters(&self) -> Option<&Filters> {
        self.filters.get_or_init(|| self.read(Filters::read)).as_ref()
    }

    pub fn corrections(&self) -> Option<&[u32]> {
        self.corrections.get_or_init(|| self.read(date_corrections)).as_deref()
    }
}
