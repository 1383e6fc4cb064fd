//! A mirror's source, and the state of its sync.

use async_graphql::SimpleObject;

use crate::{forge, graphql::schema::scalars::Time};

/// The source that a repository follows.
#[derive(SimpleObject)]
pub struct Mirror {
    /// Its address, without credentials. A path on the server is empty but for site admins.
    url: String,
    /// When a sync last succeeded.
    last_synced: Option<Time>,
    /// When the next sync is due.
    next_sync: Option<Time>,
    /// Why the latest sync failed. Null if it succeeded.
    last_error: Option<String>,
}

impl From<forge::Mirror> for Mirror {
    fn from(mirror: forge::Mirror) -> Self {
        Self {
            url: mirror.url,
            last_synced: mirror.last_synced.map(Time::from),
            next_sync: mirror.next_sync.map(Time::from),
            last_error: mirror.last_error,
        }
    }
}
