//! Walks over commits: logs, blame, last commits and merge bases. Each starts from an id.
//!
//! It uses `commit_graph`, `objects` and `diff`.

mod blame;
mod divergence;
mod graph;
mod last_commits;
mod linear;
mod log;
mod walk;

pub use self::{blame::BlameRange, divergence::Divergence, graph::History, walk::LogFilter};
