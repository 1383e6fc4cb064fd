//! Reads git data in process, through gix.

mod brief;
mod cache;
mod diff;
mod history;
mod objects;
mod reader;
mod refs;
mod search;

pub use self::{
    cache::Readers,
    diff::{
        changes::Change,
        patch::{LineCounts, Patch},
    },
    history::{blame::BlameRange, divergence::Divergence, walk::LogFilter},
    objects::{
        commit::{Commit, Signature, Tag},
        object::{BlobStart, Object, is_binary, is_text, parse_id, short_id},
        paths::Found,
        record::Record,
        tree::{Entry, EntryKind, Origin, TreePlace},
    },
    reader::{Objects, Reader},
    refs::{
        lookup::{Ref, RefFilter, RefKind},
        outline::Outline,
        revision::Wanted,
        search::{RefOrder, RefPlace, RefSearch},
    },
    search::{FoundFile, MatchedLine, Patterns},
};
pub use gix::{
    ObjectId,
    bstr::{BStr, BString, ByteSlice},
};

/// The object format of every repository.
pub(super) const HASH: gix::hash::Kind = gix::hash::Kind::Sha1;
