//! Stars and watches.

use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select, sea_query::SelectStatement,
};

use crate::{
    boxed,
    model::{AccountId, FollowKind, Page, RepoId, Result, WatchLevel},
    store::{
        Db, Tx,
        entity::{
            account,
            follow::{Column, Entity, Model},
            repository,
        },
    },
};

/// Where a page of followers begins.
#[derive(Debug, Clone, Copy)]
pub enum FollowerStart {
    Offset(usize),
    /// After the follower with this id.
    After(i64),
}

/// Somebody who ignores a repository is not among its watchers.
fn counted(kind: FollowKind) -> Select<Entity> {
    Entity::find()
        .filter(Column::Kind.eq(kind))
        .filter(Column::Level.is_null().or(Column::Level.ne(WatchLevel::Ignore)))
}

fn followers(repo: RepoId, kind: FollowKind) -> Select<Entity> {
    counted(kind).filter(Column::RepoId.eq(repo))
}

/// The ids of the repositories that `user` has starred.
pub(super) fn starred_by(user: AccountId) -> SelectStatement {
    Entity::find()
        .filter(Column::UserId.eq(user))
        .filter(Column::Kind.eq(FollowKind::Star))
        .select_only()
        .column(Column::RepoId)
        .into_query()
}

impl Db {
    /// One user's stars and watches among `repos`.
    #[boxed]
    pub async fn follows(&self, user: AccountId, repos: Vec<RepoId>) -> Result<Vec<Model>> {
        let rows =
            Entity::find().filter(Column::UserId.eq(user)).filter(Column::RepoId.is_in(repos));
        Ok(rows.all(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn followers(
        &self,
        repo: RepoId,
        kind: FollowKind,
        start: FollowerStart,
        size: usize,
    ) -> Result<Page<(Model, account::Model)>> {
        let rows = followers(repo, kind).order_by_desc(Column::Id).limit(size as u64 + 1);
        let rows = match start {
            // Both databases take an offset as a signed number.
            FollowerStart::Offset(offset) => rows.offset(Ord::min(offset as u64, i64::MAX as u64)),
            FollowerStart::After(id) => rows.filter(Column::Id.lt(id)),
        };
        Ok(Page::take(self.with_accounts(rows, Column::UserId).await?, size))
    }

    #[boxed]
    pub async fn count_followers(&self, repo: RepoId, kind: FollowKind) -> Result<i64> {
        Ok(followers(repo, kind).count(&self.executor()).await?.cast_signed())
    }
}

impl Tx {
    /// Takes the stars and watches of a user who is about to be deleted out of repositories' counts.
    #[boxed]
    pub async fn uncount_follows(&self, user: AccountId) -> Result<()> {
        for (kind, count) in [
            (FollowKind::Star, repository::Column::StarCount),
            (FollowKind::Watch, repository::Column::WatcherCount),
        ] {
            let followed = counted(kind).filter(Column::UserId.eq(user));
            let followed = followed.select_only().column(Column::RepoId).into_query();
            repository::Entity::update_many()
                .col_expr(count, count.into_expr().sub(1))
                .filter(repository::Column::Id.in_subquery(followed))
                .exec(&self.executor())
                .await?;
        }
        Ok(())
    }
}
