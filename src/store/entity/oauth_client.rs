use sea_orm::entity::prelude::*;

use crate::model::{AccountId, SecretHash, Timestamp, oauth::RedirectUris};

/// An application that may ask users for access.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "oauth_clients")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub owner_id: AccountId,
    /// What the protocol calls `client_id`.
    pub uuid: String,
    pub name: String,
    /// `None` for a public client, which could not keep a secret.
    pub secret_hash: Option<SecretHash>,
    pub redirect_uris: RedirectUris,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
