use sea_orm::entity::prelude::*;

use crate::model::{AccountId, Timestamp};

/// A browser that has left for the sign-in provider and is expected back.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "provider_attempts")]
pub struct Model {
    /// Of the browser's key and the state together.
    #[sea_orm(primary_key, auto_increment = false)]
    pub hash: String,
    /// PKCE's verifier, sealed.
    pub verifier: String,
    /// The user who asked for a link. Without one, it is a sign-in.
    pub linking: Option<AccountId>,
    pub return_to: String,
    pub expires: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
