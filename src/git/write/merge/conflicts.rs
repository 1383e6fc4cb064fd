//! What a merge could not decide.

use crate::{
    git::{BString, EntryKind, ObjectId, Reader},
    model::Result,
};

/// Of several that git reports for one path, the first in this order says most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ConflictKind {
    FileDirectory,
    Rename,
    ModifyDelete,
    AddAdd,
    Content,
    Other,
}

impl ConflictKind {
    /// `label` is the stable name that `git merge-tree -z` gives a conflict.
    pub(super) fn reported_as(label: &str) -> Self {
        match label {
            "CONFLICT (file/directory)" => Self::FileDirectory,
            "CONFLICT (modify/delete)" => Self::ModifyDelete,
            "CONFLICT (contents)" | "CONFLICT (binary)" => Self::Content,
            _ if label.contains("rename") => Self::Rename,
            _ => Self::Other,
        }
    }
}

/// In the order of git's stages.
#[derive(Clone, Copy)]
pub enum Side {
    Base,
    Ours,
    Theirs,
}

pub struct PathConflict {
    pub path: BString,
    pub(super) reported: ConflictKind,
    /// By [`Side`].
    pub(super) stages: [Option<(EntryKind, ObjectId)>; 3],
}

impl PathConflict {
    pub(super) fn new(path: &[u8]) -> Self {
        Self { path: path.into(), reported: ConflictKind::Other, stages: [None; 3] }
    }

    /// git reports two added files, and two commits of a submodule, as conflicts of content too.
    pub fn kind(&self) -> ConflictKind {
        match (self.reported, self.stages) {
            (ConflictKind::Content, [_, Some((EntryKind::Submodule, _)), _]) => ConflictKind::Other,
            (ConflictKind::Content, [None, ..]) => ConflictKind::AddAdd,
            (kind, _) => kind,
        }
    }
}

impl Reader {
    /// The file that one side, which is `commit`, brings to a conflict. It is one that this
    /// repository holds: where git staged the outcome of an inner merge, it is `commit`'s own.
    pub fn blob_in_conflict(
        &self,
        conflict: &PathConflict,
        side: Side,
        commit: ObjectId,
    ) -> Result<Option<ObjectId>> {
        let is_blob = |kind| !matches!(kind, EntryKind::Submodule | EntryKind::Directory);
        let staged = conflict.stages[side as usize].filter(|(kind, _)| is_blob(*kind));
        let Some((_, id)) = staged else { return Ok(None) };
        if self.object(id)?.is_some() {
            return Ok(Some(id));
        }
        let entry =
            self.root(commit)?.map_or(Ok(None), |root| self.entry(&root, &conflict.path))?;
        Ok(entry.filter(|entry| is_blob(entry.kind())).map(|entry| entry.id))
    }
}
