//! Commits.

use std::sync::Arc;

use async_graphql::{Context, ID, Object, SimpleObject};
use tokio::sync::OnceCell;

use super::{
    changes::{FileChange, list_changes},
    git_source::Git,
    status::{CheckState, CommitStatus},
    tree::Tree,
};
use crate::{
    forge,
    git::{self, ObjectId, Patch, TreePlace, short_id},
    graphql::{
        schema::{
            Repository,
            enums::ObjectType,
            node_id::GitNode,
            paging::{Paged, Pager},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{self, Action, Result},
};

/// Holds only its id. Each field fetches the part that it shows.
pub struct Commit {
    git: Git,
    id: ObjectId,
    patch: OnceCell<Patch>,
    statuses: OnceCell<Arc<[forge::CommitStatus]>>,
}

impl Commit {
    pub fn new(git: &Git, id: ObjectId) -> Self {
        Self { git: git.clone(), id, patch: OnceCell::new(), statuses: OnceCell::new() }
    }

    fn select<T: Send + 'static>(
        &self,
        select: impl FnOnce(&git::Commit) -> T + Send + 'static,
    ) -> impl Future<Output = Result<T>> {
        self.git.select(self.id, select)
    }

    async fn first_parent(&self) -> Result<Option<ObjectId>> {
        self.select(|commit| commit.parents.first().copied()).await
    }

    async fn patch(&self, ctx: &Context<'_>) -> Result<&Patch> {
        let max = Session::of(ctx)?.forge.limits().inline_patch;
        let (old, new) = (self.first_parent().await?, self.id);
        let read =
            || async { self.git.charge_patch(self.git.content().diff(old, new, max).await?) };
        self.patch.get_or_try_init(read).await
    }

    async fn latest_statuses(&self) -> Result<&[forge::CommitStatus]> {
        Ok(self.statuses.get_or_try_init(|| self.git.statuses(self.id)).await?)
    }
}

/// A snapshot of the files, with the commits that came before it.
#[Object]
impl Commit {
    /// Which kind of object it is.
    #[graphql(name = "type")]
    pub async fn object_type(&self) -> ObjectType {
        ObjectType::Commit
    }

    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        self.git.node_id(GitNode::Object(self.id))
    }

    /// The full id, in hexadecimal.
    pub async fn id(&self) -> String {
        self.id.to_string()
    }

    /// The first seven digits of the id.
    pub async fn short_id(&self) -> String {
        short_id(self.id)
    }

    /// The repository that it was read from. Needs REPOSITORIES:RO.
    async fn repository(&self) -> Result<Repository> {
        self.git.repo().require(Action::ReadMetadata)?;
        Ok(self.git.repo().clone().into())
    }

    /// Who wrote the change.
    async fn author(&self) -> Result<Signature> {
        self.select(|commit| Signature(commit.author.clone())).await
    }

    /// Who made the commit.
    async fn committer(&self) -> Result<Signature> {
        self.select(|commit| Signature(commit.committer.clone())).await
    }

    /// The whole message, decoded as the commit says that it is encoded.
    async fn message(&self) -> Result<String> {
        self.select(|commit| commit.message.clone()).await
    }

    /// The message's first paragraph, on one line.
    async fn summary(&self) -> Result<String> {
        self.select(git::Commit::summary).await
    }

    /// The root folder.
    async fn tree(&self) -> Result<Tree> {
        Ok(Tree::new(&self.git, self.select(TreePlace::of_commit).await?))
    }

    /// The commits that it follows, first parent first.
    async fn parents(&self, ctx: &Context<'_>) -> Result<Vec<Commit>> {
        let parents = self.select(|commit| commit.parents.clone()).await?;
        Session::of(ctx)?.charge_items(ctx, parents.len())?;
        Ok(parents.into_iter().map(|id| Self::new(&self.git, id)).collect())
    }

    /// What it changes from its first parent, as `git diff -M --full-index` shows it. It holds as
    /// many whole files as fit the inline limit of 1 MiB.
    async fn diff(&self, ctx: &Context<'_>) -> Result<&str> {
        Ok(self.patch(ctx).await?.text.as_str())
    }

    /// Whether `diff` leaves files out.
    async fn diff_truncated(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.patch(ctx).await?.truncated)
    }

    /// The files that it changes from its first parent, in git's order.
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<FileChange>> {
        let (old, new) = (self.first_parent().await?, Some(self.id));
        list_changes(Pager::new(ctx, cursor, count)?, &self.git, old, new).await
    }

    /// The `Name: value` lines that end the message, as git finds them.
    async fn trailers(&self, ctx: &Context<'_>) -> Result<Vec<Trailer>> {
        let session = Session::of(ctx)?;
        // Each costs at least one field, so this many are refused.
        let too_many = usize::try_from(session.forge.limits().query_cost).unwrap_or(usize::MAX);
        let trailers = self.select(move |commit| commit.trailers(too_many)).await?;
        session.charge_items(ctx, trailers.len())?;
        Ok(trailers.into_iter().map(|(name, value)| Trailer { name, value }).collect())
    }

    /// What each check last reported of it in this repository, sorted by context.
    async fn statuses(&self, ctx: &Context<'_>) -> Result<Vec<CommitStatus>> {
        let statuses = self.latest_statuses().await?;
        Session::of(ctx)?.charge_items(ctx, statuses.len())?;
        Ok(statuses.iter().map(|status| CommitStatus(self.git.clone(), status.clone())).collect())
    }

    /// Its statuses in one word: FAILURE if any is FAILURE or ERROR, then PENDING if any is, and
    /// otherwise SUCCESS. Null if it has none.
    async fn check_state(&self) -> Result<Option<CheckState>> {
        let states = self.latest_statuses().await?.iter().map(|status| status.state);
        Ok(model::CheckState::combined(states).map(CheckState::from))
    }

    /// Its GPG or SSH signature, which the server does not verify. Null if it is not signed.
    async fn signature(&self) -> Result<Option<CommitSignature>> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let signed = self.select(git::Commit::signature).await?;
        Ok(signed.map(|it| CommitSignature {
            signature: text(&it.signature),
            payload: text(&it.payload),
        }))
    }
}

pub struct Signature(pub git::Signature);

/// Who did something, and when, as their own git recorded it.
#[Object]
impl Signature {
    /// Their name.
    async fn name(&self) -> &str {
        self.0.name.as_str()
    }

    /// Their email address.
    async fn email(&self) -> &str {
        self.0.email.as_str()
    }

    /// The time, in their own offset. One that cannot be read is the start of 1970.
    async fn time(&self) -> Time {
        Time(self.0.time)
    }
}

/// A line such as `Signed-off-by: ...` at the end of a commit's message.
#[derive(SimpleObject)]
struct Trailer {
    /// What stands before the colon.
    name: String,
    /// What follows it, with continued lines joined.
    value: String,
}

/// All that is needed to verify a commit.
#[derive(SimpleObject)]
struct CommitSignature {
    /// The armoured signature.
    signature: String,
    /// The text that was signed.
    payload: String,
}
