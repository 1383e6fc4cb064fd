//! Bringing the database to this release's schema.

use std::fs::File;

use sea_orm::{ConnectionTrait, DbBackend, Statement};
use sea_orm_migration::MigratorTrait;

use crate::{
    boxed,
    model::{Error, Result},
    store::{Database, DatabaseLocation, Db, Tx, migrations::Migrator},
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

impl Database {
    /// Opens a database that is at this release's schema already.
    #[boxed]
    pub async fn open_existing(database: &DatabaseLocation) -> Result<Self> {
        let absent = || {
            let problem = format!("{database} holds no installation; see --database-url");
            Error::invalid("database-url", problem)
        };
        if matches!(database, DatabaseLocation::Sqlite(path) if !path.exists()) {
            return Err(absent());
        }
        let store = Self::connect(database).await?;
        // Not committed, since asking creates the table of migrations.
        let version = store.begin().await?.applied_migrations().await?;
        require_known(version)?;
        if version == 0 {
            return Err(absent());
        }
        if version < schema_version() as usize {
            let problem = "this data was written by an older spinney; use that one, or serve with \
                this one first";
            return Err(Error::invalid("data", problem));
        }
        Ok(store)
    }
}

impl Db {
    /// What SQLite says, if it finds its file damaged. PostgreSQL has its own tools for that.
    #[boxed]
    pub async fn damage(&self) -> Result<Option<String>> {
        if self.backend() != DbBackend::Sqlite {
            return Ok(None);
        }
        let check = Statement::from_string(DbBackend::Sqlite, "PRAGMA quick_check(1)");
        let row = self.executor().query_one_raw(check).await?;
        let said = row.map(|row| row.try_get_by_index::<String>(0)).transpose()?;
        Ok(said.filter(|said| said != "ok"))
    }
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
