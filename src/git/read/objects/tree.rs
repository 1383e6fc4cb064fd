//! Trees and their entries, each of which knows where it is.

use std::{cmp::Ordering, iter};

use gix::objs::{Kind, TreeRefIter, tree::EntryRef};

use super::listing::Listed;
use crate::{
    git::read::{BStr, BString, ByteSlice, Commit, HASH, Object, ObjectId, Reader, Wanted},
    model::{Page, Result},
};

/// Roughly what an entry in a list takes beside its path, on its way into an answer.
const ENTRY_BYTES: usize = 256;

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
        self.below(Listed { path: record.filename, id: record.oid.to_owned(), kind })
    }

    fn below(&self, Listed { path, id, kind }: Listed<'_>) -> Entry {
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
    pub(in crate::git::read) fn of(mode: u32) -> Self {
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
    /// A page of `git ls-tree`, with `-r -t` if `recursive`.
    pub fn entries(
        &self,
        tree: &TreePlace,
        recursive: bool,
        skip: usize,
        size: usize,
    ) -> Result<Page<Entry>> {
        if recursive {
            let listing = self.listing(tree.id)?;
            return self.take_entries(listing.after(skip).map(|listed| tree.below(listed)), size);
        }
        let data = self.load(tree.id, Kind::Tree)?;
        self.take_entries(records(&data).skip(skip).map(|record| tree.child(record)), size)
    }

    fn take_entries(
        &self,
        mut all: impl Iterator<Item = Entry>,
        size: usize,
    ) -> Result<Page<Entry>> {
        let charged = |entry: Entry| self.charge(ENTRY_BYTES + entry.path.len()).map(|()| entry);
        let items = all.by_ref().take(size).map(charged).collect::<Result<_>>()?;
        Ok(Page { items, more: all.next().is_some() })
    }

    pub fn count_entries(&self, tree: &TreePlace, recursive: bool) -> Result<usize> {
        if recursive {
            return Ok(self.listing(tree.id)?.len());
        }
        Ok(records(&self.load(tree.id, Kind::Tree)?).count())
    }

    /// The tree at a path below `tree`, or `tree` itself for an empty path.
    pub fn subtree(&self, tree: TreePlace, path: &[u8]) -> Result<Option<TreePlace>> {
        if path.iter().all(|byte| *byte == b'/') {
            return Ok(Some(tree));
        }
        Ok(self.entry(&tree, path)?.and_then(|entry| entry.as_tree()))
    }

    /// The blob that `{ref}/{path}` names, or that a revision alone does.
    pub fn file_at(&self, ref_and_path: &[u8]) -> Result<Option<ObjectId>> {
        let Some((revision, path)) = self.split_revision_as(ref_and_path, Wanted::Blob)? else {
            return Ok(None);
        };
        let Some(root) = self.root(revision)? else {
            let is_blob = matches!(self.object(revision)?, Some(Object::Blob { .. }));
            return Ok((is_blob && path.is_empty()).then_some(revision));
        };
        let is_blob =
            |entry: &Entry| !matches!(entry.kind(), EntryKind::Directory | EntryKind::Submodule);
        Ok(self.entry(&root, path)?.filter(is_blob).map(|file| file.id))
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

pub(in crate::git::read) fn records(data: &[u8]) -> impl Iterator<Item = EntryRef<'_>> {
    TreeRefIter::from_bytes(data, HASH).map_while(Result::ok)
}

/// The old and the new record of each name, in git's order. A file and a folder are never paired.
pub(in crate::git::read) fn paired_records<'a>(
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
