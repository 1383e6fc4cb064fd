//! Repositories as folders: where they lie, and how they are staged, locked, forked and removed.
//!
//! It uses `process`, `read` and `disk`.

mod artifacts;
pub mod data_dir;
mod fork;
pub mod lock;
pub mod purge_lock;
pub mod repository;
mod size;
pub mod staging;
