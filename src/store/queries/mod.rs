//! Every query, a file for each topic. They use `db` and `entity`.

mod access_changes;
mod accounts;
pub mod activity;
mod artifacts;
mod commit_statuses;
mod deliveries;
mod disk_usage;
mod event_batches;
mod events;
pub mod files;
mod former_names;
mod identities;
mod jobs;
pub mod lfs_locks;
mod lfs_objects;
mod memberships;
mod oauth;
mod ref_intents;
mod ref_log;
mod releases;
pub mod repos;
pub mod ssh_keys;
mod teams;
mod tokens;
mod webhooks;
