//! A store's failures as the server's errors, and how long to wait for an answer.

use std::{error::Error as StdError, io, iter, time::Duration};

use super::location::BlobLocation;
use crate::model::{Error, Result};

const UNAVAILABLE: &str = "the store for large files is unavailable";
const ANSWER_TIME: Duration = Duration::from_secs(5);
/// The slowest that a service may take in a request's body.
const BYTES_A_SECOND: u64 = 128 << 10;

impl BlobLocation {
    /// A service's faults pass. A disk's do not, unless it is full.
    pub(super) fn failure(&self, error: object_store::Error) -> Error {
        if *self != Self::DataFolder {
            return Error::unavailable(UNAVAILABLE, error);
        }
        let causes = iter::successors(error.source(), |&cause| cause.source());
        let kind =
            causes.filter_map(|it| it.downcast_ref::<io::Error>()).last().map(io::Error::kind);
        io::Error::new(kind.unwrap_or(io::ErrorKind::Other), error).into()
    }

    /// Gives up on a service that hangs. `sent` is the length of the request's body.
    pub(super) async fn answer<T>(
        &self,
        sent: usize,
        request: impl Future<Output = object_store::Result<T>>,
    ) -> Result<T> {
        let time = ANSWER_TIME + Duration::from_secs(sent as u64 / BYTES_A_SECOND);
        let answer = match self {
            Self::DataFolder => request.await,
            Self::S3 { .. } => tokio::time::timeout(time, request).await.map_err(|_| {
                Error::unavailable(UNAVAILABLE, format!("{self} did not answer in {time:?}"))
            })?,
        };
        answer.map_err(|error| self.failure(error))
    }
}

/// Turns "no such file" into `None`.
pub(super) fn if_found<T>(result: object_store::Result<T>) -> object_store::Result<Option<T>> {
    match result {
        Err(object_store::Error::NotFound { .. }) => Ok(None),
        other => other.map(Some),
    }
}
