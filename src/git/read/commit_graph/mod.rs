//! The commit-graph file: parents, generations, corrected dates and changed-path Bloom filters.
//!
//! It uses only `file_stat`, and loads no object.

mod bloom;
mod chunks;
mod graph;

pub use self::{
    bloom::{Filter, PathKey},
    graph::CommitGraph,
};
