//! What an operator does to the whole installation: backup, restore, check and maintenance.
//!
//! There is no caller here, and so no access check.

mod backup;
pub mod check;
mod job_counts;
mod maintenance;
pub mod restore;

use std::path::PathBuf;

use super::config::Config;
use crate::{concurrency::Shared, git::Storage, model::Clock, store::Database};

/// Backs up, checks and maintains the installation.
pub struct Admin {
    database: Shared<Database>,
    storage: Storage,
    clock: Clock,
    data_dir: PathBuf,
}

impl Admin {
    pub(super) fn new(config: &Config, database: &Shared<Database>, storage: &Storage) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            clock: config.clock,
            data_dir: config.data_dir.clone(),
        }
    }
}
