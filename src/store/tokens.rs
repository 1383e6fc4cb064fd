//! Tokens.

use sea_orm::{ColumnTrait, DeleteMany, EntityTrait, QueryFilter, QueryOrder, QueryTrait};

use super::{
    Db, Tx,
    entity::{
        account,
        token::{Column, Entity, Model},
    },
};
use crate::boxed;
use crate::model::{AccountId, CredentialKind, Result, SecretHash, Timestamp, TokenId};

impl Db {
    #[boxed]
    pub async fn token_with_user(
        &self,
        hash: SecretHash,
    ) -> Result<Option<(Model, account::Model)>> {
        let tokens = Entity::find().filter(Column::Hash.eq(hash));
        Ok(self.with_accounts(tokens, Column::UserId).await?.pop())
    }

    #[boxed]
    pub async fn token(&self, id: TokenId) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(id).one(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn personal_tokens(&self, user: AccountId) -> Result<Vec<Model>> {
        let tokens = Entity::find()
            .filter(Column::UserId.eq(user))
            .filter(Column::Kind.eq(CredentialKind::Personal))
            .order_by_desc(Column::Id);
        Ok(tokens.all(&self.executor()).await?)
    }
}

fn sessions_of(user: AccountId) -> DeleteMany<Entity> {
    Entity::delete_many()
        .filter(Column::UserId.eq(user))
        .filter(Column::Kind.eq(CredentialKind::Session))
}

impl Tx {
    #[boxed]
    pub async fn end_sessions(&self, user: AccountId, except: Option<TokenId>) -> Result<()> {
        let others = sessions_of(user).apply_if(except, |rows, id| rows.filter(Column::Id.ne(id)));
        Ok(others.exec(&self.executor()).await.map(drop)?)
    }

    #[boxed]
    pub async fn drop_expired_sessions(&self, user: AccountId, now: Timestamp) -> Result<()> {
        let expired = sessions_of(user).filter(Column::Expires.lte(now));
        Ok(expired.exec(&self.executor()).await.map(drop)?)
    }
}
