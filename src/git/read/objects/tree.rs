//! Trees and their entries, each of which knows where it is.

use std::{cmp::Ordering, iter};

use gix::objs::{Kind, TreeRefIter, tree::EntryRef};

use crate::{
    git::read::{BStr, BString, ByteSlice, Commit, HASH, ObjectId, Reader},
    model::Result,
};

/// Where a path starts.
#[derive(Clone, Copy)]
pub struct Origin {
    pub commit: Option<ObjectId>,
    pub root: ObjectId,
}

/// A tree, and the path that led to it.
#[derive(Clone)]
pub struct TreePlace {
    pub id: ObjectId,
    pub path: BString,
    pub origin: Origin,
}

impl TreePlace {
    pub fn of_commit(commit: &Commit) -> Self {
        Self::root(Origin { commit: Some(commit.id), root: commit.tree })
    }

    /// A tree reached by its id, which is its own root.
    pub fn detached(id: ObjectId) -> Self {
        Self::root(Origin { commit: None, root: id })
    }

    pub(in crate::git::read) fn root(origin: Origin) -> Self {
        Self { id: origin.root, path: BString::default(), origin }
    }

    pub(in crate::git::read) fn child(&self, record: EntryRef<'_>) -> Entry {
        let kind = EntryKind::of(record.mode.value().into());
        self.below(record.filename, record.oid.to_owned(), kind)
    }

    pub(super) fn below(&self, path: &[u8], id: ObjectId, kind: EntryKind) -> Entry {
        let slash: &[u8] = if self.path.is_empty() { b"" } else { b"/" };
        let path = [self.path.as_bytes(), slash, path].concat().into();
        Entry { id, path, mode: kind as u32, origin: self.origin }
    }
}

#[derive(Clone)]
pub struct Entry {
    pub id: ObjectId,
    /// From the root.
    pub path: BString,
    pub mode: u32,
    pub origin: Origin,
}

/// Each kind's value is the mode that git shows for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    File = 0o100644,
    Executable = 0o100755,
    Symlink = 0o120000,
    Directory = 0o040000,
    Submodule = 0o160000,
}

impl EntryKind {
    pub(in crate::git) fn of(mode: u32) -> Self {
        match mode & 0o170000 {
            0o100000 if mode & 0o100 == 0 => Self::File,
            0o100000 => Self::Executable,
            0o120000 => Self::Symlink,
            0o040000 => Self::Directory,
            _ => Self::Submodule,
        }
    }

    pub fn is_file(self) -> bool {
        matches!(self, Self::File | Self::Executable)
    }
}

impl Entry {
    pub fn name(&self) -> &BStr {
        self.path.rsplit_str("/").next().unwrap_or_default().as_bstr()
    }

    pub fn kind(&self) -> EntryKind {
        EntryKind::of(self.mode)
    }

    pub fn as_tree(&self) -> Option<TreePlace> {
        let place = || TreePlace { id: self.id, path: self.path.clone(), origin: self.origin };
        (self.kind() == EntryKind::Directory).then(place)
    }
}

impl Reader {
    /// The data of a tree. A folder that is not there is an empty one.
    pub(in crate::git) fn folder_data(&self, tree: Option<ObjectId>) -> Result<Vec<u8>> {
        tree.map_or(Ok(Vec::new()), |id| self.load(id, Kind::Tree))
    }

    /// The tree at a path below `tree`, or `tree` itself for an empty path.
    pub fn subtree(&self, tree: TreePlace, path: &[u8]) -> Result<Option<TreePlace>> {
        if path.iter().all(|byte| *byte == b'/') {
            return Ok(Some(tree));
        }
        Ok(self.entry(&tree, path)?.and_then(|entry| entry.as_tree()))
    }

    /// The entry at a path below `tree`. Stray slashes are ignored.
    pub fn entry(&self, tree: &TreePlace, path: &[u8]) -> Result<Option<Entry>> {
        let (mut folder, mut entry) = (Some(tree.clone()), None);
        for name in path.split_str("/").filter(|name| !name.is_empty()) {
            let Some(tree) = folder else { return Ok(None) };
            let data = self.load(tree.id, Kind::Tree)?;
            entry = records(&data)
                .find(|record| record.filename == name)
                .map(|record| tree.child(record));
            folder = entry.as_ref().and_then(Entry::as_tree);
        }
        Ok(entry)
    }
}

pub fn records(data: &[u8]) -> impl Iterator<Item = EntryRef<'_>> {
    TreeRefIter::from_bytes(data, HASH).map_while(Result::ok)
}

/// The old and the new record of each name, in git's order. A file and a folder are never paired.
pub fn paired_records<'a>(
    old: &'a [u8],
    new: &'a [u8],
) -> impl Iterator<Item = [Option<EntryRef<'a>>; 2]> {
    let (mut old, mut new) = (records(old).peekable(), records(new).peekable());
    iter::from_fn(move || {
        let order = match (old.peek(), new.peek()) {
            (None, None) => return None,
            (Some(old), Some(new)) => old.cmp(new),
            _ => Ordering::Equal,
        };
        Some([old.next_if(|_| order.is_le()), new.next_if(|_| order.is_ge())])
    })
}
