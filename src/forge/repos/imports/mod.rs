//! Imports and mirrors: fetching from, and pushing to, a host that has passed the address guard.

mod import;
mod lfs_objects;
pub mod mirrors;
mod push_mirrors;
pub mod sources;

use std::time::Duration;

use super::Repos;
use crate::{
    concurrency::Shared,
    forge::{
        access::Access, blobs::Blobs, config::Config, refs::RefWriter, secret_keys::SecretKeys,
    },
    git::Storage,
    model::{Clock, Limits, Urls},
    net::Guard,
    store::Database,
};

/// Copies repositories from elsewhere, once or as mirrors.
pub struct Imports {
    database: Shared<Database>,
    storage: Storage,
    keys: Shared<SecretKeys>,
    access: Shared<Access>,
    blobs: Shared<Blobs>,
    refs: Shared<RefWriter>,
    repos: Shared<Repos>,
    clock: Clock,
    limits: Limits,
    urls: Urls,
    default_branch: String,
    guard: Guard,
    mirror_interval: Duration,
}

impl Imports {
    pub(in crate::forge) fn new(
        config: &Config,
        database: &Shared<Database>,
        storage: &Storage,
        keys: &Shared<SecretKeys>,
        access: &Shared<Access>,
        blobs: &Shared<Blobs>,
        repos: &Shared<Repos>,
    ) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            keys: keys.clone(),
            access: access.clone(),
            blobs: blobs.clone(),
            refs: repos.refs.clone(),
            repos: repos.clone(),
            clock: config.clock,
            limits: config.limits,
            urls: config.urls.clone(),
            default_branch: config.default_branch.clone(),
            guard: config.guard(),
            mirror_interval: config.mirror_interval,
        }
    }
}
