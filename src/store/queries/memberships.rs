//! Who belongs to which organization.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use crate::{
    boxed,
    model::{AccountId, Result},
    store::{
        Db,
        entity::{
            account,
            membership::{Column, Entity, Model},
        },
    },
};

impl Db {
    #[boxed]
    pub async fn membership(&self, org: AccountId, user: AccountId) -> Result<Option<Model>> {
        let rows = Entity::find().filter(Column::OrgId.eq(org)).filter(Column::UserId.eq(user));
        Ok(rows.one(&self.executor()).await?)
    }

    /// Each membership with its user, newest first.
    #[boxed]
    pub async fn members(&self, org: AccountId) -> Result<Vec<(Model, account::Model)>> {
        let rows = Entity::find().filter(Column::OrgId.eq(org)).order_by_desc(Column::Id);
        self.with_accounts(rows, Column::UserId).await
    }

    /// Each membership with its organization, newest first.
    #[boxed]
    pub async fn organizations_of(&self, user: AccountId) -> Result<Vec<(Model, account::Model)>> {
        let rows = Entity::find().filter(Column::UserId.eq(user)).order_by_desc(Column::Id);
        self.with_accounts(rows, Column::OrgId).await
    }
}
