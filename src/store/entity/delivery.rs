use sea_orm::entity::prelude::*;

use crate::model::{EventKind, Timestamp};

/// One event on its way to one webhook, and how its latest attempt went.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "webhook_deliveries")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub webhook_id: i64,
    pub uuid: String,
    pub kind: EventKind,
    /// JSON.
    pub event: String,
    /// Made before the first attempt, so that every attempt sends the same.
    pub payload: Option<String>,
    pub request_headers: Option<String>,
    pub response_status: Option<i64>,
    pub response_headers: Option<String>,
    pub response_body: Option<String>,
    /// Why no response came.
    pub failure: Option<String>,
    pub attempts: i64,
    /// `None` once it is delivered or given up.
    pub next_attempt: Option<Timestamp>,
    pub retry_until: Timestamp,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
