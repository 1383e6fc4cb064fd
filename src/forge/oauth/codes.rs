//! The authorization code flow (RFC 6749, section 4.1).

use std::time::Duration;

use url::Url;

use super::{
    AuthenticatedClient, Consent, Issued, OAuth, RequestingClient, token_exchange::Presented,
};
use crate::{
    forge::Caller,
    model::{
        Error, Result, Scopes, Secret,
        oauth::{GrantSecretKind, OAuthResult, Refusal, pkce, requested_scopes},
    },
    store::entity::oauth_grant_secret::Model as GrantSecret,
};

const CODE_LIFETIME: Duration = Duration::from_mins(5);

/// A known client and an address that it registered: the only place that an answer may go.
pub struct Callback {
    pub requester: RequestingClient,
    pub address: Url,
    /// The address as the request spelled it, if it did.
    named: Option<String>,
}

/// A request that is fit to put to the user.
pub struct CodeRequest<'a> {
    callback: &'a Callback,
    pub scopes: Scopes,
    challenge: Option<&'a str>,
}

/// What a client sends with a code, to show that the code answers its own request.
pub struct CodeProof<'a> {
    pub redirect_uri: Option<&'a str>,
    pub verifier: Option<&'a str>,
}

impl Callback {
    pub fn request<'a>(
        &'a self,
        scope: &str,
        challenge: Option<&'a str>,
        challenge_method: Option<&str>,
    ) -> OAuthResult<CodeRequest<'a>> {
        match challenge {
            Some(challenge) => pkce::check_challenge(challenge, challenge_method)?,
            None if self.requester.client.is_public() || challenge_method.is_some() => {
                return Err(Refusal::InvalidRequest.because("code_challenge is required (PKCE)"));
            }
            None => {}
        }
        Ok(CodeRequest { callback: self, scopes: requested_scopes(scope)?, challenge })
    }
}

impl CodeProof<'_> {
    fn check(&self, code: &GrantSecret) -> OAuthResult<()> {
        let may_omit = self.redirect_uri.is_none() && !code.redirect_named;
        if !may_omit && self.redirect_uri != code.redirect_uri.as_deref() {
            let problem = "redirect_uri must be the one in the authorization request";
            return Err(Refusal::InvalidGrant.because(problem));
        }
        pkce::verify(code.challenge.as_deref(), self.verifier)
    }
}

impl OAuth {
    pub async fn callback(&self, client_id: &str, redirect_uri: Option<&str>) -> Result<Callback> {
        let db = self.database.read();
        let client = db.client_with_uuid(client_id).await?;
        let client = client
            .ok_or_else(|| Error::invalid("client_id", "no application has this client_id"))?;
        Ok(Callback {
            address: client.redirect_uris.resolve(redirect_uri)?,
            requester: RequestingClient::of(db, client).await?,
            named: redirect_uri.map(str::to_owned),
        })
    }

    /// Records the caller's consent, and returns the code for the client.
    pub async fn issue_code(
        &self,
        caller: &Caller,
        request: &CodeRequest<'_>,
        consent: Consent,
    ) -> Result<Secret> {
        let Callback { requester: RequestingClient { client, .. }, named, .. } = request.callback;
        let (code, expires) = (Secret::generate("spn_ac_"), self.clock.now() + CODE_LIFETIME);
        let tx = self.database.begin().await?;
        let grant =
            self.record_consent(&tx, caller, client.id, request.scopes, consent, expires).await?;
        let grant_secret = GrantSecret {
            redirect_uri: named.as_ref().or(client.redirect_uris.as_slice().first()).cloned(),
            redirect_named: named.is_some(),
            challenge: request.challenge.map(str::to_owned),
            ..GrantSecret::new(GrantSecretKind::Code, code.hash(), &grant)
        };
        tx.insert(grant_secret).await?;
        tx.commit().await?;
        Ok(code)
    }

    pub async fn redeem_code(
        &self,
        client: &AuthenticatedClient,
        code: &Secret,
        proof: CodeProof<'_>,
    ) -> OAuthResult<Issued> {
        let tx = self.database.begin().await?;
        let presented = Presented::by(client, &tx, GrantSecretKind::Code, code).await?;
        // The proof comes first, so that somebody who only saw the code cannot end the grant.
        proof.check(&presented.grant_secret)?;
        self.redeem(tx, presented, None).await
    }
}
