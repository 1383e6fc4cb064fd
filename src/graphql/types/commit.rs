//! Commits.

use std::sync::Arc;

use async_graphql::{Context, ID, Object, SimpleObject};
use futures_util::future::try_join_all;
use tokio::sync::OnceCell;

use super::{
    changes::{FileChange, list_changes},
    enums::ObjectType,
    git_source::Git,
    tree::Tree,
};
use crate::{
    git::{self, ObjectId, Patch, TreePlace, short_id},
    graphql::{
        node_id::GitNode,
        paging::{Paged, Pager},
        scalars::{Cursor, Time},
        session::Session,
    },
    model::{Error, Result},
};

pub struct Commit {
    git: Git,
    commit: Arc<git::Commit>,
    patch: OnceCell<Patch>,
}

impl Commit {
    pub fn new(git: &Git, commit: Arc<git::Commit>) -> Self {
        Self { git: git.clone(), commit, patch: OnceCell::new() }
    }

    /// A commit that a ref or another commit names.
    pub async fn named(git: &Git, id: ObjectId) -> Result<Self> {
        match git.load_named(id).await?.object {
            git::Object::Commit(commit) => Ok(Self::new(git, commit)),
            _ => Err(Error::internal(format_args!("object {id} should be a commit"))),
        }
    }

    async fn patch(&self, ctx: &Context<'_>) -> Result<&Patch> {
        let max = Session::of(ctx)?.forge.limits().inline_patch;
        let (old, new) = (self.commit.parents.first().copied(), self.commit.id);
        self.patch.get_or_try_init(|| self.git.read_patch(move |git| git.diff(old, new, max))).await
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
        self.git.node_id(GitNode::Object(self.commit.id))
    }

    /// The full id, in hexadecimal.
    pub async fn id(&self) -> String {
        self.commit.id.to_string()
    }

    /// The first seven digits of the id.
    pub async fn short_id(&self) -> String {
        short_id(self.commit.id)
    }

    /// Who wrote the change.
    async fn author(&self) -> Signature<'_> {
        Signature(&self.commit.author)
    }

    /// Who made the commit.
    async fn committer(&self) -> Signature<'_> {
        Signature(&self.commit.committer)
    }

    /// The whole message, decoded as the commit says that it is encoded.
    async fn message(&self) -> &str {
        self.commit.message.as_str()
    }

    /// The message's first paragraph, on one line.
    async fn summary(&self) -> String {
        self.commit.summary()
    }

    /// The root folder.
    async fn tree(&self) -> Tree {
        Tree::new(&self.git, TreePlace::of_commit(&self.commit))
    }

    /// The commits that it follows, first parent first.
    async fn parents(&self, ctx: &Context<'_>) -> Result<Vec<Commit>> {
        Session::of(ctx)?.charge_items(ctx, self.commit.parents.len())?;
        try_join_all(self.commit.parents.iter().map(|id| Self::named(&self.git, *id))).await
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
        let (old, new) = (self.commit.parents.first().copied(), Some(self.commit.id));
        list_changes(Pager::new(ctx, cursor, count)?, &self.git, old, new).await
    }

    /// The `Name: value` lines that end the message, as git finds them.
    async fn trailers(&self, ctx: &Context<'_>) -> Result<Vec<Trailer>> {
        let (session, trailers) = (Session::of(ctx)?, self.commit.trailers());
        session.charge_items(ctx, trailers.len())?;
        Ok(trailers.into_iter().map(|(name, value)| Trailer { name, value }).collect())
    }

    /// Its GPG or SSH signature, which the server does not verify. Null if it is not signed.
    async fn signature(&self) -> Option<CommitSignature> {
        let (signed, text) =
            (self.commit.signature()?, |bytes| String::from_utf8_lossy(bytes).into());
        Some(CommitSignature { signature: text(&signed.signature), payload: text(&signed.payload) })
    }
}

pub struct Signature<'a>(pub &'a git::Signature);

/// Who did something, and when, as their own git recorded it.
#[Object]
impl Signature<'_> {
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
