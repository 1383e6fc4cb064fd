use sea_orm::entity::prelude::*;

use crate::model::{AccountId, EventKind, RepoId, Timestamp, Visibility};

/// An event, for `activity`, feeds and webhooks on any node.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "events")]
pub struct Model {
    /// Ids commit in order only within a repository.
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    /// Its place among all events, given after it has committed. Positions commit in order.
    pub position: Option<i64>,
    /// Null in the event of a deletion, once the repository is purged.
    pub repo_id: Option<RepoId>,
    /// The repository's owner at the time.
    pub owner_id: AccountId,
    /// Set in the event of a transfer.
    pub former_owner_id: Option<AccountId>,
    pub kind: EventKind,
    /// The repository's at the time.
    pub visibility: Visibility,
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
