//! The hosts that repositories are pushed to.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use crate::{
    boxed,
    model::{RepoId, Result},
    store::{
        Db,
        entity::push_mirror::{Column, Entity, Model},
    },
};

impl Db {
    /// Oldest first.
    #[boxed]
    pub async fn push_mirrors(&self, repos: Vec<RepoId>) -> Result<Vec<Model>> {
        let rows = Entity::find().filter(Column::RepoId.is_in(repos)).order_by_asc(Column::Id);
        Ok(rows.all(&self.executor()).await?)
    }
}
