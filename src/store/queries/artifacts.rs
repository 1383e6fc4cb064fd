//! Artifacts' rows.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, Select};

use crate::{
    boxed,
    model::{RepoId, Result, Rid},
    store::{
        Db,
        entity::artifact::{Column, Entity, Model},
    },
};

/// Those that are no release's assets.
fn of_commits() -> Select<Entity> {
    Entity::find().filter(Column::ReleaseId.is_null())
}

impl Db {
    #[boxed]
    pub async fn artifact(&self, id: i64) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(id).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn artifact_named(&self, repo: RepoId, filename: &str) -> Result<Option<Model>> {
        let rows =
            of_commits().filter(Column::RepoId.eq(repo)).filter(Column::Filename.eq(filename));
        Ok(rows.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn artifact_in_file(&self, file: Rid) -> Result<Option<Model>> {
        Ok(Entity::find().filter(Column::File.eq(file)).one(&self.executor()).await?)
    }

    /// Newest first, and without assets.
    #[boxed]
    pub async fn artifacts(&self, repos: Vec<RepoId>) -> Result<Vec<Model>> {
        let rows = of_commits().filter(Column::RepoId.is_in(repos)).order_by_desc(Column::Id);
        Ok(rows.all(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn assets(&self, releases: Vec<i64>) -> Result<Vec<Model>> {
        let rows = Entity::find().filter(Column::ReleaseId.is_in(releases));
        Ok(rows.order_by_desc(Column::Id).all(&self.executor()).await?)
    }

    /// Those with this content and name, in whatever repository.
    #[boxed]
    pub async fn artifacts_like(&self, checksum: &str, filename: &str) -> Result<Vec<Model>> {
        let rows = Entity::find()
            .filter(Column::Checksum.eq(checksum))
            .filter(Column::Filename.eq(filename));
        Ok(rows.all(&self.executor()).await?)
    }
}
