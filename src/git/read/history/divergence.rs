//! How two histories differ. Each may lie in a repository of its own.
//!
//! gix's `merge_base` gives only the bases. This one walk also gives the commits ahead and behind.

use std::{cmp::Reverse, collections::BinaryHeap, sync::Arc};

use gix::hashtable::HashMap;

use super::graph::History;
use crate::{
    git::read::{Generation, ObjectId, Reader, cache::SizedCache},
    model::{Conflict, Error, Result},
};

const FROM_HEAD: u8 = 1;
const FROM_BASE: u8 = 2;
const SHARED: u8 = FROM_HEAD | FROM_BASE;
/// The parent of a shared commit, and so no merge base.
const STALE: u8 = 4;
/// Where no commit-graph orders commits, their clocks are trusted to within this many seconds.
const CLOCK_SKEW: u64 = 24 * 60 * 60;

/// By the head and the bases, each after its own repository.
static DIVERGENCES: SizedCache<(Generation, ObjectId, Generation, Vec<ObjectId>), Divergence> =
    SizedCache::unsharded(8 << 20);

/// Every id in it but `base` is of a commit that the head's repository has.
#[derive(Default)]
pub struct Divergence {
    /// What the head was compared with: the first, if it was several.
    pub base: Option<ObjectId>,
    /// `git merge-base --all`, newest first.
    pub merge_bases: Vec<ObjectId>,
    /// `git rev-list base..head`.
    pub ahead: Vec<ObjectId>,
    pub behind: usize,
}

impl Divergence {
    pub fn merge_base(&self) -> Option<ObjectId> {
        self.merge_bases.first().copied()
    }

    /// The merge base, without which git refuses to merge.
    pub fn require_related(&self) -> Result<ObjectId> {
        let problem =
            "the two histories share no commit, so they cannot be merged; cherry-pick from one";
        self.merge_base().ok_or_else(|| Error::conflict(Conflict::UnrelatedHistories, problem))
    }
}

struct Node {
    generation: u64,
    time: u64,
    parents: Vec<ObjectId>,
    marks: u8,
    is_queued: bool,
}

/// Passes each tip's mark to its ancestors, children first.
struct Painter<'a> {
    head: History<'a>,
    base: History<'a>,
    /// Boxed, since half of a table may be vacant.
    nodes: HashMap<ObjectId, Box<Node>>,
    queue: BinaryHeap<(u64, u64, Reverse<usize>, ObjectId)>,
    /// The lowest generation and time of any commit that was met before it became stale.
    floor: (u64, u64),
    /// The marks whose commits must all be found. Only those lower the floor.
    sought: u8,
    /// The commits that may be merge bases, in the order found.
    bases: Vec<ObjectId>,
}

impl Reader {
    /// `head` is a commit of this repository, and `bases` are of `other`, which may be the same.
    pub fn divergence(
        &self,
        head: ObjectId,
        other: &Reader,
        bases: &[ObjectId],
    ) -> Result<Arc<Divergence>> {
        self.get_or_compute(
            &DIVERGENCES,
            &(self.generation, head, other.generation, bases.to_vec()),
            || {
                let mut painter = Painter::new(self, other, SHARED);
                painter.mark(head, FROM_HEAD)?;
                bases.iter().try_for_each(|base| painter.mark(*base, FROM_BASE))?;
                painter.paint_down()?;
                let divergence = painter.finish(head, bases.first().copied());
                let bytes = size_of_val(divergence.ahead.as_slice()) + size_of_val(bases);
                Ok((divergence, bytes))
            },
        )
    }

    /// The newest commits that both `heads` and `bases` reach. To any of `heads`, `git rev-list`
    /// gives the same with `--not` these as with `--not bases`, however many those are.
    pub(in crate::git::read) fn boundary(
        &self,
        heads: &[ObjectId],
        bases: &[ObjectId],
    ) -> Result<Vec<ObjectId>> {
        let mut painter = Painter::new(self, self, FROM_HEAD);
        heads.iter().try_for_each(|head| painter.mark(*head, FROM_HEAD))?;
        bases.iter().try_for_each(|base| painter.mark(*base, FROM_BASE))?;
        painter.paint_down()?;
        Ok(painter.merge_bases())
    }
}

impl<'a> Painter<'a> {
    fn new(head: &'a Reader, base: &'a Reader, sought: u8) -> Self {
        Self {
            head: History::new(head),
            base: History::new(base),
            nodes: HashMap::default(),
            queue: BinaryHeap::new(),
            floor: (u64::MAX, u64::MAX),
            sought,
            bases: Vec::new(),
        }
    }

    /// Greater for a child than for its parent, wherever a commit-graph reaches.
    fn generation(&self, id: ObjectId) -> u64 {
        let by_date = self.head.has_corrected_dates() && self.base.has_corrected_dates();
        let of = |side: &History<'_>| {
            if by_date { side.corrected_date(id) } else { side.generation(id).into() }
        };
        let is_one_repository = self.head.reader.generation.rid == self.base.reader.generation.rid;
        if is_one_repository { of(&self.head) } else { of(&self.head).min(of(&self.base)) }
    }

    fn mark(&mut self, id: ObjectId, marks: u8) -> Result<()> {
        if !self.nodes.contains_key(&id) {
            let side = if marks & FROM_HEAD == 0 { &self.base } else { &self.head };
            let (time, parents) = side.time_and_parents(id)?;
            let generation = self.generation(id);
            let node = Node { generation, time, parents, marks: 0, is_queued: false };
            self.nodes.insert(id, Box::new(node));
        }
        let order = Reverse(self.nodes.len());
        if let Some(node) = self.nodes.get_mut(&id).filter(|node| node.marks & marks != marks) {
            node.marks |= marks;
            if node.marks & STALE == 0 && node.marks & self.sought != 0 {
                self.floor = self.floor.min((node.generation, node.time));
            }
            if !std::mem::replace(&mut node.is_queued, true) {
                self.queue.push((node.generation, node.time, order, id));
            }
        }
        Ok(())
    }

    /// Ends when nothing in the queue can lead to a commit that is not yet stale.
    fn paint_down(&mut self) -> Result<()> {
        while let Some((generation, time, _, id)) = self.queue.pop()
            && (generation, time.saturating_add(CLOCK_SKEW)) >= self.floor
            && let Some(node) = self.nodes.get_mut(&id)
        {
            self.head.reader.cancel.check()?;
            node.is_queued = false;
            let (mut marks, parents) = (node.marks, node.parents.clone());
            if marks == SHARED {
                self.bases.push(id);
                marks |= STALE;
            }
            parents.into_iter().try_for_each(|parent| self.mark(parent, marks))?;
        }
        Ok(())
    }

    fn merge_bases(&self) -> Vec<ObjectId> {
        let mut bases = self.bases.clone();
        bases.retain(|id| self.nodes.get(id).is_some_and(|node| node.marks == SHARED));
        bases.sort_by_key(|id| Reverse(self.nodes.get(id).map(|node| node.time)));
        bases
    }

    fn finish(mut self, head: ObjectId, base: Option<ObjectId>) -> Divergence {
        let merge_bases = self.merge_bases();
        let behind = self.nodes.values().filter(|node| node.marks == FROM_BASE).count();
        self.nodes.retain(|_, node| node.marks == FROM_HEAD);
        Divergence { base, merge_bases, ahead: in_log_order(self.nodes, head), behind }
    }
}

/// Newest first, and of equal times the one that was found first.
fn in_log_order(mut nodes: HashMap<ObjectId, Box<Node>>, tip: ObjectId) -> Vec<ObjectId> {
    let mut shown = Vec::with_capacity(nodes.len());
    let (mut queue, mut found) = (BinaryHeap::new(), vec![tip]);
    loop {
        for id in found {
            if let Some(node) = nodes.remove(&id) {
                queue.push((node.time, nodes.len(), id, node.parents));
            }
        }
        let Some((.., id, parents)) = queue.pop() else { return shown };
        shown.push(id);
        found = parents;
    }
}
