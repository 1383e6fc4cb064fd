//! The settings that the use cases are built from.

use std::{fs, path::PathBuf, time::Duration};

use crate::{
    blobs::{BlobLocation, BlobStore},
    concurrency::Shared,
    model::{Clock, Error, Limits, Result, Urls},
    net::{Guard, Provider},
    store::DatabaseLocation,
};

/// What the operator decided.
pub struct Config {
    pub data_dir: PathBuf,
    pub database: DatabaseLocation,
    pub blob_store: BlobLocation,
    pub blob_store_role: bool,
    pub urls: Urls,
    pub default_branch: String,
    pub allow_private_targets: bool,
    pub fsck_allow: Vec<String>,
    pub mirror_interval: Duration,
    pub maintenance_delay: Duration,
    pub prune_after: Option<Duration>,
    pub ref_log_retention: Duration,
    pub activity_retention: Duration,
    pub provider: Option<Shared<Provider>>,
    pub limits: Limits,
    pub clock: Clock,
}

impl Config {
    pub(super) fn create_data_dir(&self) -> Result<()> {
        fs::create_dir_all(&self.data_dir).map_err(|error| {
            Error::internal_with(format!("cannot create {}", self.data_dir.display()), error)
        })
    }

    pub(super) fn open_blob_store(&self, location: &BlobLocation) -> Result<BlobStore> {
        BlobStore::open(location, &self.data_dir, self.blob_store_role)
    }

    pub(super) fn guard(&self) -> Guard {
        Guard { allow_private: self.allow_private_targets }
    }
}
