//! Everything below a tree, as `git ls-tree -r -t` lists it.
//!
//! Trees can share subtrees, so a few small objects may stand for billions of files. Each distinct
//! tree is therefore measured first, and only a listing that fits is written out.

use std::sync::Arc;

use gix::{hashtable::HashMap, objs::Kind};

use super::tree::records;
use crate::{
    git::read::{Commit, EntryKind, ObjectId, Reader},
    model::{Error, Limit, Result},
};

/// Both passes recurse.
const MAX_DEPTH: usize = 512;

pub(in crate::git::read) struct Listing {
    paths: Vec<u8>,
    rows: Vec<Row>,
}

struct Row {
    id: ObjectId,
    kind: EntryKind,
    /// Where its path ends in `paths`, and the next one begins.
    end: usize,
}

pub(in crate::git::read) struct Listed<'a> {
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

    fn extend(&mut self, survey: &Survey<'_>, tree: ObjectId, path: &mut Vec<u8>) {
        let folder_length = path.len();
        for record in survey.trees.get(&tree).into_iter().flat_map(|(data, _)| records(data)) {
            path.truncate(folder_length);
            path.extend_from_slice(record.filename);
            self.paths.extend_from_slice(path);
            let (id, kind) = (record.oid.to_owned(), EntryKind::of(record.mode.value().into()));
            self.rows.push(Row { id, kind, end: self.paths.len() });
            if kind == EntryKind::Directory {
                path.push(b'/');
                self.extend(survey, id, path);
            }
        }
    }
}

/// How large a tree's listing would be.
#[derive(Clone, Copy, Default)]
struct Extent {
    entries: usize,
    path_bytes: usize,
    depth: usize,
}

impl Extent {
    fn bytes(self) -> usize {
        self.entries.saturating_mul(size_of::<Row>()).saturating_add(self.path_bytes)
    }
}

struct Survey<'a> {
    reader: &'a Reader,
    trees: HashMap<ObjectId, (Vec<u8>, Extent)>,
    loaded_bytes: usize,
}

impl<'a> Survey<'a> {
    fn new(reader: &'a Reader) -> Self {
        Self { reader, trees: HashMap::default(), loaded_bytes: 0 }
    }

    /// `depth` is the number of folders above `tree`.
    fn measure(&mut self, tree: ObjectId, depth: usize) -> Result<Extent> {
        let known = self.trees.get(&tree).map(|(_, extent)| *extent);
        if depth + known.map_or(0, |extent| extent.depth) > MAX_DEPTH {
            return Err(Error::invalid("tree", format!("folders nest over {MAX_DEPTH} deep")));
        }
        if let Some(extent) = known {
            return Ok(extent);
        }
        self.reader.cancel.check()?;
        let (data, mut extent) = (self.reader.load(tree, Kind::Tree)?, Extent::default());
        self.loaded_bytes += data.len();
        self.reader.require_listable(self.loaded_bytes)?;
        for record in records(&data) {
            extent.entries += 1;
            extent.path_bytes += record.filename.len();
            if record.mode.is_tree() {
                let below = self.measure(record.oid.to_owned(), depth + 1)?;
                extent.entries += below.entries;
                extent.path_bytes += below.path_bytes + below.entries * (record.filename.len() + 1);
                extent.depth = extent.depth.max(below.depth + 1);
            }
            self.reader.require_listable(extent.bytes())?;
        }
        self.trees.insert(tree, (data, extent));
        Ok(extent)
    }
}

impl Reader {
    pub(in crate::git::read) fn listing(&self, tree: ObjectId) -> Result<Arc<Listing>> {
        self.remember(&self.readers.listings, &(self.rid, tree), || {
            let mut survey = Survey::new(self);
            let extent = survey.measure(tree, 0)?;
            let mut listing = Listing {
                paths: Vec::with_capacity(extent.path_bytes),
                rows: Vec::with_capacity(extent.entries),
            };
            listing.extend(&survey, tree, &mut Vec::new());
            Ok((listing, extent.bytes()))
        })
    }

    /// Fails if `commit` has too many files to go through.
    pub fn require_bounded(&self, commit: ObjectId) -> Result<()> {
        Survey::new(self).measure(self.inspect(commit, |commit: &Commit| commit.tree)?, 0).map(drop)
    }

    pub(in crate::git) fn require_listable(&self, bytes: usize) -> Result<()> {
        if bytes as u64 > self.readers.max_listing {
            let problem = "the tree holds too many files to go through; read a folder at a time";
            return Err(Error::limit(Limit::TreeListing, problem));
        }
        Ok(())
    }
}
