//! The database: entities, and every query. All of it runs on SQLite and on PostgreSQL.
//!
//! Reads are methods of [`Db`] and writes are methods of [`Tx`], so nothing is written outside a
//! transaction. Transactions take turns on both databases, which makes "read, decide, write" safe
//! without row locks.

mod access_changes;
mod accounts;
mod artifacts;
mod audit;
mod cells;
mod collaborators;
mod columns;
mod connection;
mod deliveries;
mod direct;
mod dump;
pub mod entity;
mod events;
mod failures;
mod follows;
mod identities;
mod jobs;
mod lines;
mod memberships;
#[path = "../../migrations/mod.rs"]
mod migrations;
mod oauth;
mod prepared;
mod ref_intents;
mod repo_filter;
mod repo_query;
mod repositories;
mod rows;
mod schema;
mod sources;
mod ssh_keys;
mod tokens;
mod transfers;
mod webhooks;

pub use connection::{Database, Db, Store, Tx};
pub use follows::FollowerStart;
pub use lines::Line;
pub use repo_filter::RepoFilter;
pub use repo_query::{RepoKey, RepoPosition, RepoRow, Start};
pub use rows::UNSAVED;
pub use schema::schema_version;
pub use ssh_keys::KeyId;
