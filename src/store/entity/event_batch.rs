use sea_orm::entity::prelude::*;

use crate::model::Timestamp;

/// Events that got their positions in one transaction. The oldest row only marks where the kept
/// events begin: its own are deleted, and at first it has none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "event_batches")]
pub struct Model {
    /// That of its last event.
    #[sea_orm(primary_key, auto_increment = false)]
    pub position: i64,
    /// Random. It tells this batch from one that had the same position before a backup was restored.
    pub nonce: i64,
    /// The time of its newest event.
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
