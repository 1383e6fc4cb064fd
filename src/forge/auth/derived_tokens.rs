//! Short-lived tokens that one token makes from itself.
//!
//! A derived token is a row like any other, with all its limits written out, so authenticating
//! never looks at its parent. A foreign key deletes it with its parent.

use std::time::Duration;

use super::{
    Auth,
    tokens::{NewToken, holder},
};
use crate::{
    forge::{Caller, Token},
    model::{
        CredentialKind, Denial, Error, Page, RepoSet, Result, Secret, Timestamp, TokenId, text,
    },
    store::{Tx, UNSAVED},
};

pub(in crate::forge) const MAX_DERIVED_LIFETIME: Duration = Duration::from_hours(24);
const PREFIX: &str = "spn_dt_";
/// How many derivations may lie between a token and the one that they began with.
const MAX_DEPTH: usize = 4;
/// For one user.
const MAX_LIVE: u64 = 10_000;

impl Auth {
    /// Makes a token that is in no way wider than the caller's. Where `new` names no repositories
    /// or refs, it has those of the caller's.
    pub async fn derive_token(&self, caller: &Caller, new: NewToken) -> Result<(Secret, Token)> {
        let parent = caller.token().ok_or_else(Error::sign_in_required)?;
        parent.scopes.require_all(new.scopes)?;
        if let (Some(held), Some(wanted)) = (&parent.refs, &new.refs) {
            held.require_all(wanted)?;
        }
        let now = self.clock.now();
        let expires = check_expiry(parent, new.expires, now)?;
        let repositories = match new.repositories {
            Some(ids) => {
                let chosen = self.chosen_repositories(self.database.read(), caller, ids).await?;
                require_reach(parent, &chosen)?;
                Some(chosen)
            }
            None => parent.repositories.clone(),
        };
        let secret = Secret::generate(PREFIX);
        let token = Token {
            id: TokenId(UNSAVED),
            user_id: parent.user_id,
            kind: match parent.kind {
                // It lives in no cookie.
                CredentialKind::Session => CredentialKind::Personal,
                kind => kind,
            },
            hash: secret.hash(),
            label: text::optional("label", new.label.as_deref(), text::MAX_LINE)?,
            scopes: new.scopes,
            repositories,
            created: now,
            expires: Some(expires),
            grant_id: parent.grant_id,
            refs: new.refs.or_else(|| parent.refs.clone()),
            parent_id: Some(parent.id),
            last_used: None,
        };
        let tx = self.database.begin().await?;
        require_room(&tx, parent, now).await?;
        let token = tx.insert(token).await?;
        tx.commit().await.map(|()| (secret, token))
    }

    /// The derived tokens of `username`, or else of the caller, that have not expired, newest first.
    pub async fn derived_tokens(
        &self,
        caller: &Caller,
        username: Option<&str>,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Token>> {
        let user = holder(self.database.read(), caller, username).await?.id;
        self.database.read().derived_tokens(user, self.clock.now(), before, size).await
    }

    pub async fn count_derived_tokens(
        &self,
        caller: &Caller,
        username: Option<&str>,
    ) -> Result<u64> {
        let user = holder(self.database.read(), caller, username).await?.id;
        self.database.read().count_derived_tokens(user, self.clock.now()).await
    }
}

fn check_expiry(parent: &Token, wanted: Option<Timestamp>, now: Timestamp) -> Result<Timestamp> {
    // An access token is replaced every hour. What lasts is its grant, for far longer than a day.
    let is_access_token = parent.grant_id.is_some() && parent.parent_id.is_none();
    let parents_end = parent.expires.filter(|_| !is_access_token);
    let problem = match (wanted.filter(|wanted| *wanted > now), parents_end) {
        (None, _) => "a token's expiry must lie in the future".to_owned(),
        (Some(wanted), Some(end)) if wanted > end => {
            format!("a derived token cannot outlast its parent, which expires at {}", end.to_utc())
        }
        (Some(wanted), _) if wanted > now + MAX_DERIVED_LIFETIME => {
            "a derived token lasts a day at most".to_owned()
        }
        (Some(wanted), _) => return Ok(wanted),
    };
    Err(Error::invalid("expires", problem))
}

/// A limited token sees public repositories too, but has no role there to pass on.
fn require_reach(parent: &Token, chosen: &RepoSet) -> Result<()> {
    let Some(held) = &parent.repositories else { return Ok(()) };
    let Some(outside) = chosen.iter().find(|id| !held.contains(*id)) else { return Ok(()) };
    let problem = format!("repository {outside} is not among those that this token is limited to");
    Err(Error::forbidden(Denial::Credential, problem))
}

async fn require_room(tx: &Tx, parent: &Token, now: Timestamp) -> Result<()> {
    let depth = tx.token_lineage(parent.id).await?.len();
    if depth == 0 {
        return Err(Error::Unauthenticated("the token is unknown or revoked"));
    }
    // They would otherwise pile up past any bound until the next sweep.
    tx.drop_expired_derived_tokens(parent.user_id, now).await?;
    let problem = if depth > MAX_DEPTH {
        format!("this token was derived {MAX_DEPTH} times over; derive from one nearer the first")
    } else if tx.count_derived_tokens(parent.user_id, now).await? >= MAX_LIVE {
        format!("you have {MAX_LIVE} derived tokens already; revoke some, or let them expire")
    } else {
        return Ok(());
    };
    Err(Error::forbidden(Denial::Policy, problem))
}
