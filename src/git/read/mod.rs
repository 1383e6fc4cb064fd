//! Reads git data in process, through gix.

mod annotated;
mod blame;
mod bloom;
mod brief;
mod cache;
mod cancel;
mod changes;
mod commit;
mod diff;
mod diff_bounds;
mod divergence;
mod graph_files;
mod history;
mod hunks;
mod last_commits;
mod listing;
mod log;
mod mailmap;
mod message;
mod message_search;
mod new_refs;
mod object;
mod outline;
mod paths;
mod reader;
mod readme;
mod record;
mod ref_and_path;
mod ref_search;
mod refs;
mod renames;
mod revision;
mod search;
mod submodule;
mod tree;
mod versions;
mod walk;

pub use blame::BlameRange;
pub use cache::Readers;
pub use cancel::Cancel;
pub use changes::Change;
pub use commit::{Commit, Signature, Tag};
pub use diff::{LineCounts, Patch};
pub use divergence::Divergence;
pub use gix::{
    ObjectId,
    bstr::{BStr, BString, ByteSlice},
};
pub use object::{BlobStart, Object, is_binary, is_text, parse_id, short_id};
pub use outline::Outline;
pub use paths::Found;
pub use reader::{Objects, Reader};
pub use record::Record;
pub use ref_search::{RefOrder, RefPlace, RefSearch};
pub use refs::{Ref, RefFilter, RefKind};
pub use revision::Wanted;
pub use search::{FoundFile, MatchedLine, Patterns};
pub use tree::{Entry, EntryKind, Origin, TreePlace};
pub use walk::LogFilter;

/// The object format of every repository.
pub(super) const HASH: gix::hash::Kind = gix::hash::Kind::Sha1;
