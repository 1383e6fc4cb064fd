//! The root fields that read webhooks, and the one that a webhook's own query reads.

use async_graphql::{Context, Object};

use crate::{
    forge::{RepoKey, webhooks::WebhookApi},
    graphql::{
        schema::{
            Hook, WebhookPayload, WebhookSubscription,
            paging::{Paged, Pager, split},
            scalars::Cursor,
        },
        session::Session,
    },
    model::{Error, Page, RepoId, Result},
};

#[derive(Default)]
pub struct WebhookQueries;

#[Object]
impl WebhookQueries {
    /// The caller's webhooks on their own account, oldest first. Needs REPOSITORIES:RO.
    async fn user_webhooks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<WebhookSubscription>> {
        list(ctx, None, cursor, count).await
    }

    /// One of `userWebhooks`. Needs REPOSITORIES:RO.
    async fn user_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] id: i64,
    ) -> Result<Option<WebhookSubscription>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.webhooks.webhook(caller, WebhookApi::Graphql, false, id).await?.map(Into::into))
    }

    /// The caller's webhooks on a repository, oldest first. Needs OBJECTS:RO.
    async fn git_webhooks(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "repositoryID", desc = "The repository.")] repository: i64,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<WebhookSubscription>> {
        list(ctx, Some(RepoKey::Id(RepoId(repository))), cursor, count).await
    }

    /// One of `gitWebhooks`. Needs OBJECTS:RO.
    async fn git_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The webhook.")] id: i64,
    ) -> Result<Option<WebhookSubscription>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.webhooks.webhook(caller, WebhookApi::Graphql, true, id).await?.map(Into::into))
    }

    /// A repository's or an organization's hook. Null for all but its admins. Needs all four scopes
    /// at RO.
    async fn hook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hook.")] id: i64,
    ) -> Result<Option<Hook>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.webhooks.hook(caller, id).await?.map(Into::into))
    }

    /// In the query of a webhook or a hook, the event. Anywhere else it is an error.
    async fn webhook(&self, ctx: &Context<'_>) -> Result<WebhookPayload> {
        let event = Session::of(ctx)?.event.clone().map(Into::into);
        event.ok_or_else(|| Error::invalid("query", "`webhook` is only for a webhook's own query"))
    }

    /// The Ed25519 key that verifies `X-Payload-Signature`, in base64.
    async fn webhook_public_key(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(Session::of(ctx)?.forge.webhooks.webhook_public_key())
    }
}

async fn list(
    ctx: &Context<'_>,
    repo: Option<RepoKey<'_>>,
    cursor: Option<Cursor>,
    count: Option<i64>,
) -> Result<Paged<WebhookSubscription>> {
    let Session { forge, caller, .. } = Session::of(ctx)?;
    let all = forge.webhooks.webhooks(caller, WebhookApi::Graphql, repo).await?;
    let (pager, total) = (Pager::<i64>::new(ctx, cursor, count)?, all.len() as u64);
    let rest = all.into_iter().filter(|webhook| Some(webhook.id) > pager.position);
    let page = split(Page::take(rest, pager.size), |webhook| webhook.id, Into::into);
    pager.fill(async { Ok(page) }, async { Ok(total) }).await
}
