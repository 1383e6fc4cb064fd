//! Commits, tags, trees and blobs by their ids, and the files with a meaning: `.mailmap`,
//! `.gitmodules` and the README.
//!
//! It uses no other folder of `read`.

mod authorship;
mod commit;
mod fields;
mod listing;
mod mailmap;
mod message;
mod object;
mod paths;
mod readme;
mod record;
mod submodule;
mod tree;
mod versions;

pub use self::{
    authorship::Authorship,
    commit::{Commit, Signature, Tag, time_and_parents},
    listing::Listed,
    mailmap::Mailmap,
    object::{BlobStart, LARGEST_LOADED_BLOB, Object, is_binary, is_text, parse_id, short_id},
    paths::Found,
    record::Record,
    tree::{Entry, EntryKind, Origin, TreePlace, paired_records},
    versions::{Version, versions},
};
