//! The root of all reads.

use async_graphql::{Context, ID, MergedObject, Object};

use super::{
    CurrentToken, Filter, Node, OAuthClient, OAuthGrant, Organization, Repository, Templates,
    Token, TransferOffer, User, UserKey, Version,
    auth::token_fields::TokenQueries,
    events::{activity::ActivityQueries, webhook_queries::WebhookQueries},
    list_own, list_repositories,
    node_id::NodeId,
    paging::{Paged, Pager, split},
    scalars::Cursor,
};
use crate::{
    forge::{Account, RepoFilter, RepoKey},
    graphql::session::Session,
    model::{Action, Error, RepoId, Result},
};

/// Everything that can be read. What the caller may not read is null, exactly like what does not
/// exist.
#[derive(MergedObject, Default)]
pub struct Query(
    AccountQueries,
    RepositoryQueries,
    TokenQueries,
    WebhookQueries,
    ActivityQueries,
    NodeQueries,
);

#[derive(Default)]
struct AccountQueries;

#[Object]
impl AccountQueries {
    /// This server's version and features.
    async fn version(&self, ctx: &Context<'_>) -> Result<Version> {
        Ok(Version::current(&Session::of(ctx)?.forge))
    }

    /// The user whose token made the request. Needs PROFILE:RO.
    async fn me(&self, ctx: &Context<'_>) -> Result<User> {
        let caller = &Session::of(ctx)?.caller;
        caller.require_profiles()?;
        Ok(User(caller.require_user()?.clone()))
    }

    /// Whose the request's token is, and what it may do. Needs no scope. Null without a token.
    async fn current_token(&self, ctx: &Context<'_>) -> Result<Option<CurrentToken>> {
        Ok(CurrentToken::of(&Session::of(ctx)?.caller))
    }

    /// A user, by name or by one that they had before a rename. Needs PROFILE:RO.
    async fn user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "In any letter case, with or without `~`.")] username: String,
    ) -> Result<Option<User>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge
            .accounts
            .account(caller, &username)
            .await?
            .filter(|found| !found.is_organization())
            .map(User))
    }

    /// An organization, by name or by one that it had before a rename. Needs PROFILE:RO.
    async fn organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "In any letter case, with or without `~`.")] name: String,
    ) -> Result<Option<Organization>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge
            .accounts
            .account(caller, &name)
            .await?
            .filter(Account::is_organization)
            .map(Organization))
    }

    /// Every user, newest first. For site admins.
    async fn users(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<User>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let pager = Pager::new(ctx, cursor, count)?;
        let users = async {
            Ok(split(
                forge.accounts.users(caller, pager.position, pager.size).await?,
                |user| user.id.0,
                User,
            ))
        };
        pager.fill(users, forge.accounts.count_users(caller)).await
    }

    /// The caller's personal tokens, newest first, without derived ones. Needs a personal,
    /// unlimited token with all four scopes at RW.
    async fn tokens(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(desc = "Another user's, for site admins.")] username: Option<String>,
    ) -> Result<Paged<Token>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let tokens = forge.auth.tokens(caller, username.as_deref()).await?;
        Pager::new(ctx, cursor, count)?.slice(&tokens, |token| token.id.0, Token::new).await
    }

    /// The caller's SSH keys, newest first. Needs what `tokens` needs.
    async fn user_keys(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<UserKey>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let keys = forge.auth.user_keys(caller).await?;
        Pager::new(ctx, cursor, count)?.slice(&keys, |key| key.id, UserKey::new).await
    }

    /// The applications that the caller registered, newest first. Needs what `tokens` needs.
    async fn oauth_clients(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<OAuthClient>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let clients = forge.oauth.clients(caller).await?;
        Pager::new(ctx, cursor, count)?.slice(&clients, |client| client.id, OAuthClient::new).await
    }

    /// The access that the caller gave to applications, newest first. Needs what `tokens` needs.
    async fn oauth_grants(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<OAuthGrant>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let grants = forge.oauth.authorized_applications(caller).await?;
        Pager::new(ctx, cursor, count)?.slice(&grants, |grant| grant.id, OAuthGrant::new).await
    }
}

#[derive(Default)]
struct RepositoryQueries;

#[Object]
impl RepositoryQueries {
    /// One repository: give `id`, `rid`, or both `owner` and `name`. Needs REPOSITORIES:RO.
    async fn repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "The repository's `id`. It finds an unlisted one only for those with a role."
        )]
        id: Option<i64>,
        #[graphql(desc = "The repository's `rid`.")] rid: Option<ID>,
        #[graphql(desc = "Its owner's name, with or without `~`.")] owner: Option<String>,
        #[graphql(desc = "Its name, or one that it had before a rename.")] name: Option<String>,
    ) -> Result<Option<Repository>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let find = |key| forge.access.find(caller, key, Action::ReadMetadata);
        let found = match (id, &rid, &owner, &name) {
            (Some(id), None, None, None) => forge.access.find_listed(caller, RepoId(id)).await?,
            (None, Some(rid), None, None) => find(RepoKey::Rid(rid.parse()?)).await?,
            (None, None, Some(owner), Some(name)) => find(RepoKey::Name { owner, name }).await?,
            _ => {
                return Err(Error::invalid("rid", "give `id`, `rid`, or both `owner` and `name`"));
            }
        };
        Ok(found.map(Repository::from))
    }

    /// The caller's own repositories, most recently updated first. Needs REPOSITORIES:RO.
    async fn repositories(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(desc = "Narrows the list. A cursor remembers it.")] filter: Option<Filter>,
        #[graphql(
            desc = "Also those in which they have a role as a collaborator or through an organization. A cursor remembers it.",
            default_with = "Some(false)"
        )]
        accessible: Option<bool>,
    ) -> Result<Option<Paged<Repository>>> {
        list_own(ctx, cursor, count, filter, accessible.unwrap_or_default()).await.map(Some)
    }

    /// Public repositories and those in which the caller has a role, most recently updated first.
    /// Needs REPOSITORIES:RO.
    async fn search_repositories(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Words that must each occur in the name, owner, description or topics.")]
        query: Option<String>,
        #[graphql(desc = "A topic that they must have.")] topic: Option<String>,
        #[graphql(desc = "The user or organization that must own them.")] owner: Option<String>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Repository>> {
        let topic = topic.filter(|topic| !topic.trim().is_empty());
        let filter =
            RepoFilter { keywords: query, topic, owner_name: owner, ..RepoFilter::default() };
        list_repositories(ctx, &filter, cursor, count).await
    }

    /// Deleted repositories that can still be restored. For site admins.
    async fn deleted_repositories(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Repository>> {
        list_repositories(ctx, &Session::of(ctx)?.forge.repos.restorable(), cursor, count).await
    }

    /// The README, licence and gitignore templates that `createRepository` can begin with.
    async fn templates(&self, ctx: &Context<'_>) -> Result<Templates> {
        Ok(Session::of(ctx)?.forge.repos.templates.templates().await?.into())
    }

    /// Transfers that wait for the caller's answer. Needs REPOSITORIES:RO.
    async fn transfer_offers(&self, ctx: &Context<'_>) -> Result<Vec<TransferOffer>> {
        let session = Session::of(ctx)?;
        let offers = session.forge.repos.transfer_offers(&session.caller).await?;
        session.charge_items(ctx, offers.len())?;
        Ok(offers.into_iter().map(TransferOffer::from).collect())
    }
}

#[derive(Default)]
struct NodeQueries;

#[Object]
impl NodeQueries {
    /// The object that has this `nodeId`. It takes the role and the scopes that reaching the object
    /// by name takes, and is null if there is none for the caller.
    async fn node(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "As an object gave it.")] node_id: ID,
    ) -> Result<Option<Node>> {
        let Some(id) = NodeId::parse(&node_id) else { return Ok(None) };
        Node::find(ctx, id).await
    }
}
