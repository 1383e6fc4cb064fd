//! What checks have reported of commits.

use sea_orm::{
    ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect, Select,
};

use crate::{
    boxed,
    model::{RepoId, Result},
    store::{
        Db,
        db::rows::ROWS_PER_STATEMENT,
        entity::commit_status::{Column, Entity, Model},
    },
};

fn latest(repo: RepoId, commits: &[String]) -> Select<Entity> {
    Entity::find()
        .filter(Column::RepoId.eq(repo))
        .filter(Column::CommitId.is_in(commits))
        .filter(Column::Latest.eq(true))
}

impl Db {
    /// The latest status of each context, for any number of commits.
    #[boxed]
    pub async fn latest_statuses(&self, repo: RepoId, commits: &[String]) -> Result<Vec<Model>> {
        let mut statuses = Vec::new();
        for commits in commits.chunks(ROWS_PER_STATEMENT) {
            statuses.extend(latest(repo, commits).all(&self.executor()).await?);
        }
        Ok(statuses)
    }

    /// Like [`Self::latest_statuses`], in one query, for at most a page of commits.
    #[boxed]
    pub async fn latest_statuses_up_to(
        &self,
        repo: RepoId,
        commits: &[String],
        limit: usize,
    ) -> Result<Vec<Model>> {
        Ok(latest(repo, commits).limit(limit as u64).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn count_status_contexts(&self, repo: RepoId, commit: &str) -> Result<u64> {
        let rows = latest(repo, &[commit.to_owned()]);
        Ok(rows.count(&self.executor()).await?)
    }

    /// What one context has reported of one commit, newest first.
    #[boxed]
    pub async fn status_history(
        &self,
        repo: RepoId,
        commit: &str,
        context: &str,
    ) -> Result<Vec<Model>> {
        let rows = Entity::find()
            .filter(Column::RepoId.eq(repo))
            .filter(Column::CommitId.eq(commit))
            .filter(Column::Context.eq(context));
        Ok(rows.order_by_desc(Column::Id).all(&self.executor()).await?)
    }
}
