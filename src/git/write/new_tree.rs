//! Applies edits to a tree. Each folder that they touch is read once and written once.

use std::{collections::HashMap, io::Write};

use gix::objs::{Kind, TreeRefIter, tree::name_order};

use super::new_pack::NewPack;
use crate::{
    git::{BString, ByteSlice, EntryKind, HASH, ObjectId},
    model::{Error, Result},
};

pub struct FileEdit {
    pub path: BString,
    pub edit: Edit,
}

pub enum Edit {
    Write(Vec<u8>, EntryKind),
    /// An object that the repository has already.
    Place(ObjectId, EntryKind),
    Delete,
}

/// What the edits do to one name in a folder.
#[derive(Clone, Copy)]
enum Slot {
    Deleted,
    Object(EntryKind, ObjectId),
    /// The edits go on in the folder at this index.
    Folder(usize),
}

#[derive(Default)]
struct Folder<'a> {
    slots: HashMap<&'a [u8], Slot>,
    /// The tree that the slots apply to.
    base: Option<ObjectId>,
    /// An earlier edit took away what had this name, so it has no base.
    is_replaced: bool,
    data: Vec<u8>,
    /// `None` also for a folder that ends up empty, which git does not keep.
    written: Option<ObjectId>,
}

/// Adds the new blobs and trees to `pack`, and returns the new root. `load` reads a tree of `base`.
pub(super) fn write_tree(
    pack: &mut NewPack,
    base: Option<ObjectId>,
    edits: &[FileEdit],
    mut load: impl FnMut(ObjectId) -> Result<Vec<u8>>,
) -> Result<ObjectId> {
    // Each folder comes after the one that holds it.
    let mut folders = vec![Folder { base, ..Folder::default() }];
    for FileEdit { path, edit } in edits {
        let slot = match edit {
            Edit::Write(content, kind) => Slot::Object(*kind, pack.add(Kind::Blob, content)?),
            Edit::Place(id, kind) => Slot::Object(*kind, *id),
            Edit::Delete => Slot::Deleted,
        };
        insert(&mut folders, path, slot);
    }
    for at in 0..folders.len() {
        let data = folders[at].base.map(&mut load).transpose()?.unwrap_or_default();
        for record in TreeRefIter::from_bytes(&data, HASH) {
            let record = record.map_err(Error::internal)?;
            if record.mode.is_tree()
                && let Some(&Slot::Folder(below)) =
                    folders[at].slots.get(record.filename.as_bytes())
                && !folders[below].is_replaced
            {
                folders[below].base = Some(record.oid.to_owned());
            }
        }
        folders[at].data = data;
    }
    for at in (0..folders.len()).rev() {
        let data = encode(&folders[at], &folders)?;
        folders[at].written =
            (!data.is_empty()).then(|| pack.add(Kind::Tree, &data)).transpose()?;
    }
    folders[0].written.map_or_else(|| pack.add(Kind::Tree, &[]), Ok)
}

fn insert<'a>(folders: &mut Vec<Folder<'a>>, path: &'a [u8], slot: Slot) {
    let (mut at, mut rest) = (0, path);
    while let Some((name, tail)) = rest.split_once_str("/") {
        at = match folders[at].slots.get(name).copied() {
            Some(Slot::Folder(below)) => below,
            earlier => {
                let below = folders.len();
                folders.push(Folder { is_replaced: earlier.is_some(), ..Folder::default() });
                folders[at].slots.insert(name, Slot::Folder(below));
                below
            }
        };
        rest = tail;
    }
    folders[at].slots.insert(rest, slot);
}

fn encode(folder: &Folder<'_>, folders: &[Folder<'_>]) -> Result<Vec<u8>> {
    const DIRECTORY: u16 = EntryKind::Directory as u16;
    let kept = TreeRefIter::from_bytes(&folder.data, HASH)
        .flatten()
        .map(|record| (record.filename.as_bytes(), record.mode.value(), record.oid.to_owned()))
        .filter(|(name, ..)| !folder.slots.contains_key(name));
    let edited = folder.slots.iter().filter_map(|(&name, slot)| match *slot {
        Slot::Deleted => None,
        Slot::Object(kind, id) => Some((name, kind as u16, id)),
        Slot::Folder(below) => Some((name, DIRECTORY, folders[below].written?)),
    });
    let mut entries: Vec<_> = kept.chain(edited).collect();
    let is_tree = |mode: u16| mode & 0o170000 == DIRECTORY;
    entries.sort_by(|a, b| name_order(a.0, is_tree(a.1), b.0, is_tree(b.1)));
    let mut data = Vec::with_capacity(folder.data.len());
    for (name, mode, id) in entries {
        write!(data, "{mode:o} ")?;
        data.extend_from_slice(name);
        data.push(0);
        data.extend_from_slice(id.as_bytes());
    }
    Ok(data)
}
