//! Repositories as folders: where they lie, and how they are staged, locked, forked and removed.
//! Uploaded artifacts lie inside them.
//!
//! It uses `process`, `read` and `disk`.

pub mod artifacts;
pub mod data_dir;
mod fork;
pub mod lock;
pub mod repository;
pub mod staging;
