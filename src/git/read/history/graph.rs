//! The shape of history, from the commit-graph where it reaches and from objects elsewhere.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use gix::objs::Kind;

use super::{
    bloom::{Filter, Filters, PathKey},
    graph_files::date_corrections,
};
use crate::{
    git::read::{
        Commit, ObjectId, Reader, Record, cache::Stamp, objects::commit::time_and_parents,
    },
    model::Result,
};

/// One version of a repository's commit-graph.
pub(in crate::git::read) struct Graph {
    commits: gix::commitgraph::Graph,
    info: PathBuf,
    stamp: Option<Stamp>,
    /// Read when a path is first asked about.
    filters: OnceLock<Option<Filters>>,
    corrections: OnceLock<Option<Vec<u32>>>,
}

impl Graph {
    fn stamp(info: &Path) -> Option<Stamp> {
        Stamp::of(&info.join("commit-graph"))
            .or_else(|| Stamp::of(&info.join("commit-graphs/commit-graph-chain")))
    }

    /// What is read goes by position, so that of a graph written since would be other commits'.
    fn read<T>(&self, read: fn(&Path) -> Option<T>) -> Option<T> {
        read(&self.info).filter(|_| Self::stamp(&self.info) == self.stamp)
    }

    /// `None` also where the file is damaged: gix panics at a position past its end.
    fn time_and_parents(&self, id: ObjectId) -> Option<(u64, Vec<ObjectId>)> {
        let (commit, count) = (self.commits.commit_by_id(id)?, self.commits.num_commits());
        let positions = commit.iter_parents().map(|at| at.ok().filter(|at| at.0 < count));
        let parents = positions.map(|at| Some(self.commits.id_at(at?).to_owned()));
        Some((commit.committer_timestamp(), parents.collect::<Option<_>>()?))
    }

    fn filters(&self) -> Option<&Filters> {
        self.filters.get_or_init(|| self.read(Filters::read)).as_ref()
    }

    fn corrections(&self) -> Option<&[u32]> {
        self.corrections.get_or_init(|| self.read(date_corrections)).as_deref()
    }
}

pub(in crate::git::read) struct History<'a> {
    pub(in crate::git::read) reader: &'a Reader,
    graph: Option<Arc<Graph>>,
}

impl<'a> History<'a> {
    pub(in crate::git::read) fn new(reader: &'a Reader) -> Self {
        let info = reader.path.join("objects/info");
        let stamp = Graph::stamp(&info);
        // A graph that is being rewritten may not load, and only speed depends on it.
        let graph = reader.handle.open.graph.get(stamp, || {
            let commits = reader.handle.repo.commit_graph().ok();
            Ok(commits.map(|commits| Graph {
                commits,
                info,
                stamp,
                filters: OnceLock::new(),
                corrections: OnceLock::new(),
            }))
        });
        Self { reader, graph: graph.ok().flatten() }
    }

    pub(in crate::git::read) fn time_and_parents(
        &self,
        id: ObjectId,
    ) -> Result<(u64, Vec<ObjectId>)> {
        self.reader.cancel.check()?;
        if let Some(found) = self.graph.as_ref().and_then(|graph| graph.time_and_parents(id)) {
            return Ok(found);
        }
        Ok(time_and_parents(&self.reader.load(id, Kind::Commit)?))
    }

    /// A number that is never greater for a parent than for its child.
    pub(in crate::git::read) fn generation(&self, id: ObjectId) -> u32 {
        let commit = self.graph.as_ref().and_then(|graph| graph.commits.commit_by_id(id));
        commit.map_or(u32::MAX, |commit| commit.generation())
    }

    pub(super) fn has_corrected_dates(&self) -> bool {
        self.graph.as_ref().is_none_or(|graph| graph.corrections().is_some())
    }

    /// Like [`Self::generation`], but near the commit's time, so that a young branch from an old
    /// commit does not count as old.
    pub(super) fn corrected_date(&self, id: ObjectId) -> u64 {
        let corrected = |graph: &Graph| {
            let at = graph.commits.lookup(id)?;
            let seconds = *graph.corrections()?.get(at.0 as usize)?;
            Some(graph.commits.commit_at(at).committer_timestamp() + u64::from(seconds))
        };
        self.graph.as_deref().and_then(corrected).unwrap_or(u64::MAX)
    }

    pub(super) fn root_tree(&self, id: ObjectId) -> Result<ObjectId> {
        match self.graph.as_ref().and_then(|graph| graph.commits.commit_by_id(id)) {
            Some(commit) => Ok(commit.root_tree_id().to_owned()),
            None => Ok(self.passing_commit(id)?.tree),
        }
    }

    /// A commit that a walk only passes, and that should not push others out of the cache.
    pub(super) fn passing_commit(&self, id: ObjectId) -> Result<Commit> {
        Commit::decode(id, &self.reader.load(id, Kind::Commit)?)
    }

    pub(super) fn changed_paths(&self, commit: ObjectId) -> Option<Filter<'_>> {
        let graph = self.graph.as_ref()?;
        graph.filters()?.at(graph.commits.lookup(commit)?.0 as usize)
    }

    /// False only if a filter proves that the path is the same as in the first parent.
    pub(super) fn may_have_changed(&self, commit: ObjectId, path: &PathKey) -> bool {
        self.changed_paths(commit).is_none_or(|filter| filter.may_hold(path))
    }
}
