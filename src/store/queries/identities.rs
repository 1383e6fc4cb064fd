//! Links to a sign-in provider, and sign-ins that are under way there.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};

use crate::{
    boxed,
    model::{AccountId, Result, Timestamp},
    store::{
        Db, Tx,
        entity::{account, identity, provider_attempt},
    },
};

fn identities_at(issuer: &str) -> Select<identity::Entity> {
    identity::Entity::find().filter(identity::Column::Issuer.eq(issuer))
}

impl Db {
    #[boxed]
    pub async fn identity(&self, issuer: &str, user: AccountId) -> Result<Option<identity::Model>> {
        let rows = identities_at(issuer).filter(identity::Column::UserId.eq(user));
        Ok(rows.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn linked_user(&self, issuer: &str, subject: &str) -> Result<Option<account::Model>> {
        let rows = identities_at(issuer).filter(identity::Column::Subject.eq(subject));
        Ok(self.with_accounts(rows, identity::Column::UserId).await?.pop().map(|(_, user)| user))
    }

    #[boxed]
    pub async fn provider_attempt(&self, hash: &str) -> Result<Option<provider_attempt::Model>> {
        Ok(provider_attempt::Entity::find_by_id(hash).one(&self.executor()).await?)
    }
}

impl Tx {
    #[boxed]
    pub async fn drop_expired_provider_attempts(&self, now: Timestamp) -> Result<()> {
        let expired = provider_attempt::Column::Expires.lte(now);
        provider_attempt::Entity::delete_many().filter(expired).exec(&self.executor()).await?;
        Ok(())
    }
}
