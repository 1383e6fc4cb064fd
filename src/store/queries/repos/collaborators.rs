//! Roles granted in single repositories.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use crate::{
    boxed,
    model::{AccountId, RepoId, Result},
    store::{
        Db,
        entity::{
            account,
            collaborator::{Column, Entity, Model},
        },
    },
};

impl Db {
    #[boxed]
    pub async fn collaborator(&self, repo: RepoId, user: AccountId) -> Result<Option<Model>> {
        let rows = Entity::find().filter(Column::RepoId.eq(repo)).filter(Column::UserId.eq(user));
        Ok(rows.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn collaborator_by_id(&self, id: i64) -> Result<Option<(Model, account::Model)>> {
        Ok(self.with_accounts(Entity::find_by_id(id), Column::UserId).await?.pop())
    }

    /// The collaborators of all of `repos`, each with their user, newest first.
    #[boxed]
    pub async fn collaborators(&self, repos: Vec<RepoId>) -> Result<Vec<(Model, account::Model)>> {
        let rows = Entity::find().filter(Column::RepoId.is_in(repos)).order_by_desc(Column::Id);
        self.with_accounts(rows, Column::UserId).await
    }
}
