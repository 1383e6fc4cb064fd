//! Who is asking, and which repositories exist for them.
//!
//! [`Access`] makes the [`Repo`] that every way to a repository's data starts from. It uses no other
//! service, and the rules themselves are in `model::access`.

pub mod active_user;
pub mod caller;
pub mod lookup;
pub mod repo;

use crate::{concurrency::Shared, git::Storage, store::Database};

/// The access check, and the look-ups and lists that apply it.
pub struct Access {
    database: Shared<Database>,
    storage: Storage,
}

impl Access {
    pub(super) fn new(database: &Shared<Database>, storage: &Storage) -> Self {
        Self { database: database.clone(), storage: storage.clone() }
    }
}
