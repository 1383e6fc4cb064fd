//! A client asking about a token that it holds (RFC 7662), or giving it up (RFC 7009).

use super::{AuthenticatedClient, OAuth, token_exchange::Presented};
use crate::{
    forge::{Account, ActiveUser, Token},
    model::{
        Result, Scopes, Secret, Timestamp,
        oauth::{GrantSecretKind, OAuthResult, Refusal},
    },
    store::{Db, entity::oauth_grant::Model as Grant},
};

/// A token that works.
pub struct ActiveToken {
    pub client_uuid: String,
    pub user: Account,
    pub scopes: Scopes,
    pub expires: Timestamp,
    pub is_access_token: bool,
}

/// An access token or a refresh token, whether or not it still works.
struct StoredToken {
    grant: Grant,
    user: Account,
    /// `None` for a refresh token.
    access: Option<Token>,
    /// `None` once it is spent.
    valid_until: Option<Timestamp>,
}

impl StoredToken {
    async fn find(db: &Db, secret: &Secret) -> Result<Option<Self>> {
        if let Some(found) = Presented::find(db, GrantSecretKind::RefreshToken, secret).await? {
            let Presented { grant_secret, grant, user } = found;
            let valid_until = (!grant_secret.spent).then_some(grant_secret.expires);
            return Ok(Some(Self { grant, user, access: None, valid_until }));
        }
        let Some((token, _)) = db.token_with_user(secret.hash()).await? else { return Ok(None) };
        let Some(grant_id) = token.grant_id else { return Ok(None) };
        let (valid_until, access) = (token.expires, Some(token));
        let found = db.grant_with_user(grant_id).await?;
        Ok(found.map(|(grant, user)| Self { grant, user, access, valid_until }))
    }
}

impl OAuth {
    /// `None` unless the token works and is the client's own.
    pub async fn introspect(
        &self,
        AuthenticatedClient(client): &AuthenticatedClient,
        secret: &Secret,
    ) -> OAuthResult<Option<ActiveToken>> {
        if client.is_public() {
            let problem = "introspection takes a client with a secret; query currentToken instead";
            return Err(Refusal::InvalidClient.because(problem));
        }
        let stored = StoredToken::find(self.database.read(), secret).await?;
        let stored = stored.filter(|stored| stored.grant.client_id == client.id);
        Ok(stored.and_then(|StoredToken { grant, user, access, valid_until }| {
            Some(ActiveToken {
                client_uuid: client.uuid.clone(),
                user: ActiveUser::new(user)?.into_account(),
                scopes: access.as_ref().map_or(grant.scopes, |token| token.scopes),
                expires: valid_until.filter(|end| *end > self.clock.now())?,
                is_access_token: access.is_some(),
            })
        }))
    }

    /// An access token is revoked with the tokens derived from it, and a refresh token with its
    /// whole grant. An unknown token counts as revoked.
    pub async fn revoke_for_client(
        &self,
        client: &AuthenticatedClient,
        secret: &Secret,
    ) -> OAuthResult<()> {
        let tx = self.database.begin().await?;
        let Some(stored) = StoredToken::find(&tx, secret).await? else { return Ok(()) };
        if stored.grant.client_id != client.0.id {
            return Err(Refusal::InvalidGrant.because("the token is another client's"));
        }
        match stored.access {
            Some(token) => tx.delete(token).await?,
            None => tx.delete(stored.grant).await?,
        }
        Ok(tx.commit().await?)
    }
}
