//! Making, finding and deleting users' own webhooks.

use std::ops::Deref;

use super::{WebhookApi, Webhooks};
use crate::{
    forge::{Caller, Repo, RepoKey, Token, oauth::OAuthClient},
    model::{
        Action, CredentialKind, Denial, Error, EventKind, EventKinds, RepoId, Result, Role, Scope,
    },
    store::{Db, Tx, UNSAVED, entity::webhook},
};

/// For each user, on one repository or on their account.
const MAX_WEBHOOKS: u64 = 50;
/// A repository that has this many takes more only from those who may write to it.
const MAX_FOR_READERS: u64 = 100;

pub struct NewWebhook<'a> {
    /// `None` to hear of the caller's own repositories.
    pub repo: Option<RepoKey<'a>>,
    pub url: String,
    pub events: EventKinds,
    /// `None` for REST's payloads.
    pub query: Option<String>,
    pub sync: bool,
}

/// Proof that one caller may manage one webhook.
#[derive(Clone)]
pub struct Webhook(webhook::Model);

impl Deref for Webhook {
    type Target = webhook::Model;

    fn deref(&self) -> &webhook::Model {
        &self.0
    }
}

impl webhook::Model {
    pub(super) fn api(&self) -> WebhookApi {
        if self.query.is_some() { WebhookApi::Graphql } else { WebhookApi::Rest }
    }

    /// Deliveries hold what the webhook's token could read, so a narrower one must not see them.
    fn is_managed_by(&self, token: &Token, api: WebhookApi) -> bool {
        let is_its_own = match self.grant_id {
            Some(grant) => token.grant_id == Some(grant),
            None => self.token_id == Some(token.id),
        };
        let reaches_as_far = match (&token.repositories, &self.repositories) {
            (None, _) => true,
            (Some(ours), Some(its)) => its.iter().all(|repo| ours.contains(repo)),
            (Some(_), None) => false,
        };
        let is_users_own = api == WebhookApi::Graphql && token.kind != CredentialKind::OAuth;
        self.api() == api
            && self.account_id == Some(token.user_id)
            && (is_its_own || is_users_own)
            && reaches_as_far
            && token.scopes.require_all(self.scopes).is_ok()
    }
}

/// Any reader may subscribe, so this takes no scope at RW.
fn require_subscriber(caller: &Caller, on_repo: bool) -> Result<&Token> {
    caller.require_scope(if on_repo { Scope::ObjectsRead } else { Scope::RepositoriesRead })?;
    caller.require_user()?;
    // A webhook runs without a token. A payload that held payloads would never end.
    caller.token().ok_or_else(|| Error::forbidden(Denial::Policy, "a webhook cannot read webhooks"))
}

fn check_events(new: &NewWebhook<'_>) -> Result<()> {
    let name =
        |kind: EventKind| if new.query.is_some() { kind.graphql_name() } else { kind.as_str() };
    let is_foreign = |kind: &EventKind| {
        kind.is_about_git_data() != new.repo.is_some()
            || (matches!(kind, EventKind::PreReceive | EventKind::Status | EventKind::Release)
                && new.query.is_none())
    };
    match new.events.0.iter().copied().find(is_foreign) {
        Some(kind) => {
            Err(Error::invalid("events", format!("{} is not for this kind of webhook", name(kind))))
        }
        None if new.events.0.is_empty() => Err(Error::invalid("events", "name at least one event")),
        None if new.sync && new.repo.is_none() => {
            Err(Error::invalid("sync", "only a repository's webhook can be synchronous"))
        }
        None => Ok(()),
    }
}

impl Webhooks {
    pub async fn create_webhook(&self, caller: &Caller, new: NewWebhook<'_>) -> Result<Webhook> {
        let token = require_subscriber(caller, new.repo.is_some())?;
        caller.rights().require_webhook_maker()?;
        let repo = match new.repo {
            Some(key) => Some(self.hookable(caller, key, &new).await?),
            None => None,
        };
        check_events(&new)?;
        let url = self.sender.check_url(&new.url)?;
        if let Some(query) = &new.query {
            self.sender.check_query(query).await?;
        }
        let tx = self.database.begin().await?;
        self.check_quota(&tx, token, repo.as_ref()).await?;
        let row = webhook::Model {
            id: UNSAVED,
            account_id: Some(token.user_id),
            token_id: token.grant_id.is_none().then_some(token.id),
            grant_id: token.grant_id,
            scopes: token.scopes,
            repositories: token.repositories.clone(),
            repo_id: repo.map(|repo| repo.id),
            events: new.events,
            url,
            query: new.query,
            sync: new.sync,
            created: self.clock.now(),
            format: None,
            secret: None,
            creator_id: None,
            creator_name: None,
        };
        let row = tx.insert(row).await?;
        tx.commit().await.map(|()| Webhook(row))
    }

    async fn check_quota(&self, tx: &Tx, token: &Token, repo: Option<&Repo>) -> Result<()> {
        let repo_id = repo.map(|repo| repo.id);
        // They have ended, and would pile up past any quota.
        tx.delete_expired_webhooks(token.user_id, repo_id, self.clock.now()).await?;
        let problem = if tx.count_webhooks_by(token.user_id, repo_id).await? >= MAX_WEBHOOKS {
            format!("you have {MAX_WEBHOOKS} webhooks here already; delete one first")
        } else if let Some(repo) = repo
            && !repo.has_role(Role::Write)
            && tx.count_webhooks_on(repo.id).await? >= MAX_FOR_READERS
        {
            format!(
                "the repository has {MAX_FOR_READERS} webhooks already; adding more takes the \
                 write role"
            )
        } else {
            return Ok(());
        };
        Err(Error::forbidden(Denial::Policy, problem))
    }

    async fn hookable(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        new: &NewWebhook<'_>,
    ) -> Result<Repo> {
        let action = match (new.sync, new.events.0.contains(&EventKind::PreReceive)) {
            (true, true) => Action::VetoPushes,
            (true, false) => Action::AnswerPushes,
            (false, _) => Action::ReadObjects,
        };
        self.access.authorize(caller, key, action).await
    }

    /// The caller's webhooks on a repository, or on their account. Oldest first.
    pub async fn webhooks(
        &self,
        caller: &Caller,
        api: WebhookApi,
        repo: Option<RepoKey<'_>>,
    ) -> Result<Vec<Webhook>> {
        let token = require_subscriber(caller, repo.is_some())?;
        let repo = match repo {
            Some(key) => Some(self.access.authorize(caller, key, Action::ReadObjects).await?.id),
            None => None,
        };
        let live = self.live_webhooks(self.database.read(), token, repo).await?;
        Ok(live.into_iter().filter(|row| row.is_managed_by(token, api)).map(Webhook).collect())
    }

    /// Those of the token's user that have not ended.
    async fn live_webhooks(
        &self,
        db: &Db,
        token: &Token,
        repo: Option<RepoId>,
    ) -> Result<Vec<webhook::Model>> {
        let mut live = Vec::new();
        for row in db.webhooks_by(token.user_id, repo).await? {
            if self.subscriber(db, &row).await?.is_some() {
                live.push(row);
            }
        }
        Ok(live)
    }

    /// One that has ended, or whose repository is hidden now, is not found.
    pub async fn webhook(
        &self,
        caller: &Caller,
        api: WebhookApi,
        on_repo: bool,
        id: i64,
    ) -> Result<Option<Webhook>> {
        let (token, db) = (require_subscriber(caller, on_repo)?, self.database.read());
        let row = db.webhook(id).await?;
        let row =
            row.filter(|row| row.repo_id.is_some() == on_repo && row.is_managed_by(token, api));
        let Some(row) = row else { return Ok(None) };
        let is_hidden = match row.repo_id {
            Some(repo) => {
                self.access.find(caller, RepoKey::Id(repo), Action::ReadObjects).await?.is_none()
            }
            None => false,
        };
        Ok((!is_hidden && self.subscriber(db, &row).await?.is_some()).then_some(Webhook(row)))
    }

    pub async fn delete_webhook(&self, caller: &Caller, webhook: &Webhook) -> Result<()> {
        caller.rights().require_more_than_refs()?;
        let tx = self.database.begin().await?;
        tx.delete(webhook.0.clone()).await?;
        tx.commit().await
    }

    /// The application that made it, if one did.
    pub async fn webhook_client(&self, webhook: &Webhook) -> Result<Option<OAuthClient>> {
        let Some(grant) = webhook.grant_id else { return Ok(None) };
        self.database.read().client_of_grant(grant).await
    }
}
