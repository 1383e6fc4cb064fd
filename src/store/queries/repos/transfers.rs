//! Offers to transfer a repository.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use crate::{
    boxed,
    model::{AccountId, RepoId, Result, Timestamp},
    store::{
        Db, Tx,
        entity::{
            account,
            transfer_offer::{Column, Entity, Model},
        },
    },
};

impl Db {
    /// The offers to any of `recipients` that are open at `now`, each with its recipient.
    #[boxed]
    pub async fn transfer_offers(
        &self,
        recipients: Vec<AccountId>,
        now: Timestamp,
    ) -> Result<Vec<(Model, account::Model)>> {
        let offers = Entity::find()
            .filter(Column::NewOwnerId.is_in(recipients))
            .filter(Column::Expires.gt(now))
            .order_by_asc(Column::Expires);
        self.with_accounts(offers, Column::NewOwnerId).await
    }
}

impl Tx {
    #[boxed]
    pub async fn withdraw_transfer_offer(&self, repo: RepoId) -> Result<()> {
        Entity::delete_by_id(repo).exec(&self.executor()).await?;
        Ok(())
    }
}
