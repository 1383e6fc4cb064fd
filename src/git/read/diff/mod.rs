//! What differs between two commits: files, renames, hunks and patches.

pub mod bounds;
pub mod changes;
pub mod hunks;
pub mod patch;
mod renames;
