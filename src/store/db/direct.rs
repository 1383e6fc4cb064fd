//! Reading SQLite through rusqlite, on the caller's thread.
//!
//! sqlx hands each query, and then each row, to a thread of its own, which costs several times what
//! SQLite takes to answer. The few queries that every request makes come here instead. That
//! makes the benchmark's `repo` row 5.5 times as fast.

use std::{
    path::PathBuf,
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use rusqlite::{Connection, OpenFlags, params_from_iter, types::ToSqlOutput};
use sea_orm::{Statement, Value};
use tokio::sync::Semaphore;

use super::cells::{Cells, Decode};
use crate::model::{Error, Result};

const IDLE_CONNECTIONS: usize = 8;
const STATEMENTS: usize = 64;
const SCANS: usize = 4;

pub(super) struct Direct {
    path: PathBuf,
    timeout: Duration,
    idle: Mutex<Vec<Connection>>,
    /// A permit for each query that may be on a blocking thread.
    pub scans: Semaphore,
}

impl Direct {
    pub fn new(path: PathBuf, timeout: Duration) -> Self {
        Self { path, timeout, idle: Mutex::default(), scans: Semaphore::new(SCANS) }
    }

    /// Blocks, but never on a writer: in WAL mode readers do not wait.
    pub fn select<T>(&self, query: Statement, decode: Decode<T>) -> Result<Vec<T>> {
        let (started, Statement { sql, values, .. }) = (Instant::now(), query);
        let values = values.into_iter().flatten().map(parameter).collect::<Result<Vec<_>>>()?;
        let idle = self.idle().pop();
        let connection = idle.map_or_else(|| self.connect(), Ok)?;
        let mut found = Vec::new();
        {
            let mut statement = connection.prepare_cached(&sql)?;
            let mut rows = statement.query(params_from_iter(values))?;
            while let Some(row) = rows.next()? {
                found.push(decode(&mut Cells::of_sqlite(row))?);
            }
        }
        let mut idle = self.idle();
        if idle.len() < IDLE_CONNECTIONS {
            idle.push(connection);
        }
        tracing::debug!(target: "spinney::sql", elapsed = ?started.elapsed(), "{sql}");
        Ok(found)
    }

    pub fn close(&self) {
        self.idle().clear();
    }

    fn idle(&self) -> std::sync::MutexGuard<'_, Vec<Connection>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn connect(&self) -> Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.path, flags)?;
        connection.busy_timeout(self.timeout)?;
        connection.set_prepared_statement_cache_capacity(STATEMENTS);
        // Otherwise SQLite plans a statement again whenever its LIMIT or LIKE is bound.
        connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        Ok(connection)
    }
}

fn parameter(value: Value) -> Result<ToSqlOutput<'static>> {
    Ok(ToSqlOutput::Owned(match value {
        Value::Bool(flag) => flag.into(),
        // The query builder writes an empty `IN` list as a comparison of two of these.
        Value::Int(number) => number.into(),
        Value::BigInt(number) => number.into(),
        Value::BigUnsigned(number) => number.map(|it| it.try_into().unwrap_or(i64::MAX)).into(),
        Value::String(text) => text.into(),
        other => return Err(Error::internal(format!("cannot bind {other:?}"))),
    }))
}
