//! Bringing the database to this release's schema.

use std::fs::File;

use sea_orm_migration::MigratorTrait;

use super::{Tx, migrations::Migrator};
use crate::{
    boxed,
    model::{Error, Result},
};

/// How many migrations this release has.
pub fn schema_version() -> u32 {
    Migrator::migrations().len() as u32
}

fn require_known(version: usize) -> Result<()> {
    if version > schema_version() as usize {
        let problem = format!(
            "this data was written by a newer spinney: its schema is at step {version}, and this \
             release knows {}; upgrade spinney",
            schema_version()
        );
        return Err(Error::invalid("data", problem));
    }
    Ok(())
}

impl Tx {
    async fn applied_migrations(&self) -> Result<usize> {
        Ok(Migrator::get_migration_models(&self.executor()).await?.len())
    }

    #[boxed]
    pub(super) async fn migrate(&self) -> Result<()> {
        require_known(self.applied_migrations().await?)?;
        Ok(Migrator::up(self.executor(), None).await?)
    }

    /// Fills an empty database from a dump that was made at schema `version`.
    #[boxed]
    pub async fn restore(&self, version: u32, dump: File) -> Result<()> {
        require_known(version as usize)?;
        if self.applied_migrations().await? > 0 {
            let problem = "the database is in use; restore into a new, empty one";
            return Err(Error::invalid("database-url", problem));
        }
        Migrator::up(self.executor(), Some(version)).await?;
        self.load(dump).await?;
        self.migrate().await
    }
}
