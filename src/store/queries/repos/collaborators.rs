//! Roles granted in single repositories.

use sea_orm::{ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect};

use super::filter::owned_by;
use crate::{
    boxed,
    model::{AccountId, RepoId, Result},
    store::{
        Db, Tx,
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

impl Tx {
    /// Ends `user`'s roles in `owner`'s repositories, deleted ones too. Returns where they had one.
    #[boxed]
    pub async fn delete_collaborations(
        &self,
        owner: AccountId,
        user: AccountId,
    ) -> Result<Vec<RepoId>> {
        let is_theirs = Column::UserId.eq(user).and(Column::RepoId.in_subquery(owned_by(owner)));
        let repos = Entity::find().filter(is_theirs.clone()).select_only().column(Column::RepoId);
        let repos = repos.into_tuple().all(&self.executor()).await?;
        Entity::delete_many().filter(is_theirs).exec(&self.executor()).await?;
        Ok(repos)
    }
}
