//! What users have allowed applications to do.

use std::time::Duration;

use super::{OAuth, OAuthClient};
use crate::{
    forge::{Caller, auth::derived_tokens::MAX_DERIVED_LIFETIME},
    model::{Error, RepoId, RepoSet, Result, Scopes, Timestamp},
    store::{Db, Tx, UNSAVED, entity::oauth_grant::Model as Grant},
};

/// For this long a late client is told that its code expired, not that it is unknown.
const KEEP_EXPIRED: Duration = Duration::from_hours(24);

// Deleting an expired access token takes the tokens derived from it along, so they must be over.
const _: () = assert!(KEEP_EXPIRED.as_secs() >= MAX_DERIVED_LIFETIME.as_secs());

/// An application as a user sees it when it asks for consent.
pub struct RequestingClient {
    pub client: OAuthClient,
    /// Who registered it. Anybody can choose any name for a client, but not this one.
    pub owner: String,
}

/// What a user agreed to.
pub struct Consent {
    pub scopes: Scopes,
    /// Limits the grant to these.
    pub repositories: Option<Vec<RepoId>>,
}

/// A grant as its user sees it.
pub struct Authorization {
    pub id: i64,
    pub client_uuid: String,
    pub client_name: String,
    pub scopes: Scopes,
    pub repositories: Option<RepoSet>,
    pub created: Timestamp,
}

impl RequestingClient {
    pub(super) async fn of(db: &Db, client: OAuthClient) -> Result<Self> {
        let owner = db.account(client.owner_id).await?;
        Ok(Self { client, owner: owner.ok_or_else(|| Error::not_found("OAuth client"))?.name })
    }
}

impl Authorization {
    fn new(grant: Grant, client: &OAuthClient) -> Self {
        let Grant { id, scopes, repositories, created, .. } = grant;
        let (client_uuid, client_name) = (client.uuid.clone(), client.name.clone());
        Self { id, client_uuid, client_name, scopes, repositories, created }
    }
}

impl OAuth {
    /// Grants what was both `requested` and agreed to. The grant expires at `expires`, unless the
    /// client has fetched its tokens by then.
    pub(super) async fn record_consent(
        &self,
        tx: &Tx,
        caller: &Caller,
        client_id: i64,
        requested: Scopes,
        consent: Consent,
        expires: Timestamp,
    ) -> Result<Grant> {
        caller.rights().require_account_control()?;
        let repositories = match consent.repositories {
            Some(ids) => Some(self.auth.chosen_repositories(tx, caller, ids).await?),
            None => None,
        };
        let grant = Grant {
            id: UNSAVED,
            client_id,
            user_id: caller.require_user()?.id,
            scopes: requested.shared_with(consent.scopes),
            repositories,
            created: self.clock.now(),
            expires,
        };
        tx.insert(grant).await
    }

    /// The caller's grants, newest first.
    pub async fn authorized_applications(&self, caller: &Caller) -> Result<Vec<Authorization>> {
        caller.rights().require_account_control()?;
        let db = self.database.read();
        let grants = db.live_grants(caller.require_user()?.id, self.clock.now()).await?;
        let clients = db.clients(grants.iter().map(|grant| grant.client_id).collect()).await?;
        let described = grants.into_iter().filter_map(|grant| {
            let client = clients.iter().find(|client| client.id == grant.client_id)?;
            Some(Authorization::new(grant, client))
        });
        Ok(described.collect())
    }

    /// Ends one of the caller's grants, or anyone's for a site admin, with all its tokens.
    pub async fn revoke_authorization(&self, caller: &Caller, id: i64) -> Result<Authorization> {
        let rights = caller.rights();
        rights.require_account_control()?;
        let missing = || Error::not_found("OAuth grant");
        let tx = self.database.begin().await?;
        let found = tx.grant_with_user(id).await?.filter(|(_, user)| rights.controls(user.id));
        let (grant, _) = found.ok_or_else(missing)?;
        let client = tx.client(grant.client_id).await?.ok_or_else(missing)?;
        tx.delete(grant.clone()).await?;
        tx.commit().await?;
        Ok(Authorization::new(grant, &client))
    }

    pub(in crate::forge) async fn delete_expired_credentials(&self) -> Result<()> {
        let tx = self.database.begin().await?;
        tx.delete_credentials_expired_by(self.clock.now() - KEEP_EXPIRED).await?;
        tx.commit().await
    }
}
