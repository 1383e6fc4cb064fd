//! Whether a range of history has a merge in it.

use super::graph::History;
use crate::{
    git::read::{ObjectId, Reader},
    model::Result,
};

impl Reader {
    /// The first commit of `git rev-list --merges tip --not excluded...`. All are commits.
    pub fn newest_merge(&self, tip: ObjectId, excluded: &[ObjectId]) -> Result<Option<ObjectId>> {
        let (history, mut commit) = (History::new(self), tip);
        // Down to the first merge there is one line of commits, so no dates need to be trusted.
        loop {
            if excluded.contains(&commit) {
                return Ok(None);
            }
            match history.time_and_parents(commit)?.1[..] {
                [] => return Ok(None),
                [parent] => commit = parent,
                _ => break,
            }
        }
        // Every other merge is an ancestor of this one, and so is excluded if this one is.
        for other in excluded {
            if self.is_ancestor(commit, *other)? {
                return Ok(None);
            }
        }
        Ok(Some(commit))
    }
}
