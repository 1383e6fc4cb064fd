//! Making, editing and deleting hooks.

use async_graphql::{Context, InputObject, MaybeUndefined, Object};

use super::{
    hooks::{Hook, HookFormat},
    payloads::kinds,
};
use crate::{
    forge::webhooks::{HookChanges, NewHook},
    graphql::{
        schema::{
            WebhookEvent,
            inputs::{by_id, change},
        },
        session::Session,
    },
    model::{Result, Secret},
};

/// A new hook.
#[derive(InputObject)]
struct HookInput {
    /// The repository that it is to belong to. Give this or `organization`.
    repo_id: Option<i64>,
    /// The organization whose repositories it is to cover, later ones too.
    organization: Option<String>,
    /// Where to post payloads.
    url: String,
    /// At least one.
    events: Vec<WebhookEvent>,
    /// How to make payloads.
    #[graphql(default_with = "Some(HookFormat::Query)")]
    format: Option<HookFormat>,
    /// The query whose answer is the payload, which QUERY needs. Its `webhook` field is the event.
    query: Option<String>,
    /// The key of the HMAC in `X-Hub-Signature-256`: 1 to 255 characters. It is never shown again.
    secret: Option<String>,
    /// Pushes wait for it and show its answer. For GIT_PRE_RECEIVE, any answer but 2xx refuses the
    /// push, and OBJECTS:RW is needed too.
    #[graphql(default_with = "Some(false)")]
    sync: Option<bool>,
}

/// Changes to a hook. What is left out stays as it is.
#[derive(InputObject)]
struct HookUpdateInput {
    /// Where to post payloads. If the hook has a secret, a new address needs `secret` too.
    url: Option<String>,
    /// At least one.
    events: Option<Vec<WebhookEvent>>,
    /// The query whose answer is the payload.
    query: Option<String>,
    /// The key of the HMAC in `X-Hub-Signature-256`. Null removes it.
    secret: MaybeUndefined<String>,
    /// Whether pushes wait for it.
    sync: Option<bool>,
}

#[derive(Default)]
pub struct HookMutations;

#[Object]
impl HookMutations {
    /// A repository's hook needs the ADMIN role, ACLS:RW and the other three scopes at RO. An
    /// organization's needs one of its owners, with a personal, unlimited token that has all four
    /// at RW. A derived token makes neither.
    async fn create_hook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hook.")] input: HookInput,
    ) -> Result<Hook> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new = NewHook {
            repo: input.repo_id.map(by_id),
            organization: input.organization,
            url: input.url,
            events: kinds(input.events),
            format: input.format.unwrap_or(HookFormat::Query).into(),
            query: input.query,
            secret: input.secret.map(Secret::from),
            sync: input.sync.unwrap_or_default(),
        };
        Ok(forge.webhooks.create_hook(caller, new).await?.into())
    }

    /// Edits a hook, whoever made it. Needs what `createHook` needs.
    async fn update_hook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hook.")] id: i64,
        #[graphql(desc = "What to change.")] input: HookUpdateInput,
    ) -> Result<Hook> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let changes = HookChanges {
            url: input.url,
            events: input.events.map(kinds),
            query: input.query,
            secret: change(input.secret).map(|secret| secret.map(Secret::from)),
            sync: input.sync,
        };
        Ok(forge.webhooks.update_hook(caller, id, changes).await?.into())
    }

    /// Deletes a hook with its deliveries. Needs the role and the scopes that `createHook` needs.
    async fn delete_hook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hook.")] id: i64,
    ) -> Result<Hook> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.webhooks.delete_hook(caller, id).await?.into())
    }

    /// Sends one of a hook's deliveries again, to its present address. Needs what `deleteHook` needs.
    async fn redeliver_hook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hook.")] id: i64,
        #[graphql(desc = "The delivery.")] uuid: String,
    ) -> Result<Hook> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.webhooks.redeliver_hook(caller, id, &uuid).await?.into())
    }
}
