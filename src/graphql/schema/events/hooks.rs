//! The hooks of repositories and organizations.

use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object};

use super::deliveries::HookDelivery;
use crate::{
    forge::{
        Repo,
        webhooks::{self, HookOwner},
    },
    graphql::{
        schema::{
            Organization, Repository, User, WebhookEvent,
            node_id::NodeId,
            paging::{Paged, Pager, split},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{self, Error, Result},
};

/// How a hook's payloads are made.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::HookFormat")]
pub enum HookFormat {
    /// Each is the answer to the hook's query.
    Query,
}

pub struct Hook(Arc<webhooks::Hook>);

impl From<webhooks::Hook> for Hook {
    fn from(hook: webhooks::Hook) -> Self {
        Self(Arc::new(hook))
    }
}

impl Hook {
    /// One page of `all`, which run from the newest.
    pub async fn page(
        ctx: &Context<'_>,
        all: &[webhooks::Hook],
        cursor: Option<Cursor>,
        count: Option<i64>,
    ) -> Result<Paged<Self>> {
        Pager::new(ctx, cursor, count)?.slice(all, |hook| hook.id, |hook| hook.clone().into()).await
    }
}

/// A webhook that belongs to a repository or an organization, and outlives whoever made it.
#[Object]
impl Hook {
    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        NodeId::Hook(self.0.id).into()
    }

    /// Its number.
    async fn id(&self) -> i64 {
        self.0.id
    }

    /// When it was made.
    async fn created(&self) -> Time {
        self.0.created.into()
    }

    /// Who made it. Null if their account is gone.
    async fn creator(&self, ctx: &Context<'_>) -> Result<Option<User>> {
        User::load(ctx, self.0.creator_id).await
    }

    /// Their username at the time.
    async fn creator_name(&self) -> Option<&str> {
        self.0.creator_name.as_deref()
    }

    /// The repository that it belongs to. Null for an organization's hook.
    async fn repository(&self) -> Option<Repository> {
        match self.0.owner() {
            HookOwner::Repository(repo) => Some(repo.clone().into()),
            HookOwner::Organization(_) => None,
        }
    }

    /// The organization whose repositories it covers. Null for a repository's hook.
    async fn organization(&self) -> Option<Organization> {
        match self.0.owner() {
            HookOwner::Repository(_) => None,
            HookOwner::Organization(org) => Some(Organization(org.as_ref().clone())),
        }
    }

    /// Where payloads are posted.
    async fn url(&self) -> &str {
        &self.0.url
    }

    /// The events that it subscribes to.
    async fn events(&self) -> Vec<WebhookEvent> {
        self.0.events.0.iter().map(|kind| (*kind).into()).collect()
    }

    /// How its payloads are made.
    async fn format(&self) -> Result<HookFormat> {
        self.0.format.map(Into::into).ok_or_else(|| Error::internal("a hook has no format"))
    }

    /// The query whose answer is the payload, in the format QUERY.
    async fn query(&self) -> Option<&str> {
        self.0.query.as_deref()
    }

    /// Whether a secret signs its payloads. The secret itself is never shown.
    async fn has_secret(&self) -> bool {
        self.0.secret.is_some()
    }

    /// Whether a push waits for it.
    async fn sync(&self) -> bool {
        self.0.sync
    }

    /// What it was sent, newest first.
    async fn deliveries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<HookDelivery>> {
        let (forge, pager) = (&Session::of(ctx)?.forge, Pager::new(ctx, cursor, count)?);
        let page = async {
            let rows = forge.webhooks.hook_deliveries(&self.0, pager.position, pager.size).await?;
            Ok(split(rows, |row| row.id, |row| HookDelivery::new(&self.0, row)))
        };
        pager.fill(page, forge.webhooks.count_hook_deliveries(&self.0)).await
    }

    /// The payload of a made-up event, which is not sent. For an organization's hook, it is about
    /// the most recently updated repository.
    async fn sample(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its kind.")] event: WebhookEvent,
    ) -> Result<String> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge.webhooks.hook_sample(caller, &self.0, event.into()).await
    }
}

pub struct HookFields(pub Repo);

#[Object]
impl HookFields {
    /// Its own hooks, newest first, without its organization's. Needs the ADMIN role and all four
    /// scopes at RO.
    async fn hooks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Hook>> {
        let all = Session::of(ctx)?.loaders().hooks.load(&self.0).await?.transpose()?;
        Hook::page(ctx, &all.unwrap_or_default(), cursor, count).await
    }
}
