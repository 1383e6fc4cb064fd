//! Finding the caller that a token stands for.

use super::Auth;
use crate::{
    forge::{ActiveUser, Caller, accounts::users::user_named},
    model::{Error, Result, Secret, SecretHash},
};

impl Auth {
    /// Asks the database every time, so that a revocation holds from the next request.
    pub async fn authenticate(&self, secret: &Secret) -> Result<Caller> {
        self.bearer_of(secret.hash()).await
    }

    /// The same caller as things stand now, for a connection that outlasts one request.
    pub async fn reauthenticate(&self, caller: &Caller) -> Result<Caller> {
        match caller.token() {
            Some(token) => self.bearer_of(token.hash.clone()).await,
            None => Ok(caller.clone()),
        }
    }

    async fn bearer_of(&self, hash: SecretHash) -> Result<Caller> {
        let found = self.database.read().token_with_user(hash).await?;
        let (token, user) =
            found.ok_or(Error::Unauthenticated("the token is unknown or revoked"))?;
        let now = self.clock.now();
        if token.expires.is_some_and(|expires| expires <= now) {
            return Err(Error::Unauthenticated("the token has expired"));
        }
        let user = ActiveUser::require(user)?;
        self.token_uses.note(&token, now);
        Ok(Caller::with_token(token, user))
    }

    /// Lets the command line do what the user `name` could do.
    pub async fn act_as(&self, name: &str) -> Result<Caller> {
        Ok(Caller::impersonating(user_named(self.database.read(), name).await?))
    }
}
