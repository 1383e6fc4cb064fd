//! Lists a tree, as `git ls-tree` does with and without `-r -t`.
//!
//! Trees can share subtrees, so a few small objects may stand for billions of files. Each distinct
//! tree is therefore measured first, and only a recursive listing that fits is written out.

use std::sync::Arc;

use gix::{hashtable::HashMap, objs::Kind};

use super::tree::records;
use crate::{
    git::read::{
        Commit, Entry, EntryKind, Generation, ObjectId, Reader, TreePlace, cache::SizedCache,
    },
    model::{Error, Limit, Page, Result},
};

/// Both passes recurse.
const MAX_DEPTH: usize = 512;
/// Roughly what an entry in a list takes beside its path, on its way into an answer.
const ENTRY_BYTES: usize = 256;

static LISTINGS: SizedCache<(Generation, ObjectId), Listing> = SizedCache::unsharded(16 << 20);

pub struct Listing {
    paths: Vec<u8>,
    rows: Vec<Row>,
}

struct Row {
    id: ObjectId,
    kind: EntryKind,
    /// Where its path ends in `paths`, and the next one begins.
    end: usize,
}

pub struct Listed<'a> {
    pub path: &'a [u8],
    pub id: ObjectId,
    pub kind: EntryKind,
}

impl Listing {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Each folder comes before what is in it.
    pub fn after(&self, skip: usize) -> impl Iterator<Item = Listed<'_>> {
        (skip..self.len()).map(|at| {
            let Row { id, kind, end } = self.rows[at];
            let start = at.checked_sub(1).map_or(0, |before| self.rows[before].end);
            Listed { path: &self.paths[start..end], id, kind }
        })
    }

    fn extend(&mut self, sizes: &TreeSizes<'_>, tree: ObjectId, path: &mut Vec<u8>) {
        let folder_length = path.len();
        for record in sizes.trees.get(&tree).into_iter().flat_map(|(data, _)| records(data)) {
            path.truncate(folder_length);
            path.extend_from_slice(record.filename);
            self.paths.extend_from_slice(path);
            let (id, kind) = (record.oid.to_owned(), EntryKind::of(record.mode.value().into()));
            self.rows.push(Row { id, kind, end: self.paths.len() });
            if kind == EntryKind::Directory {
                path.push(b'/');
                self.extend(sizes, id, path);
            }
        }
    }
}

/// How large a tree's listing would be.
#[derive(Clone, Copy, Default)]
struct ListingSize {
    entries: usize,
    path_bytes: usize,
    depth: usize,
}

impl ListingSize {
    fn bytes(self) -> usize {
        self.entries.saturating_mul(size_of::<Row>()).saturating_add(self.path_bytes)
    }
}

struct TreeSizes<'a> {
    reader: &'a Reader,
    trees: HashMap<ObjectId, (Vec<u8>, ListingSize)>,
    loaded_bytes: usize,
}

impl<'a> TreeSizes<'a> {
    fn new(reader: &'a Reader) -> Self {
        Self { reader, trees: HashMap::default(), loaded_bytes: 0 }
    }

    /// `depth` is the number of folders above `tree`.
    fn measure(&mut self, tree: ObjectId, depth: usize) -> Result<ListingSize> {
        let known = self.trees.get(&tree).map(|(_, size)| *size);
        if depth + known.map_or(0, |size| size.depth) > MAX_DEPTH {
            return Err(Error::invalid("tree", format!("folders nest over {MAX_DEPTH} deep")));
        }
        if let Some(size) = known {
            return Ok(size);
        }
        self.reader.cancel.check()?;
        let (data, mut size) = (self.reader.load(tree, Kind::Tree)?, ListingSize::default());
        self.loaded_bytes += data.len();
        self.reader.require_listable(self.loaded_bytes)?;
        for record in records(&data) {
            size.entries += 1;
            size.path_bytes += record.filename.len();
            if record.mode.is_tree() {
                let below = self.measure(record.oid.to_owned(), depth + 1)?;
                size.entries += below.entries;
                size.path_bytes += below.path_bytes + below.entries * (record.filename.len() + 1);
                size.depth = size.depth.max(below.depth + 1);
            }
            self.reader.require_listable(size.bytes())?;
        }
        self.trees.insert(tree, (data, size));
        Ok(size)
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
            return self.take_entries(
                listing.after(skip).map(|it| tree.below(it.path, it.id, it.kind)),
                size,
            );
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

    pub(in crate::git::read) fn listing(&self, tree: ObjectId) -> Result<Arc<Listing>> {
        self.get_or_compute(&LISTINGS, &(self.generation, tree), || {
            let mut sizes = TreeSizes::new(self);
            let size = sizes.measure(tree, 0)?;
            let mut listing = Listing {
                paths: Vec::with_capacity(size.path_bytes),
                rows: Vec::with_capacity(size.entries),
            };
            listing.extend(&sizes, tree, &mut Vec::new());
            Ok((listing, size.bytes()))
        })
    }

    /// Fails if `commit` has too many files to go through.
    pub fn require_bounded(&self, commit: ObjectId) -> Result<()> {
        TreeSizes::new(self)
            .measure(self.inspect(commit, |commit: &Commit| commit.tree)?, 0)
            .map(drop)
    }

    pub(in crate::git) fn require_listable(&self, bytes: usize) -> Result<()> {
        if bytes as u64 > self.readers.max_listing {
            let problem = "the tree holds too many files to go through; read a folder at a time";
            return Err(Error::limit(Limit::TreeListing, problem));
        }
        Ok(())
    }
}
