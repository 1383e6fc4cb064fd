//! The rows that name large files. A table that names one belongs in every query here.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryTrait};

use crate::{
    boxed,
    model::{RepoId, Result, Rid},
    store::{
        Db, Tx,
        entity::{artifact, lfs_object},
    },
};

/// What a row says of its file. Several rows may name one file.
pub struct NamedFile {
    pub repo_id: RepoId,
    pub file: Rid,
    pub size: u64,
    /// In hexadecimal.
    pub sha256: String,
    /// An LFS object has none.
    pub filename: Option<String>,
}

impl From<artifact::Model> for NamedFile {
    fn from(row: artifact::Model) -> Self {
        Self {
            repo_id: row.repo_id,
            file: row.file,
            size: row.size.cast_unsigned(),
            sha256: row.checksum.trim_start_matches("sha256:").to_owned(),
            filename: Some(row.filename),
        }
    }
}

impl From<lfs_object::Model> for NamedFile {
    fn from(row: lfs_object::Model) -> Self {
        Self {
            repo_id: row.repo_id,
            file: row.file,
            size: row.size.cast_unsigned(),
            sha256: row.oid.to_string(),
            filename: None,
        }
    }
}

impl Db {
    /// Those of one repository, or of all.
    #[boxed]
    pub async fn named_files(&self, repo: Option<RepoId>) -> Result<Vec<NamedFile>> {
        let artifacts = artifact::Entity::find()
            .apply_if(repo, |rows, repo| rows.filter(artifact::Column::RepoId.eq(repo)));
        let objects = lfs_object::Entity::find()
            .apply_if(repo, |rows, repo| rows.filter(lfs_object::Column::RepoId.eq(repo)));
        let artifacts = artifacts.all(&self.executor()).await?.into_iter().map(NamedFile::from);
        let objects = objects.all(&self.executor()).await?.into_iter().map(NamedFile::from);
        Ok(artifacts.chain(objects).collect())
    }

    pub async fn names_file(&self, file: Rid) -> Result<bool> {
        self.has_row_naming(Some(file)).await
    }

    pub async fn names_any_file(&self) -> Result<bool> {
        self.has_row_naming(None).await
    }

    #[boxed]
    async fn has_row_naming(&self, file: Option<Rid>) -> Result<bool> {
        let artifacts = artifact::Entity::find()
            .apply_if(file, |rows, file| rows.filter(artifact::Column::File.eq(file)));
        let objects = lfs_object::Entity::find()
            .apply_if(file, |rows, file| rows.filter(lfs_object::Column::File.eq(file)));
        Ok(artifacts.one(&self.executor()).await?.is_some()
            || objects.one(&self.executor()).await?.is_some())
    }
}

impl Tx {
    #[boxed]
    pub async fn delete_rows_naming(&self, file: Rid) -> Result<()> {
        let artifacts = artifact::Entity::delete_many().filter(artifact::Column::File.eq(file));
        artifacts.exec(&self.executor()).await?;
        let objects = lfs_object::Entity::delete_many().filter(lfs_object::Column::File.eq(file));
        objects.exec(&self.executor()).await?;
        Ok(())
    }
}
