//! Reading what a repository holds, and the files that are attached to it. It uses only `access`.
//!
//! [`repo_content::RepoContent`] has the reads of git data, with a file of methods for each topic.
//! Downloads and archives are methods of `Repo`, since their streams outlive the handler.

pub mod archives;
pub mod artifacts;
pub mod blobs;
pub mod conflicts;
pub mod diff;
pub mod history;
mod lfs_pointers;
pub mod objects;
pub mod ref_updates;
pub mod refs;
mod rendering;
pub mod repo_content;
pub mod revisions;
mod rules;
pub mod search;
pub mod trees;
