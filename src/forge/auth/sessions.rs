//! Being signed in with a browser. A session is a token that lives in a cookie.

use std::{net::IpAddr, time::Duration};

use super::{Auth, passwords};
use crate::{
    forge::{ActiveUser, Caller, Token},
    model::{CredentialKind, Error, Result, Scopes, Secret, TokenId},
    store::UNSAVED,
};

pub const SESSION_LIFETIME: Duration = Duration::from_hours(30 * 24);
const PREFIX: &str = "sps_";

impl Auth {
    /// A wrong name and a wrong password look alike, and take equally long.
    pub async fn sign_in(&self, name: &str, password: Secret, from: IpAddr) -> Result<Secret> {
        let attempt = self.sign_in_limit.count(name, Some(from))?;
        let db = self.database.read();
        let user = db.account_named(name).await?;
        let hash = match &user {
            Some(user) => db.password_hash(user.id).await?,
            None => None,
        };
        let is_right = passwords::matches(password, hash).await?;
        let user = user.filter(|_| is_right);
        let user = user.ok_or(Error::Unauthenticated("the user name or the password is wrong"))?;
        attempt.uncount();
        self.open_session(&ActiveUser::require(user)?).await
    }

    pub(super) async fn open_session(&self, user: &ActiveUser) -> Result<Secret> {
        let (secret, now) = (Secret::generate(PREFIX), self.clock.now());
        let session = Token {
            id: TokenId(UNSAVED),
            user_id: user.id,
            kind: CredentialKind::Session,
            grant_id: None,
            hash: secret.hash(),
            label: None,
            scopes: Scopes::FULL,
            repositories: None,
            created: now,
            expires: Some(now + SESSION_LIFETIME),
            refs: None,
            parent_id: None,
            last_used: None,
        };
        let tx = self.database.begin().await?;
        tx.drop_expired_sessions(user.id, now).await?;
        tx.insert(session).await?;
        tx.commit().await.map(|()| secret)
    }

    /// Whose cookie this is. One that has expired is nobody's, since a browser keeps sending it.
    pub async fn resume_session(&self, cookie: &Secret) -> Result<Caller> {
        // Which also keeps a narrower token from passing for a session.
        if !cookie.expose().starts_with(PREFIX) {
            return Ok(Caller::anonymous());
        }
        match self.authenticate(cookie).await {
            Err(Error::Unauthenticated(_)) => Ok(Caller::anonymous()),
            outcome => outcome,
        }
    }

    pub async fn sign_out(&self, caller: &Caller) -> Result<()> {
        match caller.token().filter(|token| token.kind == CredentialKind::Session) {
            Some(session) => self.revoke_token(caller, session.id).await.map(drop),
            None => Ok(()),
        }
    }
}
