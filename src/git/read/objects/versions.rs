//! What a path holds in a tree, and whether git counts two such things as the same.

use std::collections::HashSet;

use gix::objs::tree::EntryRef;

use super::tree::{paired_records, records};
use crate::{
    git::read::{EntryKind, ObjectId, Reader},
    model::Result,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Version {
    pub kind: EntryKind,
    pub id: ObjectId,
}

impl Version {
    pub fn of(record: EntryRef<'_>) -> Self {
        Self { kind: EntryKind::of(record.mode.value().into()), id: record.oid.to_owned() }
    }

    pub fn folder(self) -> Option<ObjectId> {
        (self.kind == EntryKind::Directory).then_some(self.id)
    }
}

/// The names in a tree's data, and what each holds.
pub fn versions(tree: &[u8]) -> impl Iterator<Item = (&[u8], Version)> {
    records(tree).map(|record| (&**record.filename, Version::of(record)))
}

impl Reader {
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
