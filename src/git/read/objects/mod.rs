//! Commits, tags, trees and blobs, and the files that git or we give a meaning to.

pub mod commit;
pub mod listing;
pub mod mailmap;
mod message;
pub mod object;
pub mod paths;
mod readme;
pub mod record;
mod submodule;
pub mod tree;
