//! Recent changes of access, as the database's triggers record them.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use crate::{
    boxed,
    model::{Result, Timestamp},
    store::{
        Db, Tx,
        entity::access_change::{Column, Entity, Model},
    },
};

impl Db {
    /// Zero if there is none.
    #[boxed]
    pub async fn latest_access_change_id(&self) -> Result<i64> {
        let latest = Entity::find().order_by_desc(Column::Id).one(&self.executor()).await?;
        Ok(latest.map_or(0, |change| change.id))
    }

    /// Oldest first.
    #[boxed]
    pub async fn access_changes_after(&self, id: i64, limit: usize) -> Result<Vec<Model>> {
        let later = Entity::find().filter(Column::Id.gt(id)).order_by_asc(Column::Id);
        Ok(later.limit(limit as u64).all(&self.executor()).await?)
    }
}

impl Tx {
    #[boxed]
    pub async fn delete_access_changes_before(&self, time: Timestamp) -> Result<()> {
        let old = Entity::delete_many().filter(Column::Created.lt(time));
        Ok(old.exec(&self.executor()).await.map(drop)?)
    }
}

#[cfg(test)]
mod tests {
    use sea_orm::{ConnectionTrait, DbBackend, QueryTrait, Statement};

    use crate::{
        model::Rights,
        store::{Database, DatabaseLocation, RepoFilter, queries::repos::filter::listed},
    };

    #[tokio::test]
    async fn every_table_that_the_access_check_reads_has_its_triggers() {
        let folder = tempfile::tempdir().unwrap();
        let store =
            Database::open(&DatabaseLocation::Sqlite(folder.path().join("db"))).await.unwrap();
        let check =
            listed(&Rights::anonymous(), &RepoFilter::default()).build(DbBackend::Sqlite).sql;
        let words: Vec<_> = check.split_whitespace().collect();
        let read = words.windows(2).filter(|pair| matches!(pair[0], "FROM" | "JOIN"));
        let tables: Vec<_> = read.map(|pair| pair[1].trim_matches('"')).chain(["tokens"]).collect();
        assert!(tables.contains(&"collaborators") && tables.contains(&"team_roles"), "{tables:?}");
        for table in tables {
            let sql = "SELECT DISTINCT sql LIKE '%AFTER DELETE%' FROM sqlite_master \
                WHERE type = 'trigger' AND tbl_name = ? AND sql LIKE '%access_changes%'";
            let query = Statement::from_sql_and_values(DbBackend::Sqlite, sql, [table.into()]);
            let triggers = store.read().executor().query_all_raw(query).await.unwrap();
            assert_eq!(triggers.len(), 2, "{table} needs a trigger for updates and for deletes");
        }
    }
}
