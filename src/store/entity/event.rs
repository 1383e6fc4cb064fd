use sea_orm::entity::prelude::*;

use crate::model::{RepoId, Timestamp};

/// A recent event, for feeds and webhooks on any node. Writers take turns, so ids commit in order.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "events")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    /// JSON.
    pub event: String,
    pub created: Timestamp,
    /// Set while the event is pending: its deliveries are still to be queued, for the webhooks with
    /// ids up to this one. Later ones were made after it.
    pub last_webhook_id: Option<i64>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
