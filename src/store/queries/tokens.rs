//! Tokens.

use std::sync::LazyLock;

use sea_orm::{
    ColumnTrait, DeleteMany, EntityTrait, ExprTrait, PaginatorTrait, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait, Select, sea_query::Expr,
};

use super::accounts::join_account;
use crate::{
    boxed,
    model::{AccountId, CredentialKind, Page, Result, SecretHash, Timestamp, TokenId},
    store::{
        Db, Tx,
        db::{
            cells::FromCells,
            connection::Cost,
            prepared::{Prepared, argument},
            rows::ROWS_PER_STATEMENT,
        },
        entity::{
            account,
            token::{Column, Entity, Model},
        },
    },
};

impl Db {
    #[boxed]
    pub async fn token_with_user(
        &self,
        hash: SecretHash,
    ) -> Result<Option<(Model, account::Model)>> {
        static QUERY: LazyLock<Prepared> = LazyLock::new(|| {
            let columns = [Model::COLUMNS, account::Model::COLUMNS].join(", ");
            let tokens = join_account(Entity::find(), Column::UserId);
            let tokens = tokens.filter(Column::Hash.into_expr().eq(argument(0)));
            Prepared::new(&tokens.select_only().expr(Expr::cust(columns)).into_query())
        });
        let query = QUERY.bind(self.backend(), &[hash.into()]);
        let found = self.select(query, Cost::Lookup, |row| Ok((row.model()?, row.model()?)));
        Ok(found.await?.pop())
    }

    #[boxed]
    pub async fn token(&self, id: TokenId) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(id).one(&self.executor()).await?)
    }

    /// `id` and then the tokens that it was derived from, nearest first. Empty if it is gone.
    #[boxed]
    pub async fn token_lineage(&self, id: TokenId) -> Result<Vec<TokenId>> {
        let (mut lineage, mut next) = (Vec::new(), Some(id));
        while let Some(id) = next
            && let Some(token) = self.token(id).await?
        {
            lineage.push(id);
            next = token.parent_id;
        }
        Ok(lineage)
    }

    /// Newest first, without derived ones.
    #[boxed]
    pub async fn personal_tokens(&self, user: AccountId) -> Result<Vec<Model>> {
        let tokens = Entity::find()
            .filter(Column::UserId.eq(user))
            .filter(Column::Kind.eq(CredentialKind::Personal))
            .filter(Column::ParentId.is_null())
            .order_by_desc(Column::Id);
        Ok(tokens.all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn derived_tokens(
        &self,
        user: AccountId,
        now: Timestamp,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Model>> {
        self.newest_first(live_derived(user, now), Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_derived_tokens(&self, user: AccountId, now: Timestamp) -> Result<u64> {
        Ok(live_derived(user, now).count(&self.executor()).await?)
    }
}

fn live_derived(user: AccountId, now: Timestamp) -> Select<Entity> {
    Entity::find()
        .filter(Column::UserId.eq(user))
        .filter(Column::ParentId.is_not_null())
        .filter(Column::Expires.gt(now))
}

fn sessions_of(user: AccountId) -> DeleteMany<Entity> {
    Entity::delete_many()
        .filter(Column::UserId.eq(user))
        .filter(Column::Kind.eq(CredentialKind::Session))
}

impl Tx {
    /// Passes over tokens that are gone, and those of which another node has stored a later use.
    #[boxed]
    pub async fn set_tokens_used(&self, ids: &[TokenId], time: Timestamp) -> Result<()> {
        for ids in ids.chunks(ROWS_PER_STATEMENT) {
            Entity::update_many()
                .col_expr(Column::LastUsed, Expr::val(time))
                .filter(Column::Id.is_in(ids.iter().copied()))
                .filter(Column::LastUsed.is_null().or(Column::LastUsed.lt(time)))
                .exec(&self.executor())
                .await?;
        }
        Ok(())
    }

    #[boxed]
    pub async fn drop_expired_derived_tokens(&self, user: AccountId, now: Timestamp) -> Result<()> {
        let expired = Entity::delete_many()
            .filter(Column::UserId.eq(user))
            .filter(Column::ParentId.is_not_null())
            .filter(Column::Expires.lte(now));
        Ok(expired.exec(&self.executor()).await.map(drop)?)
    }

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
