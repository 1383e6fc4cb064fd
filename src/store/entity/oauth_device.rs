use sea_orm::entity::prelude::*;

use crate::model::{Scopes, SecretHash, Timestamp, oauth::UserCode};

/// A device that waits for a user's consent. With that, its code becomes a grant's secret.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "oauth_devices")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub client_id: i64,
    /// Of the device code.
    pub hash: SecretHash,
    pub user_code: UserCode,
    pub scopes: Scopes,
    pub denied: bool,
    /// How long it must wait between polls.
    pub poll_seconds: i64,
    pub polled: Option<Timestamp>,
    pub expires: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
