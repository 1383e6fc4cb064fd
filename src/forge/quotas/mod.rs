//! Disk usage and quotas. [`room`] has the check that other use cases call. It uses only `access`
//! and `accounts`.

pub mod room;
mod totals;
pub mod usage;

use std::time::Instant;

use tokio::sync::Mutex;

use super::config::Config;
use crate::{
    concurrency::Shared,
    git::Storage,
    model::{DiskUsage, Limits},
    store::Database,
};

/// The whole site's, in numbers that say nothing of any user or repository.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub usage: DiskUsage,
    /// Those who can add nothing.
    pub full_owners: u64,
}

/// Reports what is stored, and sets how much may be.
pub struct Quotas {
    database: Shared<Database>,
    storage: Storage,
    limits: Limits,
    /// With the time until which they are used again.
    totals: Mutex<Option<(Totals, Instant)>>,
}

impl Quotas {
    pub(super) fn new(config: &Config, database: &Shared<Database>, storage: &Storage) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            limits: config.limits,
            totals: Mutex::default(),
        }
    }
}
