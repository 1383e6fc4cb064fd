//! Removing the git and LFS objects that no ref reaches: at once on request, or by age.
//!
//! A purge holds the repository's write lock, and raises the count of purges in its row. Caches are
//! keyed by that count, and a change of refs that began before it is checked again. It uses `refs`,
//! `blobs` and `admin`.

mod by_age;
mod history;
mod lfs_objects;
pub mod on_request;
mod removal;

use std::time::Duration;

use super::{access::Access, admin::Admin, blobs::Blobs, config::Config, refs::RefWriter};
use crate::{concurrency::Shared, git::Storage, model::Clock, store::Database};

/// The only service that removes objects from a repository that stays.
pub struct Purges {
    database: Shared<Database>,
    storage: Storage,
    access: Shared<Access>,
    admin: Shared<Admin>,
    blobs: Shared<Blobs>,
    refs: Shared<RefWriter>,
    clock: Clock,
    prune_after: Option<Duration>,
}

impl Purges {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        storage: &Storage,
        access: &Shared<Access>,
        admin: &Shared<Admin>,
        blobs: &Shared<Blobs>,
        refs: &Shared<RefWriter>,
    ) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            access: access.clone(),
            admin: admin.clone(),
            blobs: blobs.clone(),
            refs: refs.clone(),
            clock: config.clock,
            prune_after: config.prune_after,
        }
    }
}
