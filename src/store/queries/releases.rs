//! Releases' rows.

use std::collections::HashSet;

use sea_orm::{
    ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect, Select,
    sea_query::Expr,
};

use crate::{
    boxed,
    model::{Page, RepoId, Result},
    store::{
        Db,
        db::rows::ROWS_PER_STATEMENT,
        entity::release::{Column, Entity, Model},
    },
};

const IS_LATEST: &str = "releases.published = (SELECT MAX(other.published) FROM releases AS other \
    WHERE other.repo_id = releases.repo_id AND other.prerelease = FALSE)";

fn of_repo(repo: RepoId, with_drafts: bool) -> Select<Entity> {
    let rows = Entity::find().filter(Column::RepoId.eq(repo));
    if with_drafts { rows } else { rows.filter(Column::Published.is_not_null()) }
}

/// Their ids alone.
pub(super) fn drafts() -> Select<Entity> {
    Entity::find().filter(Column::Published.is_null()).select_only().column(Column::Id)
}

impl Db {
    #[boxed]
    pub async fn releases_by_id(&self, ids: Vec<i64>) -> Result<Vec<Model>> {
        Ok(Entity::find().filter(Column::Id.is_in(ids)).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn release_of_tag(&self, repo: RepoId, tag: &str) -> Result<Option<Model>> {
        Ok(of_repo(repo, true).filter(Column::Tag.eq(tag)).one(&self.executor()).await?)
    }

    /// Newest first.
    pub async fn releases(
        &self,
        repo: RepoId,
        with_drafts: bool,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Model>> {
        self.newest_first(of_repo(repo, with_drafts), Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_releases(&self, repo: RepoId, with_drafts: bool) -> Result<u64> {
        let ids = of_repo(repo, with_drafts).select_only().column(Column::Id);
        Ok(ids.count(&self.executor()).await?)
    }

    /// Of each repository, what was published last and is no prerelease. Ties come oldest first.
    #[boxed]
    pub async fn latest_releases(&self, repos: Vec<RepoId>) -> Result<Vec<Model>> {
        let rows = Entity::find()
            .filter(Column::RepoId.is_in(repos))
            .filter(Column::Prerelease.eq(false))
            .filter(Expr::cust(IS_LATEST));
        Ok(rows.order_by_asc(Column::Id).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn published_among(&self, ids: Vec<i64>) -> Result<HashSet<i64>> {
        let mut found = HashSet::new();
        for ids in ids.chunks(ROWS_PER_STATEMENT) {
            let rows = Entity::find()
                .filter(Column::Id.is_in(ids.iter().copied()))
                .filter(Column::Published.is_not_null())
                .select_only()
                .column(Column::Id);
            found.extend(rows.into_tuple::<i64>().all(&self.executor()).await?);
        }
        Ok(found)
    }
}
