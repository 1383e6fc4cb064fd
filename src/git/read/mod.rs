//! Reads git data in process, through gix. It uses nothing else in `git`, and starts no process.
//!
//! [`Objects`] runs a read on a blocking thread and hands it a [`Reader`]. The files here are what
//! every read needs: open repositories, caches and raw objects. Each folder is a topic, which adds
//! its methods to those two types and declares its own caches.

mod cache;
mod commit_graph;
mod diff;
mod file_stat;
mod generation;
mod handles;
mod history;
mod objects;
mod odb;
mod reader;
mod refs;
mod search;

pub use self::{
    diff::{Change, LineCounts, Patch},
    generation::Generation,
    history::{BlameRange, Divergence, LogFilter},
    objects::{
        Authorship, BlobStart, Commit, Entry, EntryKind, Found, Object, Origin, Record, Signature,
        Tag, TreePlace, is_binary, is_text, parse_id, short_id,
    },
    reader::{Objects, Reader, Readers},
    refs::{Ref, RefFilter, RefOrder, RefPlace, RefSearch, RefSummary, Wanted},
    search::{FoundFile, MatchedLine, Patterns},
};
pub use gix::{
    ObjectId,
    bstr::{BStr, BString, ByteSlice},
};

/// The object format of every repository.
pub(super) const HASH: gix::hash::Kind = gix::hash::Kind::Sha1;
