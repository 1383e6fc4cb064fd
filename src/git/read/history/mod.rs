//! Questions that a walk over commits answers: logs, blame, last commits and divergence.

pub mod blame;
mod bloom;
pub mod divergence;
pub mod graph;
mod graph_files;
pub mod last_commits;
mod log;
mod new_refs;
pub mod versions;
pub mod walk;
