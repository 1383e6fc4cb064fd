//! Which files differ between two commits.

use std::collections::BTreeMap;

use super::{BString, Entry, ObjectId, Reader, TreePlace};
use crate::model::{Page, Result};

/// What became of one file.
pub(super) enum Change {
    Added(Entry),
    Deleted(Entry),
    Modified { old: Entry, new: Entry },
    Renamed { old: Entry, new: Entry, percent: u64 },
}

impl Change {
    /// The old and the new entry, where they exist.
    pub fn sides(&self) -> (Option<&Entry>, Option<&Entry>) {
        match self {
            Self::Added(new) => (None, Some(new)),
            Self::Deleted(old) => (Some(old), None),
            Self::Modified { old, new } | Self::Renamed { old, new, .. } => (Some(old), Some(new)),
        }
    }

    pub fn path(&self) -> &BString {
        match self {
            Self::Added(entry)
            | Self::Deleted(entry)
            | Self::Modified { new: entry, .. }
            | Self::Renamed { new: entry, .. } => &entry.path,
        }
    }
}

/// Trees can share subtrees, so a few small objects may stand for more files than memory holds.
const MAX_CHANGES: usize = 100_000;

impl Reader {
    /// In git's order. `more` says that there were too many to list.
    pub(super) fn changes(&self, old: Option<ObjectId>, new: ObjectId) -> Result<Page<Change>> {
        let root = |id| self.commit(id).map(|commit| TreePlace::of_commit(&commit));
        let mut pending = self.differing(old.map(root).transpose()?, Some(root(new)?))?;
        let (mut items, mut added, mut deleted) = (Vec::new(), Vec::new(), Vec::new());
        while items.len() + added.len() + deleted.len() < MAX_CHANGES
            && let Some([old, new]) = pending.pop()
        {
            let trees = [&old, &new].map(|side| side.as_ref().and_then(Entry::as_tree));
            match (trees, old, new) {
                ([None, None], Some(old), Some(new)) => items.push(Change::Modified { old, new }),
                ([None, None], old, new) => {
                    deleted.extend(old);
                    added.extend(new);
                }
                ([old, new], ..) => pending.extend(self.differing(old, new)?),
            }
        }
        items.extend(self.pair_renames(deleted, added)?);
        items.sort_by(|a, b| a.path().cmp(b.path()));
        Ok(Page { items, more: !pending.is_empty() })
    }

    /// The old and new entry of each name that differs, last name first. A file and a folder of
    /// one name are never paired.
    fn differing(
        &self,
        old: Option<TreePlace>,
        new: Option<TreePlace>,
    ) -> Result<Vec<[Option<Entry>; 2]>> {
        self.cancel.check()?;
        let mut pairs = BTreeMap::<BString, [Option<Entry>; 2]>::new();
        for (side, tree) in [old, new].into_iter().enumerate() {
            let Some(tree) = tree else { continue };
            for entry in self.entries(&tree, false, 0, usize::MAX)?.items {
                let mut key = entry.name().to_owned();
                key.extend(entry.as_tree().map(|_| b'/'));
                pairs.entry(key).or_default()[side] = Some(entry);
            }
        }
        let state = |side: &Option<Entry>| side.as_ref().map(|entry| (entry.id, entry.mode));
        Ok(pairs.into_values().rev().filter(|[old, new]| state(old) != state(new)).collect())
    }
}
