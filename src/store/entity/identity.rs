use sea_orm::entity::prelude::*;

use crate::model::AccountId;

/// Who a user is at a sign-in provider.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "identities")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub user_id: AccountId,
    /// The provider's base address.
    pub issuer: String,
    /// The provider's id for the user.
    pub subject: String,
    /// Their name there when the link was made. It is only ever shown.
    pub name: String,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
