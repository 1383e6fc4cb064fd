//! Writes objects and refs other than by a push: commits, merges, trees, quarantines and ref updates.
//!
//! It uses `storage`, `process`, `read` and `disk`.

pub mod edits;
pub mod merge;
mod message;
pub mod new_commit;
mod new_pack;
mod new_repository;
pub mod new_tag;
pub mod new_tree;
pub mod patch;
pub mod quarantine;
pub mod ref_update;
