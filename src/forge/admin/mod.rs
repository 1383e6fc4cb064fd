//! What an operator does to the whole installation: backup, restore, check and maintenance.
//!
//! There is no caller here, and so no access check.

mod backup;
pub mod check;
mod files;
mod job_counts;
mod maintenance;
pub mod move_blobs;
pub mod restore;

use std::path::PathBuf;

use super::{blobs::Blobs, config::Config};
use crate::{
    blobs::BlobLocation, concurrency::Shared, git::Storage, model::Clock, store::Database,
};

/// Backs up, checks and maintains the installation.
pub struct Admin {
    database: Shared<Database>,
    storage: Storage,
    blobs: Shared<Blobs>,
    blob_store: BlobLocation,
    blob_store_role: bool,
    clock: Clock,
    data_dir: PathBuf,
}

impl Admin {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        storage: &Storage,
        blobs: &Shared<Blobs>,
    ) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            blobs: blobs.clone(),
            blob_store: config.blob_store.clone(),
            blob_store_role: config.blob_store_role,
            clock: config.clock,
            data_dir: config.data_dir.clone(),
        }
    }
}
