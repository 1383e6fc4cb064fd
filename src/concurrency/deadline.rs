//! The time that one request may take.

use crate::model::{Error, Limit, Limits, Result};

/// Gives up on `work` when one request's time is over.
pub async fn in_request_time<T>(limits: &Limits, work: impl Future<Output = T>) -> Result<T> {
    let max = limits.request_time;
    tokio::time::timeout(max, work).await.map_err(|_| {
        let problem = format!("the request took over {max:?}; ask for less at a time");
        Error::limit(Limit::RequestTime, problem)
    })
}
