//! Personal tokens, and revoking tokens of any kind.

use super::Auth;
use crate::{
    forge::{Account, Caller, Token, accounts::names::named},
    model::{
        AccountKind, CredentialKind, Denial, Error, RefSet, RepoId, RepoSet, Result, Scope, Scopes,
        Secret, Timestamp, TokenId, field, lookup_key, text,
    },
    store::{Db, Tx, UNSAVED},
};

/// How every token starts, also those of OAuth.
pub const TOKEN_PREFIX: &str = "spn_";

const MAX_REPOSITORIES: usize = 1000;

pub struct NewToken {
    pub scopes: Scopes,
    pub label: Option<String>,
    /// Limits the token to these.
    pub repositories: Option<Vec<RepoId>>,
    /// Lets it move these, and change nothing else.
    pub refs: Option<RefSet>,
    pub expires: Option<Timestamp>,
}

impl Token {
    /// Personal and derived tokens are listed. Sessions and OAuth access tokens are not.
    pub(super) fn is_listed(&self) -> bool {
        self.kind == CredentialKind::Personal || self.parent_id.is_some()
    }
}

/// Whose tokens a request is about: the caller's, or for a site admin anybody's.
pub(super) async fn holder(db: &Db, caller: &Caller, username: Option<&str>) -> Result<Account> {
    caller.rights().require_account_control()?;
    let own = caller.require_user()?;
    match username {
        Some(name) if lookup_key(name).as_ref() != Some(&own.name_key) => {
            caller.rights().require_site_admin()?;
            named(db, Some(AccountKind::User), name).await
        }
        _ => Ok(own.clone()),
    }
}

impl Auth {
    /// Makes a token for the user `username`, or else for the caller's own. This is the only time
    /// that its secret is known.
    pub async fn create_token(
        &self,
        caller: &Caller,
        username: Option<&str>,
        new: NewToken,
    ) -> Result<(Secret, Token)> {
        caller.rights().require_account_control()?;
        let tx = self.database.begin().await?;
        let user = holder(&tx, caller, username).await?;
        let (secret, token) = self.issue_token(&tx, caller, &user, new).await?;
        tx.commit().await?;
        if let Some(by) = caller.user().filter(|by| by.id != user.id) {
            tracing::info!(id = %token.id, user = user.name, by = by.name, "a site admin made a token");
        }
        Ok((secret, token))
    }

    /// The new token is no wider than the caller's, and does not expire after it.
    pub(in crate::forge) async fn issue_token(
        &self,
        tx: &Tx,
        caller: &Caller,
        user: &Account,
        new: NewToken,
    ) -> Result<(Secret, Token)> {
        let is_own = caller.rights().user == Some(user.id);
        if new.scopes.has(Scope::Admin) {
            caller.rights().require_site_admin()?;
            if !is_own {
                let problem = "a token for another user cannot have the admin scope";
                return Err(Error::forbidden(Denial::Policy, problem));
            }
        }
        // Another user's token names only repositories that it will be able to see.
        let viewer = if is_own {
            caller.clone()
        } else {
            Caller::impersonating(Account { site_admin: false, ..user.clone() })
        };
        if new.expires.is_some_and(|expires| expires <= self.clock.now()) {
            return Err(Error::invalid("expires", "a token's expiry must lie in the future"));
        }
        // A session's own end binds nothing: its user could just sign in again.
        let maker = caller.token().filter(|token| token.kind != CredentialKind::Session);
        let latest = maker.and_then(|token| token.expires);
        let repositories = match new.repositories {
            Some(ids) => Some(self.chosen_repositories(tx, &viewer, ids).await?),
            None => None,
        };
        let secret = Secret::generate(TOKEN_PREFIX);
        let token = Token {
            id: TokenId(UNSAVED),
            user_id: user.id,
            kind: CredentialKind::Personal,
            hash: secret.hash(),
            label: text::optional("label", new.label.as_deref(), text::MAX_LINE)?,
            scopes: new.scopes,
            repositories,
            created: self.clock.now(),
            expires: new.expires.into_iter().chain(latest).min(),
            grant_id: None,
            refs: new.refs,
            parent_id: None,
            last_used: None,
        };
        Ok((secret, tx.insert(token).await?))
    }

    pub(in crate::forge) async fn chosen_repositories(
        &self,
        db: &Db,
        caller: &Caller,
        ids: Vec<RepoId>,
    ) -> Result<RepoSet> {
        if !(1..=MAX_REPOSITORIES).contains(&ids.len()) {
            let problem = format!("a limited token names 1 to {MAX_REPOSITORIES} repositories");
            return Err(Error::invalid(field::CHOSEN_REPOSITORIES, problem));
        }
        let chosen: RepoSet = ids.iter().copied().collect();
        let visible: RepoSet =
            self.access.visible(db, caller, ids).await?.iter().map(|repo| repo.id).collect();
        if visible == chosen { Ok(chosen) } else { Err(Error::not_found("repository")) }
    }

    /// The personal tokens of `username` or else of the caller, newest first, expired ones included.
    pub async fn tokens(&self, caller: &Caller, username: Option<&str>) -> Result<Vec<Token>> {
        let db = self.database.read();
        db.personal_tokens(holder(db, caller, username).await?.id).await
    }

    /// One of the caller's personal or derived tokens, or anyone's for a site admin.
    pub async fn token(&self, caller: &Caller, id: TokenId) -> Result<Option<Token>> {
        caller.rights().require_account_control()?;
        let token = self.database.read().token(id).await?;
        Ok(token.filter(|it| caller.rights().controls(it.user_id) && it.is_listed()))
    }

    /// Revokes one of the caller's tokens, or anyone's for a site admin, with all that were derived
    /// from it. Any token may revoke those derived from itself, and one that is derived or for chosen
    /// refs may revoke itself.
    pub async fn revoke_token(&self, caller: &Caller, id: TokenId) -> Result<Token> {
        let rights = caller.rights();
        if !self.may_revoke_as_holder(caller, id).await? {
            rights.require_account_control()?;
        }
        let tx = self.database.begin().await?;
        let token = tx.token(id).await?.filter(|token| rights.controls(token.user_id));
        let token = token.ok_or_else(|| Error::not_found("token"))?;
        tx.delete(token.clone()).await?;
        tx.commit().await?;
        Ok(token)
    }

    async fn may_revoke_as_holder(&self, caller: &Caller, id: TokenId) -> Result<bool> {
        let Some(own) = caller.token() else { return Ok(false) };
        if own.id == id {
            return Ok(own.parent_id.is_some() || own.refs.is_some());
        }
        Ok(self.database.read().token_lineage(id).await?.contains(&own.id))
    }

    /// Revokes a token by its secret, which is proof enough of the right to.
    pub async fn revoke_secret(&self, secret: &Secret) -> Result<Token> {
        let found = self.database.read().token_with_user(secret.hash()).await?;
        let (token, _) = found.ok_or_else(|| Error::not_found("token"))?;
        self.revoke_token(&Caller::operator(), token.id).await
    }
}
