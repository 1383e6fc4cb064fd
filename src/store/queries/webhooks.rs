//! Webhooks, and the hooks among them.

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
};

use crate::{
    boxed,
    model::{AccountId, RepoId, Result, Timestamp},
    store::{
        Db, Tx,
        entity::{
            oauth_grant, token,
            webhook::{Column, Entity, Model},
        },
    },
};

/// Those on `repo`, and those on its `owner`'s account.
fn webhooks_for(repo: RepoId, owner: AccountId) -> Select<Entity> {
    let is_owners = Condition::all().add(Column::AccountId.eq(owner)).add(Column::RepoId.is_null());
    Entity::find().filter(Condition::any().add(Column::RepoId.eq(repo)).add(is_owners))
}

/// Those that `user` made on `repo`, or on their own account.
fn made_by(user: AccountId, repo: Option<RepoId>) -> Select<Entity> {
    Entity::find()
        .filter(Column::AccountId.eq(user))
        .filter(repo.map_or(Column::RepoId.is_null(), |repo| Column::RepoId.eq(repo)))
}

fn hooks() -> Select<Entity> {
    Entity::find().filter(Column::Format.is_not_null()).order_by_desc(Column::Id)
}

impl Db {
    #[boxed]
    pub async fn webhook(&self, id: i64) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(id).one(&self.executor()).await?)
    }

    /// Those that `user` made on `repo`, or on their own account. Oldest first.
    #[boxed]
    pub async fn webhooks_by(&self, user: AccountId, repo: Option<RepoId>) -> Result<Vec<Model>> {
        Ok(made_by(user, repo).order_by_asc(Column::Id).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn count_webhooks_by(&self, user: AccountId, repo: Option<RepoId>) -> Result<u64> {
        Ok(made_by(user, repo).count(&self.executor()).await?)
    }

    /// Without its own hooks.
    #[boxed]
    pub async fn count_webhooks_on(&self, repo: RepoId) -> Result<u64> {
        let rows = Entity::find().filter(Column::RepoId.eq(repo)).filter(Column::Format.is_null());
        Ok(rows.count(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn repository_hooks(&self, repos: Vec<RepoId>) -> Result<Vec<Model>> {
        Ok(hooks().filter(Column::RepoId.is_in(repos)).all(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn organization_hooks(&self, org: AccountId) -> Result<Vec<Model>> {
        Ok(hooks().filter(Column::AccountId.eq(org)).all(&self.executor()).await?)
    }

    /// Those on `repo` and on its `owner`'s account, with or without `sync`. Oldest first.
    #[boxed]
    pub async fn webhooks_for(
        &self,
        repo: RepoId,
        owner: AccountId,
        sync: bool,
    ) -> Result<Vec<Model>> {
        let rows = webhooks_for(repo, owner).filter(Column::Sync.eq(sync));
        Ok(rows.order_by_asc(Column::Id).all(&self.executor()).await?)
    }

    /// The highest id among [`Db::webhooks_for`], for each value of `sync` that has any.
    #[boxed]
    pub async fn last_webhook_ids(
        &self,
        repo: RepoId,
        owner: AccountId,
    ) -> Result<Vec<(bool, i64)>> {
        let ids = webhooks_for(repo, owner).select_only().column(Column::Sync);
        let ids = ids.column_as(Column::Id.max(), "last_id").group_by(Column::Sync);
        Ok(ids.into_tuple().all(&self.executor()).await?)
    }

    /// Those of `ids` that exist.
    #[boxed]
    pub async fn existing_webhooks(&self, ids: Vec<i64>) -> Result<Vec<i64>> {
        let ids = Entity::find().filter(Column::Id.is_in(ids)).select_only().column(Column::Id);
        Ok(ids.into_tuple().all(&self.executor()).await?)
    }
}

impl Tx {
    /// Deletes those on `repo`, or else on `user`'s account, whose token or grant has expired.
    #[boxed]
    pub async fn delete_expired_webhooks(
        &self,
        user: AccountId,
        repo: Option<RepoId>,
        now: Timestamp,
    ) -> Result<()> {
        let tokens = token::Entity::find().filter(token::Column::Expires.lte(now));
        let tokens = tokens.select_only().column(token::Column::Id).into_query();
        let grants = oauth_grant::Entity::find().filter(oauth_grant::Column::Expires.lte(now));
        let grants = grants.select_only().column(oauth_grant::Column::Id).into_query();
        let has_expired = Condition::any()
            .add(Column::TokenId.in_subquery(tokens))
            .add(Column::GrantId.in_subquery(grants));
        let is_here = match repo {
            Some(repo) => Condition::all().add(Column::RepoId.eq(repo)),
            None => Condition::all().add(Column::AccountId.eq(user)).add(Column::RepoId.is_null()),
        };
        let expired = Entity::delete_many().filter(is_here).filter(has_expired);
        Ok(expired.exec(&self.executor()).await.map(drop)?)
    }
}
