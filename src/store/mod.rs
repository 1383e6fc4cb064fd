//! The database: entities, and every query. All of it runs on SQLite and on PostgreSQL.
//!
//! Reads are methods of [`Db`] and writes are methods of [`Tx`], so nothing is written outside a
//! transaction. One transaction writes at a time on both databases, which makes "read, decide, write"
//! safe without row locks. It uses only `model` and `concurrency`.

mod db;
pub mod entity;
#[path = "../../migrations/mod.rs"]
mod migrations;
mod queries;

pub use self::{
    db::{
        connection::{Database, DatabaseLocation, Db, Tx},
        migrate::schema_version,
        rows::UNSAVED,
        writer_queue::WriterQueue,
    },
    queries::{
        activity::{EventFilter, EventSource},
        files::NamedFile,
        lfs_locks::LockFilter,
        repos::{
            audit::AuditLog,
            filter::RepoFilter,
            follows::FollowerStart,
            lookup::{RepoKey, RepoPosition, RepoRow, Start},
        },
        ssh_keys::KeyId,
    },
};
