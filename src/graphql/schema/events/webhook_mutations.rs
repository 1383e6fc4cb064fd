//! Making and deleting webhooks.

use async_graphql::{Context, InputObject, Object};

use super::payloads::kinds;
use crate::{
    forge::webhooks::{NewWebhook, Webhook, WebhookApi},
    graphql::{
        schema::{WebhookEvent, WebhookSubscription, inputs::by_id},
        session::Session,
    },
    model::{Error, Result},
};

/// A webhook on the caller's own repositories.
#[derive(InputObject)]
struct UserWebhookInput {
    /// Where to post payloads.
    url: String,
    /// Any of REPO_CREATED, REPO_UPDATE and REPO_DELETED.
    events: Vec<WebhookEvent>,
    /// The query whose answer is the payload. Its `webhook` field is the event.
    query: String,
}

/// A webhook on one repository's refs and commit statuses.
#[derive(InputObject)]
struct GitWebhookInput {
    /// The repository.
    #[graphql(name = "repositoryID")]
    repository: i64,
    /// Where to post payloads.
    url: String,
    /// Any of GIT_PRE_RECEIVE, GIT_POST_RECEIVE, COMMIT_STATUS and RELEASE.
    events: Vec<WebhookEvent>,
    /// The query whose answer is the payload. Its `webhook` field is the event.
    query: String,
    /// Pushes wait for it and show its answer. For GIT_PRE_RECEIVE, any answer but 2xx refuses the
    /// push. Needs the ADMIN role, and for GIT_PRE_RECEIVE also OBJECTS:RW.
    sync: Option<bool>,
}

#[derive(Default)]
pub struct WebhookMutations;

#[Object]
impl WebhookMutations {
    /// It runs with this token's rights, and ends with the token. Needs REPOSITORIES:RO.
    async fn create_user_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] config: UserWebhookInput,
    ) -> Result<WebhookSubscription> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let UserWebhookInput { url, events, query } = config;
        let new =
            NewWebhook { repo: None, url, events: kinds(events), query: Some(query), sync: false };
        Ok(forge.webhooks.create_webhook(caller, new).await?.into())
    }

    /// It runs with this token's rights, and ends with the token. Needs OBJECTS:RO.
    async fn create_git_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] config: GitWebhookInput,
    ) -> Result<WebhookSubscription> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new = NewWebhook {
            repo: Some(by_id(config.repository)),
            url: config.url,
            events: kinds(config.events),
            query: Some(config.query),
            sync: config.sync.unwrap_or_default(),
        };
        Ok(forge.webhooks.create_webhook(caller, new).await?.into())
    }

    /// Deletes one of `userWebhooks`, with its deliveries. Needs REPOSITORIES:RO.
    async fn delete_user_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] id: i64,
    ) -> Result<WebhookSubscription> {
        delete(Session::of(ctx)?, false, id).await
    }

    /// Deletes one of `gitWebhooks`, with its deliveries. Needs OBJECTS:RO.
    async fn delete_git_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] id: i64,
    ) -> Result<WebhookSubscription> {
        delete(Session::of(ctx)?, true, id).await
    }

    /// Sends one of a user webhook's deliveries again. Needs REPOSITORIES:RO.
    async fn redeliver_user_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] id: i64,
        #[graphql(desc = "The delivery.")] uuid: String,
    ) -> Result<WebhookSubscription> {
        redeliver(Session::of(ctx)?, false, id, &uuid).await
    }

    /// Sends one of a git webhook's deliveries again. Needs OBJECTS:RO.
    async fn redeliver_git_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] id: i64,
        #[graphql(desc = "The delivery.")] uuid: String,
    ) -> Result<WebhookSubscription> {
        redeliver(Session::of(ctx)?, true, id, &uuid).await
    }
}

async fn find(session: &Session, on_repo: bool, id: i64) -> Result<Webhook> {
    let found =
        session.forge.webhooks.webhook(&session.caller, WebhookApi::Graphql, on_repo, id).await?;
    found.ok_or_else(|| Error::not_found("webhook"))
}

async fn delete(session: &Session, on_repo: bool, id: i64) -> Result<WebhookSubscription> {
    let webhook = find(session, on_repo, id).await?;
    session.forge.webhooks.delete_webhook(&session.caller, &webhook).await.map(|()| webhook.into())
}

async fn redeliver(
    session: &Session,
    on_repo: bool,
    id: i64,
    uuid: &str,
) -> Result<WebhookSubscription> {
    let webhook = find(session, on_repo, id).await?;
    session.forge.webhooks.redeliver(&session.caller, &webhook, uuid).await.map(|()| webhook.into())
}
