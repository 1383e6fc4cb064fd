//! Tokens.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::{
    Db,
    entity::{
        account,
        token::{Column, Entity, Model},
    },
};
use crate::model::{AccountId, CredentialKind, Result, SecretHash, TokenId};

impl Db {
    pub async fn token_with_user(
        &self,
        hash: SecretHash,
    ) -> Result<Option<(Model, account::Model)>> {
        let tokens = Entity::find().filter(Column::Hash.eq(hash));
        Ok(self.with_accounts(tokens, Column::UserId).await?.pop())
    }

    pub async fn token(&self, id: TokenId) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(id).one(&self.executor()).await?)
    }

    /// Newest first.
    pub async fn personal_tokens(&self, user: AccountId) -> Result<Vec<Model>> {
        let tokens = Entity::find()
            .filter(Column::UserId.eq(user))
            .filter(Column::Kind.eq(CredentialKind::Personal))
            .order_by_desc(Column::Id);
        Ok(tokens.all(&self.executor()).await?)
    }
}
