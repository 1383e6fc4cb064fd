use sea_orm::entity::prelude::*;

use crate::model::{AccountId, AccountKind, BaseRole, Quota, Timestamp};

/// A user or an organization. They share one name space.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "accounts")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: AccountId,
    pub kind: AccountKind,
    pub name: String,
    pub name_key: String,
    pub display_name: Option<String>,
    /// Empty for an organization. Not for everyone's eyes: see `Caller::email_of`.
    pub email: String,
    pub email_verified: bool,
    pub site_admin: bool,
    pub suspended: bool,
    /// Whether an organization's plain members may create repositories in it.
    pub members_create: bool,
    /// What an organization gives its members in all its repositories.
    pub base_role: BaseRole,
    pub quota: Quota,
    pub url: Option<String>,
    pub location: Option<String>,
    pub bio: Option<String>,
    pub created: Timestamp,
    pub updated: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
