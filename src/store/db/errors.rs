//! Telling a database's passing faults from our own.

use sea_orm::{DbErr, RuntimeErr, sqlx};

use crate::model::Error;

const OUT_OF_REACH: &str = "the database is out of reach";
const FULL: &str = "the database's disk is full";

/// `code` is SQLite's extended result code, or PostgreSQL's SQLSTATE.
fn passing_fault(code: &str) -> Option<&'static str> {
    match code {
        // SQLITE_FULL and SQLITE_IOERR_SHMSIZE; disk_full.
        "13" | "4874" | "53100" => Some(FULL),
        // SQLITE_BUSY.
        "5" => Some("the database is busy"),
        // The session was ended for idling, or is on a standby.
        "25P03" | "25006" => Some(OUT_OF_REACH),
        // The classes of lost connections, a lack of resources, and shutdowns.
        _ if code.len() == 5 && ["08", "53", "57"].iter().any(|class| code.starts_with(class)) => {
            Some(OUT_OF_REACH)
        }
        _ => None,
    }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        let cause = match &error {
            DbErr::Conn(RuntimeErr::SqlxError(cause))
            | DbErr::Exec(RuntimeErr::SqlxError(cause))
            | DbErr::Query(RuntimeErr::SqlxError(cause)) => Some(&**cause),
            _ => None,
        };
        let fault = match cause {
            Some(sqlx::Error::Database(cause)) => cause.code().as_deref().and_then(passing_fault),
            Some(sqlx::Error::Io(_) | sqlx::Error::Tls(_)) => Some(OUT_OF_REACH),
            _ => None,
        };
        let is_unreached = matches!(error, DbErr::ConnectionAcquire(_) | DbErr::Conn(_));
        match fault.or(is_unreached.then_some(OUT_OF_REACH)) {
            Some(what) => Self::unavailable(what, error),
            None => Self::internal(error),
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let code = error.sqlite_error().map(|error| error.extended_code.to_string());
        match code.as_deref().and_then(passing_fault) {
            Some(what) => Self::unavailable(what, error),
            None => Self::internal(error),
        }
    }
}
