//! What checks have reported of commits.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use crate::{
    boxed,
    model::{RepoId, Result},
    store::{
        Db,
        entity::commit_status::{Column, Entity, Model},
    },
};

/// A whole page of a log, and far below both databases' limits on parameters.
const COMMITS_PER_QUERY: usize = 5000;

impl Db {
    /// The latest status of each context, for each of `commits`. Sorted by context.
    #[boxed]
    pub async fn latest_statuses(&self, repo: RepoId, commits: &[String]) -> Result<Vec<Model>> {
        let mut statuses = Vec::new();
        for commits in commits.chunks(COMMITS_PER_QUERY) {
            let rows = Entity::find()
                .filter(Column::RepoId.eq(repo))
                .filter(Column::CommitId.is_in(commits))
                .filter(Column::Latest.eq(true));
            statuses.extend(rows.all(&self.executor()).await?);
        }
        // Not in SQL, where the order would depend on the database's collation.
        statuses.sort_by(|a, b| a.context.cmp(&b.context));
        Ok(statuses)
    }
}
