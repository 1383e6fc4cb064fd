use sea_orm::entity::prelude::*;

use crate::model::{LfsOid, LfsPointer, RepoId, Rid, Timestamp};

/// An LFS object that a repository holds. Without this row, the repository cannot read it.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "lfs_objects")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    /// Unique in the repository.
    pub oid: LfsOid,
    pub size: i64,
    /// Its name in the store. Forks share it.
    pub file: Rid,
    /// When it came, or was last offered again: a push that needs it may be about to follow.
    pub created: Timestamp,
}

impl Model {
    pub fn pointer(&self) -> LfsPointer {
        LfsPointer { oid: self.oid, size: self.size.cast_unsigned() }
    }
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
