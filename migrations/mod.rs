//! The database's schema, as the steps that build it.
//!
//! A released step is never edited: add one. Steps name tables and columns by plain strings, so
//! that they stay as they are when the entities change.

mod columns;
mod m0001_accounts;
mod m0002_repositories;
mod m0003_jobs;
mod m0004_imports;
mod m0005_stars;
mod m0006_oauth;
mod m0007_identities;
mod m0008_keys;
mod m0009_artifacts;
mod m0010_webhooks;
mod m0011_events;
mod m0012_event_queue;
mod m0013_ref_rules;
mod m0014_commit_statuses;
mod m0015_ref_log;
mod m0016_narrow_tokens;
mod m0017_teams;
mod m0018_account_changes;
mod m0019_hooks;
mod m0020_activity;
mod m0021_lfs;
mod m0022_releases;
mod m0023_quotas;
mod m0024_purges;
mod m0025_push_mirrors;

use sea_orm_migration::{MigrationTrait, MigratorTrait};

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_accounts::Migration),
            Box::new(m0002_repositories::Migration),
            Box::new(m0003_jobs::Migration),
            Box::new(m0004_imports::Migration),
            Box::new(m0005_stars::Migration),
            Box::new(m0006_oauth::Migration),
            Box::new(m0007_identities::Migration),
            Box::new(m0008_keys::Migration),
            Box::new(m0009_artifacts::Migration),
            Box::new(m0010_webhooks::Migration),
            Box::new(m0011_events::Migration),
            Box::new(m0012_event_queue::Migration),
            Box::new(m0013_ref_rules::Migration),
            Box::new(m0014_commit_statuses::Migration),
            Box::new(m0015_ref_log::Migration),
            Box::new(m0016_narrow_tokens::Migration),
            Box::new(m0017_teams::Migration),
            Box::new(m0018_account_changes::Migration),
            Box::new(m0019_hooks::Migration),
            Box::new(m0020_activity::Migration),
            Box::new(m0021_lfs::Migration),
            Box::new(m0022_releases::Migration),
            Box::new(m0023_quotas::Migration),
            Box::new(m0024_purges::Migration),
            Box::new(m0025_push_mirrors::Migration),
        ]
    }
}
