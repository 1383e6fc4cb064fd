//! The sources of imports and mirrors.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use crate::{
    boxed,
    model::{RepoId, Result},
    store::{
        Db,
        entity::{
            repository,
            source::{Column, Entity, Model},
        },
    },
};

impl Db {
    #[boxed]
    pub async fn sources(&self, repos: Vec<RepoId>) -> Result<Vec<Model>> {
        Ok(Entity::find().filter(Column::RepoId.is_in(repos)).all(&self.executor()).await?)
    }

    /// Both rows, whoever may see them. For the server's own work.
    #[boxed]
    pub async fn repository_with_source(
        &self,
        id: RepoId,
    ) -> Result<Option<(repository::Model, Model)>> {
        let source = Entity::find_by_id(id).one(&self.executor()).await?;
        Ok(self.repository_row(id).await?.zip(source))
    }
}
