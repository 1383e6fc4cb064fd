//! The commits that one tip has and another lacks.

use std::{cmp::Reverse, collections::BinaryHeap};

use gix::hashtable::HashMap;

use super::{ObjectId, Reader, history::History};
use crate::model::Result;

/// How many hidden commits are walked past the apparent end, in case clocks were skewed. As in git.
const SLOP: usize = 5;

struct Node {
    time: u64,
    parents: Vec<ObjectId>,
    is_hidden: bool,
}

/// Both tips' histories, newest first.
struct Range<'a> {
    history: History<'a>,
    nodes: HashMap<ObjectId, Node>,
    queue: BinaryHeap<(u64, Reverse<usize>, ObjectId)>,
}

impl Range<'_> {
    fn discover(&mut self, id: ObjectId) -> Result<()> {
        if !self.nodes.contains_key(&id) {
            let (time, parents) = self.history.time_and_parents(id)?;
            self.queue.push((time, Reverse(self.nodes.len()), id));
            self.nodes.insert(id, Node { time, parents, is_hidden: false });
        }
        Ok(())
    }

    /// Hides `id` and those of its ancestors that are known so far.
    fn hide(&mut self, id: ObjectId) {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if let Some(node) = self.nodes.get_mut(&id).filter(|node| !node.is_hidden) {
                node.is_hidden = true;
                pending.extend(&node.parents);
            }
        }
    }

    fn is_hidden(&self, id: &ObjectId) -> bool {
        self.nodes.get(id).is_some_and(|node| node.is_hidden)
    }
}

impl Reader {
    /// `git rev-list base..tip`.
    pub fn range(&self, base: ObjectId, tip: ObjectId) -> Result<Vec<ObjectId>> {
        let (nodes, queue) = (HashMap::default(), BinaryHeap::new());
        let mut range = Range { history: History::new(self), nodes, queue };
        range.discover(base)?;
        range.discover(tip)?;
        range.hide(base);
        let (mut shown, mut oldest_shown, mut slop) = (Vec::new(), u64::MAX, SLOP);
        while let Some((.., id)) = range.queue.pop()
            && let Some(node) = range.nodes.get(&id)
        {
            let (time, parents, is_hidden) = (node.time, node.parents.clone(), node.is_hidden);
            parents.iter().try_for_each(|parent| range.discover(*parent))?;
            if !is_hidden {
                oldest_shown = time;
                shown.push(id);
                continue;
            }
            parents.into_iter().for_each(|parent| range.hide(parent));
            let may_matter =
                |(time, _, id): &(u64, _, _)| *time >= oldest_shown || !range.is_hidden(id);
            slop = if range.queue.iter().any(may_matter) { SLOP } else { slop - 1 };
            if slop == 0 {
                break;
            }
        }
        shown.retain(|id| !range.is_hidden(id));
        Ok(shown)
    }
}
