//! Exchanging codes and refresh tokens for tokens.

use std::time::Duration;

use super::{AuthenticatedClient, OAuth};
use crate::{
    forge::{Account, Token},
    model::{
        CredentialKind, Result, Scopes, Secret, SecretHash, TokenId,
        oauth::{OAuthResult, Refusal, VoucherKind},
    },
    store::{
        Db, Tx, UNSAVED,
        entity::{oauth_grant::Model as Grant, oauth_voucher::Model as Voucher},
    },
};

const ACCESS_LIFETIME: Duration = Duration::from_hours(1);
/// Each refresh starts it anew.
const REFRESH_LIFETIME: Duration = Duration::from_hours(90 * 24);

/// What a voucher buys.
pub struct Issued {
    pub access_token: Secret,
    pub refresh_token: Secret,
    pub lifetime: Duration,
    pub scopes: Scopes,
}

impl Voucher {
    /// Good for as long as `grant` now is.
    pub(super) fn new(kind: VoucherKind, hash: SecretHash, grant: &Grant) -> Self {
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

/// A voucher with what it belongs to.
pub(super) struct Presented {
    pub voucher: Voucher,
    pub grant: Grant,
    pub user: Account,
}

impl Presented {
    pub async fn find(db: &Db, kind: VoucherKind, secret: &Secret) -> Result<Option<Self>> {
        let voucher = db.voucher(secret.hash()).await?.filter(|voucher| voucher.kind == kind);
        let Some(voucher) = voucher else { return Ok(None) };
        let found = db.grant_with_user(voucher.grant_id).await?;
        Ok(found.map(|(grant, user)| Self { voucher, grant, user }))
    }

    /// Another client's voucher looks like none, and comes to no harm.
    pub async fn by(
        client: &AuthenticatedClient,
        db: &Db,
        kind: VoucherKind,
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
            Presented::by(client, &tx, VoucherKind::RefreshToken, refresh_token).await?;
        self.spend(tx, presented, scopes).await
    }

    pub(super) async fn spend(
        &self,
        tx: Tx,
        Presented { voucher, grant, user }: Presented,
        scopes: Option<Scopes>,
    ) -> OAuthResult<Issued> {
        let (kind, now) = (voucher.kind, self.clock.now());
        if voucher.spent {
            tracing::warn!(grant = grant.id, user = user.name, "a {kind} was used twice");
            tx.delete(grant).await?;
            tx.commit().await?;
            let problem = format!("the {kind} was used before, so the whole grant is now revoked");
            return Err(Refusal::InvalidGrant.because(problem));
        }
        if voucher.expires <= now {
            let refusal = match kind {
                VoucherKind::DeviceCode => Refusal::ExpiredToken,
                VoucherKind::Code | VoucherKind::RefreshToken => Refusal::InvalidGrant,
            };
            return Err(refusal.because(format!("the {kind} has expired")));
        }
        if user.suspended {
            return Err(Refusal::InvalidGrant.because("the account is suspended"));
        }
        let scopes = scopes.unwrap_or(grant.scopes);
        if grant.scopes.require_all(scopes).is_err() {
            let problem = format!("the user granted no more than '{}'", grant.scopes);
            return Err(Refusal::InvalidScope.because(problem));
        }
        let expires = now + REFRESH_LIFETIME;
        tx.update(Voucher { spent: true, expires, ..voucher }).await?;
        let grant = tx.update(Grant { expires, ..grant }).await?;
        let issued = self.issue(&tx, grant, scopes).await?;
        tx.commit().await?;
        Ok(issued)
    }

    async fn issue(&self, tx: &Tx, grant: Grant, scopes: Scopes) -> Result<Issued> {
        let (access_token, refresh_token) =
            (Secret::generate("spn_at_"), Secret::generate("spn_rt_"));
        tx.insert(Voucher::new(VoucherKind::RefreshToken, refresh_token.hash(), &grant)).await?;
        let now = self.clock.now();
        let token = Token {
            id: TokenId(UNSAVED),
            user_id: grant.user_id,
            kind: CredentialKind::OAuth,
            hash: access_token.hash(),
            label: None,
            scopes,
            repositories: grant.repositories,
            created: now,
            expires: Some(now + ACCESS_LIFETIME),
            grant_id: Some(grant.id),
        };
        tx.insert(token).await?;
        Ok(Issued { access_token, refresh_token, lifetime: ACCESS_LIFETIME, scopes })
    }
}
