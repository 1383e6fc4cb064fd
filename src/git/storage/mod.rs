//! Repositories as folders: where they lie, and how they are made, locked, copied and repacked.
//!
//! It uses `process` and `read`.

pub mod artifacts;
pub mod data_dir;
pub mod disk;
mod fork;
pub mod lock;
mod maintenance;
mod recovery;
pub mod repository;
pub mod staging;
