//! Fetching any object again by its `nodeId`, through the look-ups that find it by name.

use async_graphql::{Context, ID, Interface};

use super::{
    Acl, Artifact, Commit, DeployKey, Git, Hook, OAuthGrant, Organization, Ref, Release,
    Repository, Team, Token, User, UserKey, WebhookSubscription,
    accounts::types::Entity,
    content::{
        blob::{BinaryBlob, TextBlob},
        object::{GitObject, Submodule, Tag},
        tree::{Tree, TreeEntry},
    },
    events::webhooks::{GitWebhookSubscription, UserWebhookSubscription},
    node_id::{GitNode, Location, NodeId},
};
use crate::{
    forge::{RepoKey, Treeish, webhooks::WebhookApi},
    git::{self, EntryKind},
    graphql::session::Session,
    model::{Action, Result, TokenId},
};

/// An object that a client can cache by its `nodeId`, and fetch again with `node`.
#[derive(Interface)]
#[graphql(field(
    name = "node_id",
    ty = "ID",
    desc = "An opaque key that no other object has, of any type. Unlike a git object's `id`, it \
            tells apart equal content in different places."
))]
pub enum Node {
    Acl(Acl),
    Artifact(Artifact),
    BinaryBlob(BinaryBlob),
    Commit(Commit),
    DeployKey(DeployKey),
    GitWebhook(GitWebhookSubscription),
    Hook(Hook),
    OAuthGrant(OAuthGrant),
    Organization(Organization),
    Ref(Ref),
    Release(Release),
    Repository(Repository),
    Submodule(Submodule),
    Tag(Tag),
    Team(Team),
    TextBlob(TextBlob),
    Token(Token),
    Tree(Tree),
    TreeEntry(TreeEntry),
    User(User),
    UserKey(UserKey),
    UserWebhook(UserWebhookSubscription),
}

impl Node {
    pub async fn find(ctx: &Context<'_>, id: NodeId) -> Result<Option<Self>> {
        let session @ Session { forge, caller, .. } = Session::of(ctx)?;
        let repository = |rid| forge.access.find(caller, RepoKey::Rid(rid), Action::ReadMetadata);
        let webhook =
            |on_repo, id| forge.webhooks.webhook(caller, WebhookApi::Graphql, on_repo, id);
        Ok(match id {
            NodeId::Account(id, created) => forge
                .accounts
                .account_created_at(caller, id, created)
                .await?
                .map(|it| Entity::from(it).into()),
            NodeId::Artifact(file) => {
                forge.artifacts.artifact_in_file(caller, file).await?.map(|it| Artifact(it).into())
            }
            NodeId::Team(id) => forge.accounts.team(caller, id).await?.map(|it| Team(it).into()),
            NodeId::Token(id) => {
                forge.auth.token(caller, TokenId(id)).await?.map(|it| Token::new(&it).into())
            }
            NodeId::UserKey(id) => {
                let keys = forge.auth.user_keys(caller).await?;
                keys.iter().find(|it| it.id == id).map(|it| UserKey::new(it).into())
            }
            NodeId::OAuthGrant(id) => {
                let grants = forge.oauth.authorized_applications(caller).await?;
                grants.iter().find(|it| it.id == id).map(|it| OAuthGrant::new(it).into())
            }
            NodeId::UserWebhook(id) => {
                webhook(false, id).await?.map(|it| WebhookSubscription::from(it).into())
            }
            NodeId::GitWebhook(id) => {
                webhook(true, id).await?.map(|it| WebhookSubscription::from(it).into())
            }
            NodeId::Hook(id) => {
                forge.webhooks.hook(caller, id).await?.map(|it| Hook::from(it).into())
            }
            NodeId::Repository(rid) => repository(rid).await?.map(|it| Repository::from(it).into()),
            NodeId::Acl(rid, id) => {
                let Some(repo) = repository(rid).await? else { return Ok(None) };
                let rows = session.loaders().collaborators.load(&repo).await?.unwrap_or_default();
                rows.iter().find(|it| it.id == id).map(|it| Acl(repo, it.clone()).into())
            }
            NodeId::DeployKey(rid, id) => {
                let Some(repo) = repository(rid).await? else { return Ok(None) };
                let keys = forge.repos.deploy_keys(&repo).await?;
                keys.iter().find(|it| it.id == id).map(|it| DeployKey::new(repo, it).into())
            }
            NodeId::Release(rid, id) => {
                let Some(repo) = repository(rid).await? else { return Ok(None) };
                Release::load(ctx, &repo, id).await?.map(Self::from)
            }
            NodeId::Git(rid, node) => {
                let Some(repo) = repository(rid).await? else { return Ok(None) };
                Self::find_in_git(&Git::open(ctx, &repo)?, node).await?
            }
        })
    }

    async fn find_in_git(git: &Git, node: GitNode) -> Result<Option<Self>> {
        Ok(match node {
            GitNode::Object(id) => GitObject::find(git, id).await?.map(Self::from),
            GitNode::Ref(name) => {
                git.content().reference(name).await?.map(|it| Ref::new(git, it).into())
            }
            GitNode::Tree(Location { revision, path }) => {
                let tree = git.content().tree(Treeish::Object(revision), path).await?;
                tree.map(|tree| Tree::new(git, tree).into())
            }
            GitNode::Entry(at) => entry_at(git, at).await?.map(|it| TreeEntry::new(git, it).into()),
            GitNode::Submodule(at) => entry_at(git, at)
                .await?
                .filter(|entry| entry.kind() == EntryKind::Submodule)
                .map(|entry| Submodule { git: git.clone(), entry }.into()),
        })
    }
}

async fn entry_at(git: &Git, Location { revision, path }: Location) -> Result<Option<git::Entry>> {
    git.content().entry(Treeish::Object(revision), path).await
}

impl From<Entity> for Node {
    fn from(entity: Entity) -> Self {
        match entity {
            Entity::User(user) => user.into(),
            Entity::Organization(organization) => organization.into(),
        }
    }
}

impl From<WebhookSubscription> for Node {
    fn from(webhook: WebhookSubscription) -> Self {
        match webhook {
            WebhookSubscription::User(webhook) => webhook.into(),
            WebhookSubscription::Git(webhook) => webhook.into(),
        }
    }
}

impl From<GitObject> for Node {
    fn from(object: GitObject) -> Self {
        match object {
            GitObject::Commit(commit) => commit.into(),
            GitObject::Tree(tree) => tree.into(),
            GitObject::TextBlob(blob) => blob.into(),
            GitObject::BinaryBlob(blob) => blob.into(),
            GitObject::Tag(tag) => tag.into(),
            GitObject::Submodule(submodule) => submodule.into(),
        }
    }
}
