//! The sources of imports and mirrors.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use crate::{
    boxed,
    model::{AccountId, RepoId, Result},
    store::{
        Db, Tx,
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

impl Tx {
    /// Keeps the sources that `user` added, without the user's credentials and rights.
    #[boxed]
    pub async fn disown_sources(&self, user: AccountId) -> Result<()> {
        let sources = Entity::update_many()
            .col_expr(Column::AddedBy, Expr::val(None::<i64>))
            .col_expr(Column::AsSiteAdmin, Expr::val(false))
            .col_expr(Column::Credentials, Expr::val(None::<String>))
            .filter(Column::AddedBy.eq(user));
        Ok(sources.exec(&self.executor()).await.map(drop)?)
    }
}
