//! Reads git data in process, through gix.

mod annotated;
mod cache;
mod cancel;
mod changes;
mod commit;
mod diff;
mod hunks;
mod log;
mod message;
mod object;
mod range;
mod reader;
mod readme;
mod refs;
mod renames;
mod revision;
mod search;
mod submodule;
mod tree;

pub use cache::Readers;
pub use cancel::Cancel;
pub use commit::{Commit, Signature, Tag};
pub use diff::Patch;
pub use gix::{
    ObjectId,
    bstr::{BStr, BString, ByteSlice},
};
pub use object::{BlobStart, Object, is_text, parse_id, short_id};
pub use reader::{Objects, Reader};
pub use refs::{Ref, RefFilter, RefKind};
pub use search::{FoundFile, MatchedLine, Patterns};
pub use tree::{Entry, EntryKind, Origin, TreePlace};

/// The object format of every repository.
const HASH: gix::hash::Kind = gix::hash::Kind::Sha1;
