//! Walks over history.

use std::{
    cmp::Reverse,
    collections::BinaryHeap,
    sync::{Arc, Mutex},
};

use gix::{commitgraph::Graph, hashtable::HashSet, objs::Kind};

use super::{
    Commit, ObjectId, Reader,
    cache::{Stamp, lock},
    commit::time_and_parents,
};
use crate::model::{Error, Page, Result};

/// A walk in the order of `git rev-list` that can be put down and taken up again.
#[derive(Default)]
pub(super) struct Walk {
    shown: Vec<ObjectId>,
    seen: HashSet<ObjectId>,
    /// Newest first, and of equal times the one that was found first.
    queue: BinaryHeap<(u64, Reverse<usize>, ObjectId, Vec<ObjectId>)>,
}

impl Walk {
    fn discover(&mut self, history: &History<'_>, id: ObjectId) -> Result<()> {
        if !self.seen.contains(&id) {
            let (time, parents) = history.time_and_parents(id)?;
            self.queue.push((time, Reverse(self.seen.len()), id, parents));
            self.seen.insert(id);
        }
        Ok(())
    }

    /// Walks on until `count` commits are shown or history ends. After an error it can go on.
    fn extend_to(&mut self, history: &History<'_>, count: usize) -> Result<()> {
        while self.shown.len() < count
            && let Some(next) = self.queue.pop()
        {
            let (.., id, parents) = &next;
            if let Err(error) = parents.iter().try_for_each(|id| self.discover(history, *id)) {
                self.queue.push(next);
                return Err(error);
            }
            self.shown.push(*id);
        }
        Ok(())
    }

    fn weight(&self) -> usize {
        const OVERHEAD: usize = 1024;
        OVERHEAD + (self.shown.capacity() + self.seen.capacity()) * size_of::<ObjectId>() * 9 / 8
    }
}

/// The shape of history, from the commit-graph where it reaches and from objects elsewhere.
pub(super) struct History<'a> {
    reader: &'a Reader,
    graph: Option<Arc<Graph>>,
}

impl<'a> History<'a> {
    pub(super) fn new(reader: &'a Reader) -> Self {
        let info = reader.path.join("objects/info");
        let stamp = Stamp::of(&info.join("commit-graph"))
            .or_else(|| Stamp::of(&info.join("commit-graphs/commit-graph-chain")));
        // A graph that is being rewritten may not load, and only speed depends on it.
        let graph =
            reader.handle.open.graph.get(stamp, || Ok(reader.handle.repo.commit_graph().ok()));
        Self { reader, graph: graph.ok().flatten() }
    }

    pub(super) fn time_and_parents(&self, id: ObjectId) -> Result<(u64, Vec<ObjectId>)> {
        self.reader.cancel.check()?;
        if let Some(graph) = &self.graph
            && let Some(commit) = graph.commit_by_id(id)
        {
            let parents = commit.iter_parents().map(|at| at.map(|at| graph.id_at(at).to_owned()));
            let parents = parents.collect::<Result<_, _>>().map_err(Error::internal)?;
            return Ok((commit.committer_timestamp(), parents));
        }
        Ok(time_and_parents(&self.reader.load(id, Kind::Commit)?))
    }

    /// A number that is never greater for a parent than for its child.
    pub(super) fn generation(&self, id: ObjectId) -> u32 {
        let commit = self.graph.as_ref().and_then(|graph| graph.commit_by_id(id));
        commit.map_or(u32::MAX, |commit| commit.generation())
    }
}

impl Reader {
    /// A page of `git rev-list tip`.
    pub fn log(&self, tip: ObjectId, skip: usize, size: usize) -> Result<Page<Arc<Commit>>> {
        let count = skip.saturating_add(size).saturating_add(1);
        let ids = self.walk(tip, count, |ids| Page::take(ids.iter().skip(skip).copied(), size))?;
        let items = ids.items.into_iter().map(|id| self.commit(id)).collect::<Result<_>>()?;
        Ok(Page { items, more: ids.more })
    }

    pub fn count_commits(&self, tip: ObjectId) -> Result<usize> {
        self.walk(tip, usize::MAX, <[ObjectId]>::len)
    }

    /// Times only steer the search and never end it, so skewed clocks cannot mislead it.
    pub fn is_ancestor(&self, ancestor: ObjectId, of: ObjectId) -> Result<bool> {
        let history = History::new(self);
        let floor = history.generation(ancestor);
        let mut walk = Walk::default();
        walk.discover(&history, of)?;
        while !walk.seen.contains(&ancestor) {
            let Some((.., parents)) = walk.queue.pop() else { return Ok(false) };
            for parent in parents.into_iter().filter(|id| history.generation(*id) >= floor) {
                walk.discover(&history, parent)?;
            }
        }
        Ok(true)
    }

    /// The commit that is `count` first parents back.
    pub(super) fn ancestor(&self, mut id: ObjectId, count: usize) -> Result<Option<ObjectId>> {
        let history = History::new(self);
        for _ in 0..count {
            let Some(&parent) = history.time_and_parents(id)?.1.first() else { return Ok(None) };
            id = parent;
        }
        Ok(Some(id))
    }

    /// The first commit in the log that passes `test`.
    pub(super) fn find_commit(
        &self,
        tip: ObjectId,
        test: impl Fn(&Commit) -> bool,
    ) -> Result<Option<ObjectId>> {
        let history = History::new(self);
        let mut walk = Walk::default();
        walk.discover(&history, tip)?;
        while let Some(&(_, _, id, _)) = walk.queue.peek() {
            if test(&Commit::decode(id, &self.load(id, Kind::Commit)?)?) {
                return Ok(Some(id));
            }
            walk.extend_to(&history, walk.shown.len() + 1)?;
        }
        Ok(None)
    }

    /// Shows `look` at least the first `count` commits from `tip`. The walk is kept even if it is
    /// cancelled, so that a retry gets further.
    fn walk<T>(
        &self,
        tip: ObjectId,
        count: usize,
        look: impl FnOnce(&[ObjectId]) -> T,
    ) -> Result<T> {
        let key = (self.rid, tip);
        let kept = self.readers.walks.get(&key);
        let (shared, weight): (Arc<Mutex<Walk>>, usize) = kept.unwrap_or_default();
        let mut walk = lock(&shared);
        if walk.shown.len() < count {
            let history = History::new(self);
            walk.discover(&history, tip)?;
            let outcome = walk.extend_to(&history, count);
            if walk.weight() != weight {
                self.readers.walks.insert(key, (shared.clone(), walk.weight()));
            }
            outcome?;
        }
        Ok(look(&walk.shown))
    }
}
