//! OAuth clients, their grants, and the codes on the way to one.

use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, Condition, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder};

use crate::{
    boxed,
    model::{AccountId, CredentialKind, Result, SecretHash, Timestamp, oauth::UserCode},
    store::{
        Db, Tx,
        entity::{
            account, oauth_client as client, oauth_device as device, oauth_grant as grant,
            oauth_grant_secret as grant_secret, oauth_miss as miss, token,
        },
    },
};

impl Db {
    #[boxed]
    pub async fn client(&self, id: i64) -> Result<Option<client::Model>> {
        Ok(client::Entity::find_by_id(id).one(&self.executor()).await?)
    }

    pub async fn client_of_grant(&self, grant: i64) -> Result<Option<client::Model>> {
        let Some((grant, _)) = self.grant_with_user(grant).await? else { return Ok(None) };
        self.client(grant.client_id).await
    }

    #[boxed]
    pub async fn client_with_uuid(&self, uuid: &str) -> Result<Option<client::Model>> {
        // PostgreSQL would take a NUL for an error, not for a miss.
        if uuid.contains('\0') {
            return Ok(None);
        }
        let clients = client::Entity::find().filter(client::Column::Uuid.eq(uuid));
        Ok(clients.one(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn clients_of(&self, owner: AccountId) -> Result<Vec<client::Model>> {
        let clients = client::Entity::find().filter(client::Column::OwnerId.eq(owner));
        Ok(clients.order_by_desc(client::Column::Id).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn clients(&self, ids: BTreeSet<i64>) -> Result<Vec<client::Model>> {
        let clients = client::Entity::find().filter(client::Column::Id.is_in(ids));
        Ok(clients.all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn grant_with_user(&self, id: i64) -> Result<Option<(grant::Model, account::Model)>> {
        Ok(self.with_accounts(grant::Entity::find_by_id(id), grant::Column::UserId).await?.pop())
    }

    /// Newest first.
    #[boxed]
    pub async fn live_grants(&self, user: AccountId, now: Timestamp) -> Result<Vec<grant::Model>> {
        let grants = grant::Entity::find()
            .filter(grant::Column::UserId.eq(user))
            .filter(grant::Column::Expires.gt(now))
            .order_by_desc(grant::Column::Id);
        Ok(grants.all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn grant_secret(&self, hash: SecretHash) -> Result<Option<grant_secret::Model>> {
        let grant_secrets =
            grant_secret::Entity::find().filter(grant_secret::Column::Hash.eq(hash));
        Ok(grant_secrets.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn device(&self, hash: SecretHash) -> Result<Option<device::Model>> {
        let devices = device::Entity::find().filter(device::Column::Hash.eq(hash));
        Ok(devices.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn device_showing(&self, code: UserCode) -> Result<Option<device::Model>> {
        let devices = device::Entity::find().filter(device::Column::UserCode.eq(code));
        Ok(devices.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn count_misses(&self, user: AccountId, now: Timestamp) -> Result<u64> {
        let misses = miss::Entity::find()
            .filter(miss::Column::UserId.eq(user))
            .filter(miss::Column::Expires.gt(now));
        Ok(misses.count(&self.executor()).await?)
    }
}

impl Tx {
    /// Personal tokens stay unless they are derived, since their owners still see them listed.
    #[boxed]
    pub async fn delete_credentials_expired_by(&self, time: Timestamp) -> Result<()> {
        let db = self.executor();
        grant::Entity::delete_many().filter(grant::Column::Expires.lt(time)).exec(&db).await?;
        grant_secret::Entity::delete_many()
            .filter(grant_secret::Column::Expires.lt(time))
            .exec(&db)
            .await?;
        device::Entity::delete_many().filter(device::Column::Expires.lt(time)).exec(&db).await?;
        miss::Entity::delete_many().filter(miss::Column::Expires.lt(time)).exec(&db).await?;
        let is_unlisted = Condition::any()
            .add(token::Column::Kind.ne(CredentialKind::Personal))
            .add(token::Column::ParentId.is_not_null());
        let tokens = token::Entity::delete_many()
            .filter(is_unlisted)
            .filter(token::Column::Expires.lt(time));
        tokens.exec(&db).await?;
        Ok(())
    }
}
