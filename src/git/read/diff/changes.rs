//! Which files differ between two commits.

use std::sync::Arc;

use gix::objs::tree::EntryRef;

use crate::{
    git::read::{
        BString, Entry, ObjectId, Reader, TreePlace, history::versions::Version,
        objects::tree::paired_records,
    },
    model::{Error, Page, Result},
};

/// What became of one file.
#[derive(Clone)]
pub enum Change {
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

    /// Whether it went from one to another of file, symbolic link and submodule.
    pub fn is_of_type(&self) -> bool {
        matches!(self, Self::Modified { old, new }
            if old.mode != new.mode && !(old.kind().is_file() && new.kind().is_file()))
    }

    /// Where a renamed file was.
    pub fn old_path(&self) -> Option<&BString> {
        match self {
            Self::Renamed { old, .. } => Some(&old.path),
            _ => None,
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

/// The files that differ, before renames are looked for.
#[derive(Default)]
pub(in crate::git::read) struct Differing {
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
        self.remember(&self.readers.changes, &(self.rid, old, Some(new)), || {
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
