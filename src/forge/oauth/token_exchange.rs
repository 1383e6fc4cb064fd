//! Exchanging codes and refresh tokens for tokens.

use std::time::Duration;

use super::{AuthenticatedClient, OAuth};
use crate::{
    forge::{Account, ActiveUser, Token},
    model::{
        CredentialKind, Result, Scopes, Secret, SecretHash, TokenId,
        oauth::{GrantSecretKind, OAuthResult, Refusal},
    },
    store::{
        Db, Tx, UNSAVED,
        entity::{oauth_grant::Model as Grant, oauth_grant_secret::Model as GrantSecret},
    },
};

const ACCESS_LIFETIME: Duration = Duration::from_hours(1);
/// Each refresh starts it anew.
const REFRESH_LIFETIME: Duration = Duration::from_hours(90 * 24);

/// The tokens that a client gets for a code or a refresh token.
pub struct Issued {
    pub access_token: Secret,
    pub refresh_token: Secret,
    pub lifetime: Duration,
    pub scopes: Scopes,
}

impl GrantSecret {
    /// It expires when `grant` now does.
    pub(super) fn new(kind: GrantSecretKind, hash: SecretHash, grant: &Grant) -> Self {
        Self {
            id: UNSAVED,
            grant_id: grant.id,
            kind,
            hash,
            redirect_uri: None,
            redirect_named: false,
            challenge: None,
            spent: false,
            expires: grant.expires,
        }
    }
}

/// A secret that a client sent, with its grant and its user.
pub(super) struct Presented {
    pub grant_secret: GrantSecret,
    pub grant: Grant,
    pub user: Account,
}

impl Presented {
    pub async fn find(db: &Db, kind: GrantSecretKind, secret: &Secret) -> Result<Option<Self>> {
        let grant_secret =
            db.grant_secret(secret.hash()).await?.filter(|grant_secret| grant_secret.kind == kind);
        let Some(grant_secret) = grant_secret else { return Ok(None) };
        let found = db.grant_with_user(grant_secret.grant_id).await?;
        Ok(found.map(|(grant, user)| Self { grant_secret, grant, user }))
    }

    /// Another client's secret reads as unknown, and is left as it is.
    pub async fn by(
        client: &AuthenticatedClient,
        db: &Db,
        kind: GrantSecretKind,
        secret: &Secret,
    ) -> OAuthResult<Self> {
        let found = Self::find(db, kind, secret).await?;
        found.filter(|found| found.grant.client_id == client.0.id).ok_or_else(|| {
            Refusal::InvalidGrant
                .because(format!("the {kind} is unknown, revoked or another client's"))
        })
    }
}

impl OAuth {
    /// `scopes` narrows the new access token, and leaves the grant as it is.
    pub async fn refresh(
        &self,
        client: &AuthenticatedClient,
        refresh_token: &Secret,
        scopes: Option<Scopes>,
    ) -> OAuthResult<Issued> {
        let tx = self.database.begin().await?;
        let presented =
            Presented::by(client, &tx, GrantSecretKind::RefreshToken, refresh_token).await?;
        self.redeem(tx, presented, scopes).await
    }

    pub(super) async fn redeem(
        &self,
        tx: Tx,
        Presented { grant_secret, grant, user }: Presented,
        scopes: Option<Scopes>,
    ) -> OAuthResult<Issued> {
        let (kind, now) = (grant_secret.kind, self.clock.now());
        if grant_secret.spent {
            tracing::warn!(grant = grant.id, user = user.name, "a {kind} was used twice");
            tx.delete(grant).await?;
            tx.commit().await?;
            let problem = format!("the {kind} was used before, so the whole grant is now revoked");
            return Err(Refusal::InvalidGrant.because(problem));
        }
        if grant_secret.expires <= now {
            let refusal = match kind {
                GrantSecretKind::DeviceCode => Refusal::ExpiredToken,
                GrantSecretKind::Code | GrantSecretKind::RefreshToken => Refusal::InvalidGrant,
            };
            return Err(refusal.because(format!("the {kind} has expired")));
        }
        let user =
            ActiveUser::require(user).map_err(|error| Refusal::InvalidGrant.because(error))?;
        let scopes = scopes.unwrap_or(grant.scopes);
        if grant.scopes.require_all(scopes).is_err() {
            let problem = format!("the user granted no more than '{}'", grant.scopes);
            return Err(Refusal::InvalidScope.because(problem));
        }
        let expires = now + REFRESH_LIFETIME;
        tx.update(GrantSecret { spent: true, expires, ..grant_secret }).await?;
        let grant = tx.update(Grant { expires, ..grant }).await?;
        let issued = self.issue(&tx, &user, grant, scopes).await?;
        tx.commit().await?;
        Ok(issued)
    }

    async fn issue(
        &self,
        tx: &Tx,
        user: &ActiveUser,
        grant: Grant,
        scopes: Scopes,
    ) -> Result<Issued> {
        let (access_token, refresh_token) =
            (Secret::generate("spn_at_"), Secret::generate("spn_rt_"));
        tx.insert(GrantSecret::new(GrantSecretKind::RefreshToken, refresh_token.hash(), &grant))
            .await?;
        let now = self.clock.now();
        let token = Token {
            id: TokenId(UNSAVED),
            user_id: user.id,
            kind: CredentialKind::OAuth,
            hash: access_token.hash(),
            label: None,
            scopes,
            repositories: grant.repositories,
            created: now,
            expires: Some(now + ACCESS_LIFETIME),
            grant_id: Some(grant.id),
            refs: None,
            parent_id: None,
            last_used: None,
        };
        tx.insert(token).await?;
        Ok(Issued { access_token, refresh_token, lifetime: ACCESS_LIFETIME, scopes })
    }
}
