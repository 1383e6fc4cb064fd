//! Refs, and the revisions that are written with them.

mod annotated;
pub mod lookup;
mod message_search;
pub mod outline;
mod ref_and_path;
pub mod revision;
pub mod search;
