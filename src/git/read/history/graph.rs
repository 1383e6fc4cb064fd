//! The shape of history, from the commit-graph where it reaches and from objects elsewhere.

use std::sync::Arc;

use gix::objs::Kind;

use crate::{
    git::read::{
        Commit, EntryKind, ObjectId, Reader, Record, TreePlace,
        commit_graph::{CommitGraph, Filter, PathKey},
        objects::{Version, time_and_parents},
    },
    model::Result,
};

pub struct History<'a> {
    pub reader: &'a Reader,
    graph: Option<Arc<CommitGraph>>,
}

impl<'a> History<'a> {
    pub fn new(reader: &'a Reader) -> Self {
        let info = reader.path.join("objects/info");
        let stat = CommitGraph::stat(&info);
        // A graph that is being rewritten may not load, and only speed depends on it.
        let graph = reader.handle.open.graph.get(stat, || {
            let commits = reader.handle.repo.commit_graph().ok();
            Ok(commits.map(|commits| CommitGraph::new(commits, info, stat)))
        });
        Self { reader, graph: graph.ok().flatten() }
    }

    pub fn time_and_parents(&self, id: ObjectId) -> Result<(u64, Vec<ObjectId>)> {
        self.reader.cancel.check()?;
        if let Some(found) = self.graph.as_ref().and_then(|graph| graph.time_and_parents(id)) {
            return Ok(found);
        }
        Ok(time_and_parents(&self.reader.load(id, Kind::Commit)?))
    }

    /// A number that is never greater for a parent than for its child.
    pub fn generation(&self, id: ObjectId) -> u32 {
        let commit = self.graph.as_ref().and_then(|graph| graph.commits.commit_by_id(id));
        commit.map_or(u32::MAX, |commit| commit.generation())
    }

    pub(super) fn has_corrected_dates(&self) -> bool {
        self.graph.as_ref().is_none_or(|graph| graph.corrections().is_some())
    }

    /// Like [`Self::generation`], but near the commit's time, so that a young branch from an old
    /// commit does not count as old.
    pub(super) fn corrected_date(&self, id: ObjectId) -> u64 {
        let corrected = |graph: &CommitGraph| {
            let at = graph.commits.lookup(id)?;
            let seconds = *graph.corrections()?.get(at.0 as usize)?;
            Some(graph.commits.commit_at(at).committer_timestamp() + u64::from(seconds))
        };
        self.graph.as_deref().and_then(corrected).unwrap_or(u64::MAX)
    }

    pub(super) fn root_tree(&self, id: ObjectId) -> Result<ObjectId> {
        match self.graph.as_ref().and_then(|graph| graph.commits.commit_by_id(id)) {
            Some(commit) => Ok(commit.root_tree_id().to_owned()),
            None => Ok(self.uncached_commit(id)?.tree),
        }
    }

    /// What `path` holds in `commit`.
    pub(super) fn version(&self, commit: ObjectId, path: &[u8]) -> Result<Option<Version>> {
        let root = self.root_tree(commit)?;
        if path.iter().all(|byte| *byte == b'/') {
            return Ok(Some(Version { kind: EntryKind::Directory, id: root }));
        }
        let entry = self.reader.entry(&TreePlace::detached(root), path)?;
        Ok(entry.map(|entry| Version { kind: entry.kind(), id: entry.id }))
    }

    /// A commit that a walk only passes, and that should not push others out of the cache.
    pub(super) fn uncached_commit(&self, id: ObjectId) -> Result<Commit> {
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
