//! Where the commits of new refs meet the history that a repository already has.

use crate::{
    git::read::{ObjectId, Reader, RefFilter},
    model::Result,
};

impl Reader {
    /// For refs about to be made at `targets`, the few commits that stand for `--all` in
    /// `git rev-list target --not --all`. They keep that answer after the refs have moved on.
    pub fn known_history(&self, targets: &[ObjectId]) -> Result<Vec<ObjectId>> {
        let refs = self.references(&RefFilter::default(), None, usize::MAX)?.items;
        if refs.is_empty() {
            return Ok(Vec::new());
        }
        let tips = self.commits_at(refs.iter().map(|found| found.target).collect())?;
        self.boundary(&self.commits_at(targets.to_vec())?, &tips)
    }

    fn commits_at(&self, mut ids: Vec<ObjectId>) -> Result<Vec<ObjectId>> {
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter().filter_map(|id| self.peel_to_commit(id).transpose()).collect()
    }
}
