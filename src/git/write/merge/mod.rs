//! Merges, cherry-picks, reverts and rebases, by `git merge-tree` and with no work tree.
//!
//! All of it happens in a [`workspace::Workspace`], from which only the finished commit's objects
//! are copied out.

pub mod conflicts;
mod marked;
mod merge_tree;
mod messages;
mod rebase;
mod resolutions;
pub mod workspace;
