//! The names that accounts had before a rename.

use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    sea_query::{Expr, Func, SelectStatement},
};

use crate::{
    boxed,
    model::{AccountId, Result, lookup_key},
    store::{
        Db, Tx, UNSAVED,
        entity::{
            account,
            former_name::{Column, Entity, Model},
        },
    },
};

fn former_holder(key: &str) -> SelectStatement {
    let names = Entity::find().filter(Column::NameKey.eq(key));
    names.select_only().column(Column::AccountId).into_query()
}

/// The id of the account that has `name`, or else had it.
pub(super) fn account_id_at(name: &str) -> Expr {
    let key = lookup_key(name).unwrap_or_default();
    let holder = account::Entity::find().filter(account::Column::NameKey.eq(key.as_str()));
    let holder = holder.select_only().column(account::Column::Id).into_query();
    let ids = [holder, former_holder(&key)].map(|id| Expr::SubQuery(None, Box::new(id.into())));
    Func::coalesce(ids).into()
}

impl Db {
    #[boxed]
    pub async fn account_formerly_named(&self, name: &str) -> Result<Option<account::Model>> {
        let Some(key) = lookup_key(name) else { return Ok(None) };
        let is_it = account::Column::Id.in_subquery(former_holder(&key));
        Ok(account::Entity::find().filter(is_it).one(&self.executor()).await?)
    }

    /// The account that an address leads to: the one that has `name`, or else had it.
    pub async fn account_at(&self, name: &str) -> Result<Option<account::Model>> {
        match self.account_named(name).await? {
            None => self.account_formerly_named(name).await,
            found => Ok(found),
        }
    }
}

impl Tx {
    /// Only the account's latest `kept` names stay.
    #[boxed]
    pub async fn add_former_name(
        &self,
        account_id: AccountId,
        name_key: String,
        kept: usize,
    ) -> Result<()> {
        self.insert(Model { id: UNSAVED, account_id, name_key }).await?;
        let names = Entity::find().filter(Column::AccountId.eq(account_id));
        let names = names.order_by_desc(Column::Id).all(&self.executor()).await?;
        for oldest in names.into_iter().skip(kept) {
            self.delete(oldest).await?;
        }
        Ok(())
    }

    #[boxed]
    pub async fn delete_former_name(&self, key: &str) -> Result<()> {
        let name = Entity::delete_many().filter(Column::NameKey.eq(key));
        Ok(name.exec(&self.executor()).await.map(drop)?)
    }
}
