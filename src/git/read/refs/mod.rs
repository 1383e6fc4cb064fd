//! Refs, and the revisions that are written with them: from a name to an id.
//!
//! It uses `objects`, `history`, and the cost of a pattern from `search`.

mod ambiguity;
mod annotated;
mod log_start;
mod lookup;
mod message_search;
mod new_refs;
mod ref_and_path;
mod revision;
mod search;
mod summary;

pub use self::{
    lookup::{Ref, RefFilter},
    revision::Wanted,
    search::{RefOrder, RefPlace, RefSearch},
    summary::RefSummary,
};
