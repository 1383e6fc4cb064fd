//! Writing objects and refs for the API. It uses `storage`, `process` and `read`.

pub mod edits;
pub mod fsck;
pub mod new_commit;
mod new_pack;
mod new_tree;
pub mod quarantine;
pub mod ref_update;
