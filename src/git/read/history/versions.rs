//! What a path holds in a commit, and whether git counts two such things as the same.

use std::collections::HashSet;

use gix::objs::{Kind, tree::EntryRef};

use super::graph::History;
use crate::{
    git::read::{
        EntryKind, ObjectId, Reader, TreePlace,
        objects::tree::{paired_records, records},
    },
    model::Result,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::git::read) struct Version {
    kind: EntryKind,
    id: ObjectId,
}

impl Version {
    pub fn of(record: EntryRef<'_>) -> Self {
        Self { kind: EntryKind::of(record.mode.value().into()), id: record.oid.to_owned() }
    }

    pub fn folder(self) -> Option<ObjectId> {
        (self.kind == EntryKind::Directory).then_some(self.id)
    }
}

impl History<'_> {
    pub(in crate::git::read) fn version(
        &self,
        commit: ObjectId,
        path: &[u8],
    ) -> Result<Option<Version>> {
        let root = self.root_tree(commit)?;
        if path.iter().all(|byte| *byte == b'/') {
            return Ok(Some(Version { kind: EntryKind::Directory, id: root }));
        }
        let entry = self.reader.entry(&TreePlace::detached(root), path)?;
        Ok(entry.map(|entry| Version { kind: entry.kind(), id: entry.id }))
    }
}

/// The names in a tree's data, and what each holds.
pub(in crate::git::read) fn versions(tree: &[u8]) -> impl Iterator<Item = (&[u8], Version)> {
    records(tree).map(|record| (&**record.filename, Version::of(record)))
}

impl Reader {
    /// The data of a tree. A folder that is not there is an empty one.
    pub(in crate::git) fn folder_data(&self, tree: Option<ObjectId>) -> Result<Vec<u8>> {
        tree.map_or(Ok(Vec::new()), |id| self.load(id, Kind::Tree))
    }

    /// Whether any file differs. Ids do not settle it for folders, since git sees no change in an
    /// empty folder or in another spelling of a mode.
    pub(in crate::git::read) fn differ(
        &self,
        old: Option<Version>,
        new: Option<Version>,
    ) -> Result<bool> {
        let is_file = |side: Option<Version>| side.is_some_and(|side| side.folder().is_none());
        if old == new || is_file(old) || is_file(new) {
            return Ok(old != new);
        }
        let folders = |sides: [Option<Version>; 2]| sides.map(|side| side?.folder());
        let (mut pending, mut seen) = (vec![folders([old, new])], HashSet::new());
        while let Some([old, new]) = pending.pop() {
            self.cancel.check()?;
            let (old, new) = (self.folder_data(old)?, self.folder_data(new)?);
            let pairs = paired_records(&old, &new).map(|sides| sides.map(|it| it.map(Version::of)));
            for sides in pairs.filter(|[old, new]| old != new) {
                if sides.into_iter().any(is_file) {
                    return Ok(true);
                }
                pending.extend(Some(folders(sides)).filter(|pair| seen.insert(*pair)));
                self.require_listable(2 * seen.len() * size_of_val(&sides))?;
            }
        }
        Ok(false)
    }
}
