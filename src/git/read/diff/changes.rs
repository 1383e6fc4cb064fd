//! Which files differ between two commits.

use std::sync::Arc;

use gix::objs::tree::EntryRef;

use super::change::Change;
use crate::{
    git::read::{
        Entry, Generation, ObjectId, Reader, TreePlace,
        cache::SizedCache,
        objects::{Version, paired_records},
    },
    model::{Error, Page, Result},
};

/// Trees can share subtrees, so a few small objects may stand for more files than memory holds.
const MAX_CHANGES: usize = 100_000;

/// By the old commit and the new.
static CHANGES: SizedCache<(Generation, Option<ObjectId>, ObjectId), Page<Change>> =
    SizedCache::unsharded(16 << 20);

/// The files that differ, before renames are looked for.
#[derive(Default)]
pub struct Differing {
    modified: Vec<Change>,
    pub deleted: Vec<Entry>,
    pub added: Vec<Entry>,
    /// There were too many to list.
    more: bool,
}

impl Reader {
    /// In git's order. Without an old commit, every file is new.
    pub fn all_changes(&self, old: Option<ObjectId>, new: ObjectId) -> Result<Arc<Page<Change>>> {
        let changes = self.changes(old, new)?;
        if changes.more {
            let problem = format!("over {MAX_CHANGES} files differ; compare them in a clone");
            return Err(Error::invalid("changes", problem));
        }
        Ok(changes)
    }

    /// In git's order. `more` says that there were too many to list.
    pub(in crate::git::read) fn changes(
        &self,
        old: Option<ObjectId>,
        new: ObjectId,
    ) -> Result<Arc<Page<Change>>> {
        self.get_or_compute(&CHANGES, &(self.generation, old, new), || {
            let Differing { modified: mut items, deleted, added, more } =
                self.differing_files(old, new)?;
            items.extend(self.pair_renames(deleted, added)?);
            items.sort_by(|a, b| a.path().cmp(b.path()));
            items.shrink_to_fit();
            let bytes =
                items.iter().map(|change| size_of::<Change>() + 2 * change.path().len()).sum();
            Ok((Page { items, more }, bytes))
        })
    }

    pub(in crate::git::read) fn differing_files(
        &self,
        old: Option<ObjectId>,
        new: ObjectId,
    ) -> Result<Differing> {
        let root = |id| self.inspect(id, TreePlace::of_commit);
        let mut spent = 0;
        let mut pending =
            self.differing(old.map(root).transpose()?, Some(root(new)?), &mut spent)?;
        let mut files = Differing::default();
        while files.modified.len() + files.added.len() + files.deleted.len() < MAX_CHANGES
            && let Some([old, new]) = pending.pop()
        {
            let trees = [&old, &new].map(|side| side.as_ref().and_then(Entry::as_tree));
            match (trees, old, new) {
                ([None, None], Some(old), Some(new)) => {
                    files.modified.push(Change::Modified { old, new })
                }
                ([None, None], old, new) => {
                    files.deleted.extend(old);
                    files.added.extend(new);
                }
                ([old, new], ..) => pending.extend(self.differing(old, new, &mut spent)?),
            }
        }
        Ok(Differing { more: !pending.is_empty(), ..files })
    }

    /// The old and new entry of each name that differs, last name first. A file and a folder of
    /// one name are never paired. `spent` counts the bytes of all entries so far.
    fn differing(
        &self,
        old: Option<TreePlace>,
        new: Option<TreePlace>,
        spent: &mut usize,
    ) -> Result<Vec<[Option<Entry>; 2]>> {
        self.cancel.check()?;
        let trees = [old, new];
        let [old, new] =
            trees.each_ref().map(|tree| self.folder_data(tree.as_ref().map(|it| it.id)));
        let (old, new) = (old?, new?);
        let entries = |records: [Option<EntryRef<'_>>; 2]| {
            let pair = [0, 1].map(|side| Some(trees[side].as_ref()?.child(records[side]?)));
            let bytes = pair.iter().flatten().map(|entry| size_of::<Entry>() + entry.path.len());
            *spent += bytes.sum::<usize>();
            self.require_listable(*spent).map(|()| pair)
        };
        let mut differing = paired_records(&old, &new)
            .filter(|[old, new]| old.map(Version::of) != new.map(Version::of))
            .map(entries)
            .collect::<Result<Vec<_>>>()?;
        differing.reverse();
        Ok(differing)
    }
}
