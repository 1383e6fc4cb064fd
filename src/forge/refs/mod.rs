//! Every change to an existing repository's refs: pushes, commits, ref updates, and the sync of a fork or mirror.
//!
//! All of it passes through [`pipeline`], which uses `access` and `events`. Whether a change is
//! allowed is decided in [`admission`] alone.

mod admission;
pub mod branch_update;
mod change;
pub mod commits;
pub mod fork_sync;
pub mod git_service;
mod lfs_objects;
pub mod merges;
mod mirror_sync;
pub mod patches;
pub mod picks;
mod pipeline;
mod purge_check;
mod push_options;
mod ref_log;
mod ref_state;
mod rename;
pub mod rules;
mod settle;
pub mod tags;

use std::time::Duration;

use super::{
    access::Access,
    config::Config,
    events::{Events, webhooks::Webhooks},
};
use crate::{
    concurrency::{KeyedSemaphore, Shared},
    git::Storage,
    model::{Clock, Limits, RepoId, Urls},
    store::Database,
};

/// The only service that moves refs.
pub struct RefWriter {
    database: Shared<Database>,
    storage: Storage,
    access: Shared<Access>,
    events: Shared<Events>,
    webhooks: Shared<Webhooks>,
    clock: Clock,
    limits: Limits,
    urls: Urls,
    maintenance_delay: Duration,
    ref_log_retention: Duration,
    /// One node's commits to a repository go one at a time, instead of each undoing the others'
    /// work. It is for speed alone: the compare-and-swap of the ref is what keeps them safe.
    commit_permits: KeyedSemaphore<RepoId>,
}

impl RefWriter {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        storage: &Storage,
        access: &Shared<Access>,
        events: &Shared<Events>,
        webhooks: &Shared<Webhooks>,
    ) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            access: access.clone(),
            events: events.clone(),
            webhooks: webhooks.clone(),
            clock: config.clock,
            limits: config.limits,
            urls: config.urls.clone(),
            maintenance_delay: config.maintenance_delay,
            ref_log_retention: config.ref_log_retention,
            commit_permits: KeyedSemaphore::new(1),
        }
    }
}
