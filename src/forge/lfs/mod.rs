//! Git LFS: the large files that pointers in git stand for, and locks on paths.
//!
//! An object is a row that ties its oid, in one repository, to a file of `blobs`. Only an upload of
//! the content, or a copy from a repository that the caller may read, makes such a row. It uses
//! `access`, `auth`, `blobs`, `quotas` and `repos`.

pub mod admission;
pub mod copies;
pub mod locks;
pub mod objects;
pub mod slot;

use super::{access::Access, auth::Auth, blobs::Blobs, config::Config, repos::Repos};
use crate::{
    concurrency::{Lane, Lanes, Shared},
    model::{Clock, Limits},
    store::Database,
};

/// The LFS server of every repository.
pub struct Lfs {
    database: Shared<Database>,
    access: Shared<Access>,
    auth: Shared<Auth>,
    blobs: Shared<Blobs>,
    repos: Shared<Repos>,
    transfers: Lane,
    clock: Clock,
    limits: Limits,
}

impl Lfs {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        lanes: &Lanes,
        access: &Shared<Access>,
        auth: &Shared<Auth>,
        blobs: &Shared<Blobs>,
        repos: &Shared<Repos>,
    ) -> Self {
        Self {
            database: database.clone(),
            access: access.clone(),
            auth: auth.clone(),
            blobs: blobs.clone(),
            repos: repos.clone(),
            transfers: lanes.lfs_transfers.clone(),
            clock: config.clock,
            limits: config.limits,
        }
    }
}
