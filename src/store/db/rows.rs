//! Writing whole rows, and paging by id: what every table needs.

use sea_orm::{
    ActiveModelBehavior, ActiveModelTrait, ColumnTrait, EntityTrait, IntoActiveModel, Iterable,
    ModelTrait, PrimaryKeyToColumn, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
};

use crate::{
    boxed,
    model::{Page, Result},
    store::{Db, Tx},
};

/// Stands for an id until [`Tx::insert`] assigns one.
pub const UNSAVED: i64 = 0;

/// Keeps a statement within both databases' limits on parameters.
pub(in crate::store) const ROWS_PER_STATEMENT: usize = 500;

/// A row of any table.
pub trait Row:
    ModelTrait<Entity: EntityTrait<Model = Self>> + IntoActiveModel<Active<Self>>
{
}

type Active<R> = <<R as ModelTrait>::Entity as EntityTrait>::ActiveModel;
type Key<R> = <<R as ModelTrait>::Entity as EntityTrait>::PrimaryKey;

impl<R> Row for R where R: ModelTrait<Entity: EntityTrait<Model = R>> + IntoActiveModel<Active<R>> {}

impl Tx {
    /// Adds `row`, and returns it with the id that the database gave it.
    #[boxed]
    pub async fn insert<R: Row + Sync>(&self, row: R) -> Result<R>
    where
        Active<R>: ActiveModelBehavior + Send,
    {
        let mut row = row.into_active_model().reset_all();
        if Key::<R>::auto_increment() {
            Key::<R>::iter().for_each(|key| row.not_set(key.into_column()));
        }
        Ok(row.insert(&self.executor()).await?)
    }

    /// Writes every column of a row that was read in this transaction.
    #[boxed]
    pub async fn update<R: Row + Sync>(&self, row: R) -> Result<R>
    where
        Active<R>: ActiveModelBehavior + Send,
    {
        Ok(row.into_active_model().reset_all().update(&self.executor()).await?)
    }

    #[boxed]
    pub async fn delete<R: Row + Sync>(&self, row: R) -> Result<()>
    where
        Active<R>: ActiveModelBehavior + Send,
    {
        row.into_active_model().delete(&self.executor()).await?;
        Ok(())
    }
}

impl Db {
    /// A page of `rows`, newest first, from below the id `before`.
    #[boxed]
    pub(in crate::store) async fn newest_first<E: EntityTrait>(
        &self,
        rows: Select<E>,
        id: E::Column,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<E::Model>> {
        let rows = rows
            .apply_if(before, |rows, before| rows.filter(id.lt(before)))
            .order_by_desc(id)
            .limit(size as u64 + 1);
        Ok(Page::take(rows.all(&self.executor()).await?, size))
    }
}
