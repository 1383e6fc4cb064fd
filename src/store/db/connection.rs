//! Connections and transactions.

use std::{fmt, ops::Deref, path::PathBuf, sync::Arc, time::Duration};

use async_trait::async_trait;
use sea_orm::{
    ConnectOptions, ConnectionTrait, DatabaseConnection, DatabaseExecutor, DatabaseTransaction,
    DbBackend, IsolationLevel, SqliteTransactionMode, Statement, TransactionOptions,
    TransactionTrait,
    sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous},
};
use tokio::sync::{Notify, futures::Notified};
use url::{Position, Url};

use super::{
    cells::{Cells, Decode},
    direct::Direct,
    writer_queue::{WriterQueue, WriterQueues},
};
use crate::{
    boxed,
    concurrency::Shared,
    model::{Error, Result},
};

const READERS: u32 = 4;
const POSTGRES_READERS: u32 = 8;
const TIMEOUT: Duration = Duration::from_secs(20);
/// How long a read waits for PostgreSQL, which is how soon an outage is reported.
const READ_TIMEOUT: Duration = Duration::from_secs(5);
/// Lets one transaction write at a time on PostgreSQL, as on SQLite. The key spells "spinney". A node
/// that vanishes while it holds the lock loses it.
const LOCK_FOR_WRITING: &str = "SET LOCAL idle_in_transaction_session_timeout = '15s'; \
    SELECT pg_advisory_xact_lock(32493220412351865)";

/// Where the database is.
#[derive(Clone)]
pub enum DatabaseLocation {
    Sqlite(PathBuf),
    Postgres(Url),
}

/// Without its password.
impl fmt::Display for DatabaseLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(url) => {
                write!(f, "postgres://{}", &url[Position::BeforeHost..Position::AfterPath])
            }
        }
    }
}

/// The connection pools.
pub struct Database {
    reader: Db,
    /// A pool of one, so that this process's writers queue fairly instead of polling a lock.
    writer: Shared<DatabaseConnection>,
    queues: WriterQueues,
    committed: Arc<Notify>,
}

/// Something to read from: the pool, or a transaction with its own changes.
pub struct Db(Box<dyn Connection>, Option<Shared<Direct>>);

/// How much of the database a query may have to read.
#[derive(Clone, Copy)]
pub(in crate::store) enum Cost {
    /// A few rows, through an index: less than it costs to hand the query to another thread.
    Lookup,
    Scan,
}

#[async_trait]
trait Connection: Send + Sync {
    fn executor(&self) -> DatabaseExecutor<'_>;
    async fn commit(self: Box<Self>) -> Result<()>;
}

#[async_trait]
impl Connection for DatabaseConnection {
    fn executor(&self) -> DatabaseExecutor<'_> {
        self.into()
    }

    /// Each statement has committed itself.
    async fn commit(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

#[async_trait]
impl Connection for DatabaseTransaction {
    fn executor(&self) -> DatabaseExecutor<'_> {
        self.into()
    }

    async fn commit(self: Box<Self>) -> Result<()> {
        Ok(Self::commit(*self).await?)
    }
}

/// The right to write. Dropping it rolls back.
pub struct Tx {
    db: Db,
    committed: Arc<Notify>,
}

impl Database {
    /// Connects, and brings the schema up to date.
    #[boxed]
    pub async fn open(location: &DatabaseLocation) -> Result<Self> {
        let store = Self::connect(location).await?;
        let tx = store.begin().await?;
        tx.migrate().await?;
        tx.commit().await.map(|()| store)
    }

    #[boxed]
    pub async fn connect(location: &DatabaseLocation) -> Result<Self> {
        let (readers, timeout) = match location {
            DatabaseLocation::Sqlite(_) => (READERS, TIMEOUT),
            DatabaseLocation::Postgres(_) => (POSTGRES_READERS, READ_TIMEOUT),
        };
        let direct = match location {
            DatabaseLocation::Sqlite(path) => Some(Shared::new(Direct::new(path.clone(), TIMEOUT))),
            DatabaseLocation::Postgres(_) => None,
        };
        // The writer goes first and alone: switching to WAL needs the file to itself.
        let writer = Shared::new(connect(location, 1, TIMEOUT).await?);
        Ok(Self {
            reader: Db(Box::new(connect(location, readers, timeout).await?), direct),
            writer,
            queues: WriterQueues::default(),
            committed: Arc::default(),
        })
    }

    /// The database as it is at the first read, for as long as this is held. Writers go on.
    #[boxed]
    pub async fn snapshot(&self) -> Result<Db> {
        let reader = self.reader.executor();
        let is_postgres = reader.get_database_backend() == DbBackend::Postgres;
        let isolation = is_postgres.then_some(IsolationLevel::RepeatableRead);
        Ok(Db(Box::new(reader.begin_with_config(isolation, None).await?), None))
    }

    pub fn read(&self) -> &Db {
        &self.reader
    }

    /// Completes at this process's next commit after the call.
    pub fn next_commit(&self) -> Notified<'_> {
        self.committed.notified()
    }

    pub async fn begin(&self) -> Result<Tx> {
        self.begin_in(WriterQueue::Ordinary).await
    }

    #[boxed]
    pub async fn begin_in(&self, queue: WriterQueue) -> Result<Tx> {
        let _head = self.queues.front_of(queue, TIMEOUT).await?;
        let (writer, committed) = (self.writer.clone(), self.committed.clone());
        // A task of its own, since a `BEGIN` cancelled midway returns its connection to the pool
        // with the transaction still open.
        let begin = tokio::spawn(async move {
            let is_postgres = writer.get_database_backend() == DbBackend::Postgres;
            let options = TransactionOptions {
                // Any stricter default would read from before the lock was taken.
                isolation_level: is_postgres.then_some(IsolationLevel::ReadCommitted),
                sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
                ..TransactionOptions::default()
            };
            let tx = writer.begin_with_options(options).await?;
            if is_postgres {
                tx.execute_unprepared(LOCK_FOR_WRITING).await?;
            }
            Ok(Tx { db: Db(Box::new(tx), None), committed })
        });
        begin.await?
    }

    /// Waits for connections in use, and lets SQLite fold its log into the main file.
    #[boxed]
    pub async fn close(&self) -> Result<()> {
        self.reader.1.iter().for_each(|direct| direct.close());
        if let DatabaseExecutor::Connection(pool) = self.reader.executor() {
            pool.close_by_ref().await?;
        }
        Ok(self.writer.close_by_ref().await?)
    }
}

async fn connect(
    location: &DatabaseLocation,
    connections: u32,
    timeout: Duration,
) -> Result<DatabaseConnection> {
    let mut options = match location {
        DatabaseLocation::Postgres(url) => {
            let mut options = ConnectOptions::new(url.as_str());
            // PgBouncer refuses this parameter, and no column holds a float.
            options.map_sqlx_postgres_opts(|postgres| postgres.extra_float_digits(None));
            options
        }
        DatabaseLocation::Sqlite(path) => {
            let path = path.clone();
            let mut options = ConnectOptions::new("sqlite:unnamed");
            options.test_before_acquire(false).map_sqlx_sqlite_opts(move |sqlite| {
                sqlite
                    .filename(&path)
                    .create_if_missing(true)
                    .journal_mode(SqliteJournalMode::Wal)
                    .synchronous(SqliteSynchronous::Full)
                    // On macOS a plain fsync stops at the drive's cache.
                    .pragma("fullfsync", "ON")
                    .busy_timeout(TIMEOUT)
            });
            options
        }
    };
    options.max_connections(connections).acquire_timeout(timeout).sqlx_logging(false);
    let mut connection = sea_orm::Database::connect(options).await.map_err(|error| {
        Error::internal_with(format!("cannot open the database {location}"), error)
    })?;
    connection.set_metric_callback(|query| {
        tracing::debug!(target: "spinney::sql", elapsed = ?query.elapsed, "{}", query.statement.sql);
    });
    Ok(connection)
}

impl Db {
    pub(in crate::store) fn executor(&self) -> DatabaseExecutor<'_> {
        self.0.executor()
    }

    pub(in crate::store) fn backend(&self) -> DbBackend {
        self.executor().get_database_backend()
    }

    /// For the queries that every request makes. On SQLite it takes [`Direct`].
    #[boxed]
    pub(in crate::store) async fn select<T: Send + 'static>(
        &self,
        query: Statement,
        cost: Cost,
        decode: Decode<T>,
    ) -> Result<Vec<T>> {
        match (&self.1, cost) {
            (Some(direct), Cost::Lookup) => direct.select(query, decode),
            (Some(direct), Cost::Scan) => {
                let _permit = direct.scans.acquire().await.map_err(Error::internal)?;
                let direct = direct.clone();
                tokio::task::spawn_blocking(move || direct.select(query, decode)).await?
            }
            (None, _) => {
                let rows = self.executor().query_all_raw(query).await?;
                rows.iter().map(|row| decode(&mut Cells::of(row))).collect()
            }
        }
    }
}

impl Tx {
    /// Also wakes the tasks that look for new jobs and events.
    pub async fn commit(self) -> Result<()> {
        self.db.0.commit().await?;
        self.committed.notify_waiters();
        Ok(())
    }
}

impl Deref for Tx {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.db
    }
}
