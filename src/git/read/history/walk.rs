//! A walk in the order of `git log` that can be paused and resumed.
//!
//! gix's walks are not used: they do not simplify history by path, as `git log -- path` does.

use std::{cmp::Reverse, collections::BinaryHeap, iter};

use gix::hashtable::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::graph::History;
use crate::{
    git::read::{
        ObjectId,
        commit_graph::PathKey,
        objects::{Mailmap, Version},
    },
    model::Result,
};

/// Enough for a walk that stopped amid a million commits.
pub(super) const LARGEST_KEPT_WALK: usize = 80 << 20;

/// Which commits a log shows. Each part means what git's option of that name does.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LogFilter {
    /// A file or a folder, taken literally. Empty for any.
    pub path: String,
    /// Part of `Name <address>`, in any case. Empty for any.
    pub author: String,
    /// The committer's time, in seconds since the epoch.
    pub since: Option<i64>,
    pub until: Option<i64>,
    pub first_parent: bool,
    /// The id of the `.mailmap` that `author` is matched through. It is part of the filter so that
    /// neither a kept walk nor a later page mixes two versions of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mailmap: Option<String>,
}

impl LogFilter {
    /// Whether a walk may pass any number of commits between two that it shows.
    pub(super) fn is_sparse(&self) -> bool {
        !self.path.is_empty() || !self.author.is_empty() || self.until.is_some()
    }
}

/// Newest first, and of equal times the one that was found first. Then the id and the parents.
type Queued = (u64, Reverse<usize>, ObjectId, Vec<ObjectId>);

pub struct Walk {
    tip: ObjectId,
    filter: LogFilter,
    key: Option<PathKey>,
    /// Read at the first step.
    mailmap: Option<Mailmap>,
    shown: Vec<ObjectId>,
    has_ended: bool,
    seen: HashSet<ObjectId>,
    queue: BinaryHeap<Queued>,
    /// What the path holds in each queued commit, so that a step reads only its parents' trees.
    versions: HashMap<ObjectId, Option<Version>>,
}

impl Walk {
    pub fn new(tip: ObjectId, filter: &LogFilter) -> Self {
        let path = filter.path.trim_matches('/');
        Self {
            tip,
            filter: LogFilter { author: filter.author.to_lowercase(), ..filter.clone() },
            key: (!path.is_empty()).then(|| PathKey::new(path.as_bytes())),
            mailmap: None,
            shown: Vec::new(),
            has_ended: false,
            seen: HashSet::default(),
            queue: BinaryHeap::new(),
            versions: HashMap::default(),
        }
    }

    pub fn shown(&self) -> &[ObjectId] {
        &self.shown
    }

    /// How many commits it may still have to find, to show `count`.
    pub fn lacks(&self, count: usize) -> usize {
        if self.has_ended || count <= self.shown.len() {
            return 0;
        }
        if self.seen.is_empty() { count } else { count - self.shown.len() }
    }

    /// Walks on until `count` commits are shown or history ends. After an error it can go on.
    pub fn extend_to(&mut self, history: &History<'_>, count: usize) -> Result<()> {
        if self.has_ended {
            return Ok(());
        }
        if self.seen.is_empty() {
            self.shown.clear();
            self.mailmap = Some(history.reader.mailmap(self.filter.mailmap.as_deref())?);
        }
        self.discover(history, self.tip)?;
        while self.shown.len() < count
            && let Some(next) = self.queue.pop()
        {
            match self.visit(history, &next) {
                Ok(is_shown) => self.shown.extend(is_shown.then_some(next.2)),
                Err(error) => {
                    self.queue.push(next);
                    return Err(error);
                }
            }
            if self.key.is_some() {
                self.versions.remove(&next.2);
            }
        }
        if self.queue.is_empty() {
            self.has_ended = true;
            self.keep_only_shown();
        }
        Ok(())
    }

    /// Frees most of its memory. To show more than it has, it must then start again.
    pub fn keep_only_shown(&mut self) {
        (self.seen, self.queue, self.versions, self.mailmap) = Default::default();
        self.shown.shrink_to_fit();
    }

    pub fn weight(&self) -> usize {
        const OVERHEAD: usize = 1024;
        // The cache's key holds the filter too.
        let filter = 2 * (self.filter.path.len() + self.filter.author.len());
        let ids = self.shown.capacity() + self.seen.capacity() + 2 * self.versions.capacity();
        let mailmap = self.mailmap.as_ref().map_or(0, |mailmap| mailmap.weight);
        let queue = self.queue.capacity() * (size_of::<Queued>() + 2 * size_of::<ObjectId>());
        OVERHEAD + filter + mailmap + queue + ids * size_of::<ObjectId>() * 9 / 8
    }

    fn discover(&mut self, history: &History<'_>, id: ObjectId) -> Result<()> {
        if !self.seen.contains(&id) {
            let (time, parents) = history.time_and_parents(id)?;
            self.queue.push((time, Reverse(self.seen.len()), id, parents));
            self.seen.insert(id);
        }
        Ok(())
    }

    /// Queues the parents to follow, and tells whether the commit is shown.
    fn visit(&mut self, history: &History<'_>, (time, _, id, parents): &Queued) -> Result<bool> {
        let time = i64::try_from(*time).unwrap_or(i64::MAX);
        if self.filter.since.is_some_and(|since| time < since) {
            return Ok(false);
        }
        let parents = match parents.get(..1) {
            Some(first) if self.filter.first_parent => first,
            _ => parents.as_slice(),
        };
        Ok(self.follow(history, *id, parents)?
            && self.filter.until.is_none_or(|until| time <= until)
            && self.has_author(history, *id)?)
    }

    /// git's default simplification: a commit whose path is as in some parent is hidden, and only
    /// the first such parent is followed. Tells whether the commit changed the path.
    fn follow(
        &mut self,
        history: &History<'_>,
        id: ObjectId,
        parents: &[ObjectId],
    ) -> Result<bool> {
        let Some(key) = &self.key else {
            return parents.iter().try_for_each(|id| self.discover(history, *id)).map(|()| true);
        };
        let version = |id: ObjectId| match self.versions.get(&id) {
            Some(known) => Ok(*known),
            None => history.version(id, self.filter.path.as_bytes()),
        };
        let own = version(id)?;
        let mut is_changed = !parents.is_empty() || history.reader.differ(None, own)?;
        let mut followed = Vec::new();
        for (index, &parent) in parents.iter().enumerate() {
            let is_proven = index == 0 && !history.may_have_changed(id, key);
            let theirs = if is_proven { own } else { version(parent)? };
            if !history.reader.differ(theirs, own)? {
                (is_changed, followed) = (false, vec![(parent, theirs)]);
                break;
            }
            followed.push((parent, theirs));
        }
        for (parent, theirs) in followed {
            if !self.seen.contains(&parent) {
                self.discover(history, parent)?;
                self.versions.insert(parent, theirs);
            }
        }
        Ok(is_changed)
    }

    fn has_author(&self, history: &History<'_>, id: ObjectId) -> Result<bool> {
        let Some(mailmap) = self.mailmap.as_ref().filter(|_| !self.filter.author.is_empty()) else {
            return Ok(true);
        };
        let commit = history.uncached_commit(id)?;
        let mut authors = iter::once(&commit.author).chain(&commit.further_authors);
        Ok(authors.any(|who| mailmap.identity(who).to_lowercase().contains(&self.filter.author)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::git::read::HASH;

    #[test]
    fn a_walk_over_a_million_commits_is_kept() {
        let mut walk = Walk::new(HASH.null(), &LogFilter::default());
        walk.shown.resize(1 << 20, HASH.null());
        walk.seen.reserve(1 << 20);
        let unfinished = walk.weight();
        assert!(unfinished <= LARGEST_KEPT_WALK);
        walk.keep_only_shown();
        assert!(walk.weight() < unfinished / 2);
        assert_eq!((walk.lacks(1 << 20), walk.lacks(2 << 20)), (0, 2 << 20));
    }
}
