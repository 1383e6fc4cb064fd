//! Users' SSH keys, and deploy keys.

use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, sea_query::Expr};

use crate::{
    boxed,
    model::{AccountId, RepoId, Result, Rid, Timestamp},
    store::{
        Db, Tx,
        entity::{account, deploy_key, user_key},
    },
};

impl Db {
    #[boxed]
    pub async fn user_key(&self, id: i64) -> Result<Option<user_key::Model>> {
        Ok(user_key::Entity::find_by_id(id).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn key_with_user(
        &self,
        fingerprint: &str,
    ) -> Result<Option<(user_key::Model, account::Model)>> {
        let keys = user_key::Entity::find().filter(user_key::Column::Fingerprint.eq(fingerprint));
        Ok(self.with_accounts(keys, user_key::Column::UserId).await?.pop())
    }

    /// Newest first.
    #[boxed]
    pub async fn user_keys(&self, user: AccountId) -> Result<Vec<user_key::Model>> {
        let keys = user_key::Entity::find().filter(user_key::Column::UserId.eq(user));
        Ok(keys.order_by_desc(user_key::Column::Id).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn deploy_key(&self, rid: Rid) -> Result<Option<deploy_key::Model>> {
        let keys = deploy_key::Entity::find().filter(deploy_key::Column::Rid.eq(rid));
        Ok(keys.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn deploy_key_of(
        &self,
        repo: RepoId,
        fingerprint: &str,
    ) -> Result<Option<deploy_key::Model>> {
        let keys = deploy_key::Entity::find()
            .filter(deploy_key::Column::Fingerprint.eq(fingerprint))
            .filter(deploy_key::Column::RepoId.eq(repo));
        Ok(keys.one(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn deploy_keys(&self, repo: RepoId) -> Result<Vec<deploy_key::Model>> {
        let keys = deploy_key::Entity::find().filter(deploy_key::Column::RepoId.eq(repo));
        Ok(keys.order_by_desc(deploy_key::Column::Id).all(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn deploy_keys_made_by(&self, user: AccountId) -> Result<Vec<deploy_key::Model>> {
        let keys = deploy_key::Entity::find().filter(deploy_key::Column::CreatorId.eq(user));
        Ok(keys.order_by_desc(deploy_key::Column::Id).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn is_deploy_key(&self, fingerprint: &str) -> Result<bool> {
        let keys =
            deploy_key::Entity::find().filter(deploy_key::Column::Fingerprint.eq(fingerprint));
        Ok(keys.count(&self.executor()).await? > 0)
    }
}

/// The row of a key of either kind.
#[derive(Debug, Clone, Copy)]
pub enum KeyId {
    User(i64),
    Deploy(i64),
}

impl Tx {
    /// Does nothing if the key has been removed.
    #[boxed]
    pub async fn set_key_used(&self, key: KeyId, time: Timestamp) -> Result<()> {
        let (db, time) = (self.executor(), Expr::val(time));
        match key {
            KeyId::User(id) => {
                let row = user_key::Entity::update_many().filter(user_key::Column::Id.eq(id));
                row.col_expr(user_key::Column::LastUsed, time).exec(&db).await?
            }
            KeyId::Deploy(id) => {
                let row = deploy_key::Entity::update_many().filter(deploy_key::Column::Id.eq(id));
                row.col_expr(deploy_key::Column::LastUsed, time).exec(&db).await?
            }
        };
        Ok(())
    }
}
