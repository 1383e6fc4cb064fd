//! Which LFS objects each repository holds.

use sea_orm::{
    ActiveValue::{NotSet, Set},
    ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, OnConflict, Query},
};

use crate::{
    boxed,
    model::{Error, LfsOid, LfsPointer, PageSize, RepoId, Result, Rid, Timestamp},
    store::{
        Db, Tx,
        entity::lfs_object::{ActiveModel, Column, Entity, Model},
    },
};

fn of(repo: RepoId) -> Condition {
    Condition::all().add(Column::RepoId.eq(repo))
}

/// A condition for each statement that it takes to cover `oids`: one for a page of a tree.
fn among(repo: RepoId, oids: &[LfsOid]) -> Vec<Condition> {
    let chunks = oids.chunks(PageSize::MAX.get());
    chunks.map(|oids| of(repo).add(Column::Oid.is_in(oids.iter().copied()))).collect()
}

fn unless_held() -> OnConflict {
    OnConflict::columns([Column::RepoId, Column::Oid]).do_nothing().to_owned()
}

impl Db {
    /// Those of `oids` that `repo` holds.
    #[boxed]
    pub async fn lfs_objects(&self, repo: RepoId, oids: &[LfsOid]) -> Result<Vec<Model>> {
        let mut found = Vec::new();
        for rows in among(repo, oids) {
            found.extend(Entity::find().filter(rows).all(&self.executor()).await?);
        }
        Ok(found)
    }

    /// The next `limit` of a repository's objects, in the order of their oids.
    #[boxed]
    pub async fn lfs_objects_after(
        &self,
        repo: RepoId,
        after: Option<LfsOid>,
        limit: u64,
    ) -> Result<Vec<Model>> {
        let rows = Entity::find().filter(of(repo).add_option(after.map(|it| Column::Oid.gt(it))));
        Ok(rows.order_by_asc(Column::Oid).limit(limit).all(&self.executor()).await?)
    }
}

impl Tx {
    /// False if `repo` holds the object already, in another file.
    #[boxed]
    pub async fn add_lfs_object(
        &self,
        repo: RepoId,
        pointer: LfsPointer,
        file: Rid,
        now: Timestamp,
    ) -> Result<bool> {
        let row = ActiveModel {
            id: NotSet,
            repo_id: Set(repo),
            oid: Set(pointer.oid),
            size: Set(pointer.size.cast_signed()),
            file: Set(file),
            created: Set(now),
        };
        let insert = Entity::insert(row).on_conflict(unless_held());
        Ok(insert.exec_without_returning(&self.executor()).await? > 0)
    }

    /// Gives `to` those of `oids` that `from` holds, or with `None` all. Returns how many were new.
    /// Chosen objects count as just offered, so that a purge spares them until their refs have moved.
    #[boxed]
    pub async fn copy_lfs_objects(
        &self,
        from: RepoId,
        to: RepoId,
        oids: Option<&[LfsOid]>,
        now: Timestamp,
    ) -> Result<u64> {
        self.touch_lfs_objects(to, oids.unwrap_or_default(), now).await?;
        let created = oids.map_or_else(|| Expr::col(Column::Created), |_| Expr::val(now));
        let mut copied = 0;
        for rows in oids.map_or_else(|| vec![of(from)], |oids| among(from, oids)) {
            let mut select = Query::select();
            select.columns([Column::Oid, Column::Size, Column::File]);
            select.exprs([Expr::val(to), created.clone()]).from(Entity).cond_where(rows);
            let mut insert = Query::insert();
            insert.into_table(Entity).on_conflict(unless_held());
            insert.columns([
                Column::Oid,
                Column::Size,
                Column::File,
                Column::RepoId,
                Column::Created,
            ]);
            insert.select_from(select).map_err(Error::internal)?;
            copied += self.executor().execute(&insert).await?.rows_affected();
        }
        Ok(copied)
    }

    /// Makes them as young as a fresh upload.
    #[boxed]
    pub async fn touch_lfs_objects(
        &self,
        repo: RepoId,
        oids: &[LfsOid],
        now: Timestamp,
    ) -> Result<()> {
        for rows in among(repo, oids) {
            let update = Entity::update_many().filter(rows);
            update.col_expr(Column::Created, Expr::val(now)).exec(&self.executor()).await?;
        }
        Ok(())
    }

    /// The caller has their files discarded.
    #[boxed]
    pub async fn delete_lfs_objects(&self, repo: RepoId, oids: &[LfsOid]) -> Result<()> {
        for rows in among(repo, oids) {
            Entity::delete_many().filter(rows).exec(&self.executor()).await?;
        }
        Ok(())
    }
}
