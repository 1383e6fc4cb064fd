use sea_orm::entity::prelude::*;

use crate::model::{SecretHash, Timestamp, oauth::GrantSecretKind};

/// A code or a refresh token: a secret that can be exchanged once for tokens of its grant.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "oauth_vouchers")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub grant_id: i64,
    pub kind: GrantSecretKind,
    pub hash: SecretHash,
    /// Where an authorization code was sent.
    pub redirect_uri: Option<String>,
    /// Whether the client named that address, and so must name it again.
    pub redirect_named: bool,
    /// The PKCE challenge of an authorization code.
    pub challenge: Option<String>,
    /// A redeemed secret is kept, so that a second use is noticed.
    pub spent: bool,
    pub expires: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
