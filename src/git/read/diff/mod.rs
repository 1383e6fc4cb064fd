//! What differs between two commits: files, renames, hunks and patches.
//!
//! It uses `objects`.

mod bounds;
mod change;
mod changes;
mod content;
mod hunks;
mod patch;
mod renames;

pub use self::{
    bounds::has_too_many_lines,
    change::Change,
    hunks::origins,
    patch::{LineCounts, Patch},
};
