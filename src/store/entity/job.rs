use sea_orm::entity::prelude::*;

use crate::model::{AccountId, Timestamp};

/// Work that waits its turn.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "jobs")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub lane: String,
    /// JSON, and unique: asking for a job that is already queued queues nothing more.
    pub payload: String,
    pub run_at: Timestamp,
    /// How often it was asked for. A request that arrives during a run earns another run.
    pub requests: i64,
    pub attempts: i64,
    /// Names the run that holds the job.
    pub lease: Option<String>,
    pub leased_until: Timestamp,
    pub last_error: Option<String>,
    /// Whose share of the lane it counts against.
    pub user_id: Option<AccountId>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
