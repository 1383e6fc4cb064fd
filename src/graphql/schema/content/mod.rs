//! Git objects, logs, comparisons, code search, statuses and artifacts.

pub mod artifact;
pub mod artifact_mutations;
pub mod blob;
mod changes;
pub mod commit;
pub mod comparison;
mod conflicts;
pub mod git_source;
mod lfs_object;
pub mod log;
pub mod object;
pub mod repository_fields;
pub mod search;
pub mod status;
pub mod tree;
