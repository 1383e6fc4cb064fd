//! Logs, and other questions that a walk over history answers.

use std::{
    collections::BinaryHeap,
    sync::{Arc, Mutex},
};

use gix::hashtable::HashSet;

use super::{
    graph::History,
    walk::{LARGEST_KEPT_WALK, Walk},
};
use crate::{
    concurrency::Cancel,
    git::read::{Commit, Generation, LogFilter, ObjectId, Objects, Reader, cache::SizedCache},
    model::{Error, Page, Result},
};

/// The most commits that a walk in the lane of quick reads passes.
const SHORT_WALK: usize = 1024;

static WALKS: SizedCache<(Generation, ObjectId, LogFilter), Mutex<Walk>> =
    SizedCache::unsharded(96 << 20);

impl Objects {
    /// A page of `git log tip`, as ids.
    pub async fn log_ids(
        &self,
        cancel: &Cancel,
        (tip, filter): (ObjectId, LogFilter),
        skip: usize,
        size: usize,
    ) -> Result<Page<ObjectId>> {
        let is_quick = self.is_quick(tip, &filter, reach(skip, size));
        let work = move |git: &Reader| git.filtered_log(tip, &filter, skip, size);
        if is_quick { self.read(cancel, work).await } else { self.read_heavy(cancel, work).await }
    }

    /// Like [`Self::log_ids`], with each commit whole.
    pub async fn log(
        &self,
        cancel: &Cancel,
        (tip, filter): (ObjectId, LogFilter),
        skip: usize,
        size: usize,
    ) -> Result<Page<Arc<Commit>>> {
        let is_quick = self.is_quick(tip, &filter, reach(skip, size));
        let work = move |git: &Reader| git.commits(git.filtered_log(tip, &filter, skip, size)?);
        if is_quick { self.read(cancel, work).await } else { self.read_heavy(cancel, work).await }
    }

    pub async fn count_log(
        &self,
        cancel: &Cancel,
        (tip, filter): (ObjectId, LogFilter),
    ) -> Result<usize> {
        let is_quick = self.is_quick(tip, &filter, usize::MAX);
        let work = move |git: &Reader| git.walk(tip, &filter, usize::MAX, <[ObjectId]>::len);
        if is_quick { self.read(cancel, work).await } else { self.read_heavy(cancel, work).await }
    }

    /// Whether the first `count` commits are known, or only a short walk away.
    fn is_quick(&self, tip: ObjectId, filter: &LogFilter, count: usize) -> bool {
        let key = (self.generation, tip, filter.clone());
        let kept = self.shared().and_then(|all| all.caches.get(&WALKS).peek(&key));
        let lacking = match kept {
            Some((walk, _)) => walk.try_lock().map_or(usize::MAX, |walk| walk.lacks(count)),
            None => count,
        };
        lacking <= if filter.is_sparse() { 0 } else { SHORT_WALK }
    }
}

/// How far a page looks: one commit beyond itself, to learn whether more follow.
fn reach(skip: usize, size: usize) -> usize {
    skip.saturating_add(size).saturating_add(1)
}

impl Reader {
    /// A page of `git rev-list tip`.
    pub fn log_ids(&self, tip: ObjectId, skip: usize, size: usize) -> Result<Page<ObjectId>> {
        self.filtered_log(tip, &LogFilter::default(), skip, size)
    }

    /// Like [`Self::log_ids`], with each commit whole.
    pub fn log(&self, tip: ObjectId, skip: usize, size: usize) -> Result<Page<Arc<Commit>>> {
        self.commits(self.log_ids(tip, skip, size)?)
    }

    fn commits(&self, Page { items, more }: Page<ObjectId>) -> Result<Page<Arc<Commit>>> {
        Ok(Page {
            items: items.into_iter().map(|id| self.commit(id)).collect::<Result<_>>()?,
            more,
        })
    }

    pub fn count_commits(&self, tip: ObjectId) -> Result<usize> {
        self.walk(tip, &LogFilter::default(), usize::MAX, <[ObjectId]>::len)
    }

    /// Times only steer the search and never end it, so skewed clocks cannot mislead it.
    pub fn is_ancestor(&self, ancestor: ObjectId, of: ObjectId) -> Result<bool> {
        let history = History::new(self);
        let floor = history.generation(ancestor);
        let mut queue = BinaryHeap::from([history.time_and_parents(of)?]);
        let mut seen = HashSet::default();
        seen.insert(of);
        while !seen.contains(&ancestor) {
            let Some((_, parents)) = queue.pop() else { return Ok(false) };
            for parent in parents {
                if history.generation(parent) >= floor && seen.insert(parent) {
                    queue.push(history.time_and_parents(parent)?);
                }
            }
        }
        Ok(true)
    }

    /// The commit that is `count` first parents back.
    pub(in crate::git::read) fn ancestor(
        &self,
        mut id: ObjectId,
        count: usize,
    ) -> Result<Option<ObjectId>> {
        let history = History::new(self);
        for _ in 0..count {
            let Some(&parent) = history.time_and_parents(id)?.1.first() else { return Ok(None) };
            id = parent;
        }
        Ok(Some(id))
    }

    /// The first commit in the log that passes `test`.
    pub(in crate::git::read) fn find_commit(
        &self,
        tip: ObjectId,
        test: impl Fn(&Commit) -> Result<bool>,
    ) -> Result<Option<ObjectId>> {
        let history = History::new(self);
        let mut walk = Walk::new(tip, &LogFilter::default());
        loop {
            let next = walk.shown().len();
            walk.extend_to(&history, next + 1)?;
            let Some(&id) = walk.shown().get(next) else { return Ok(None) };
            if test(&history.uncached_commit(id)?)? {
                return Ok(Some(id));
            }
        }
    }

    fn filtered_log(
        &self,
        tip: ObjectId,
        filter: &LogFilter,
        skip: usize,
        size: usize,
    ) -> Result<Page<ObjectId>> {
        let cut = |ids: &[ObjectId]| Page::take(ids.iter().skip(skip).copied(), size);
        self.walk(tip, filter, reach(skip, size), cut)
    }

    /// Shows `look` at least the first `count` commits from `tip`. Equal requests share one walk,
    /// which is kept even if it is cancelled, so that a retry gets further.
    fn walk<T>(
        &self,
        tip: ObjectId,
        filter: &LogFilter,
        count: usize,
        look: impl FnOnce(&[ObjectId]) -> T,
    ) -> Result<T> {
        let key = (self.generation, tip, filter.clone());
        let walks = self.readers.caches.get(&WALKS);
        let (shared, weight) = walks.get_or_insert_with(&key, || {
            let walk = Walk::new(tip, filter);
            let weight = walk.weight();
            Ok::<_, Error>((Arc::new(Mutex::new(walk)), weight))
        })?;
        let mut walk = self.cancel.lock(&shared)?;
        if walk.lacks(count) > 0 {
            let outcome = walk.extend_to(&History::new(self), count);
            let found = outcome.map(|()| look(walk.shown()));
            if walk.weight() > LARGEST_KEPT_WALK {
                walk.keep_only_shown();
            }
            if walk.weight() != weight {
                // A new entry evicts others, whereas one that grows may itself be evicted.
                walks.remove(&key);
                walks.insert(key, (shared.clone(), walk.weight()));
            }
            return found;
        }
        Ok(look(walk.shown()))
    }
}
