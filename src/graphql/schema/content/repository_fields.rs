//! A repository's fields that read git data.

use async_graphql::{Context, Object};
use futures_util::future::try_join_all;

use super::{
    commit::Commit,
    git_source::Git,
    object::GitObject,
    tree::{Readme, Tree, TreeEntry},
};
use crate::{
    forge::{Repo, Treeish},
    git::{self, ObjectId, RefFilter, RefSearch},
    graphql::{
        schema::{
            enums::{RefKind, RefOrder},
            paging::{Paged, Pager},
            refs::reference::{Ref, list_references},
            scalars::Cursor,
        },
        session::Session,
    },
    model::{Error, Result},
};

pub const HEAD: &str = "HEAD";

pub struct GitFields(pub Repo);

#[Object]
impl GitFields {
    /// Several objects, in the order asked. An unknown id gives null. Needs OBJECTS:RO.
    async fn objects(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Full ids.")] ids: Option<Vec<String>>,
    ) -> Result<Vec<Option<GitObject>>> {
        let git = Git::open(ctx, &self.0)?;
        let ids = ids.iter().flatten().map(|id| full_id("ids", id)).collect::<Result<Vec<_>>>()?;
        Session::of(ctx)?.charge_items(ctx, ids.len())?;
        try_join_all(ids.into_iter().map(|id| GitObject::find(&git, id))).await
    }

    /// One object. Null if the id is unknown. Needs OBJECTS:RO.
    async fn object(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A full id.")] id: String,
    ) -> Result<Option<GitObject>> {
        GitObject::find(&Git::open(ctx, &self.0)?, full_id("id", &id)?).await
    }

    /// The refs, as `git for-each-ref` lists them. Needs OBJECTS:RO.
    async fn references(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(desc = "Only refs of this kind.")] kind: Option<RefKind>,
        #[graphql(desc = "Text that the short name must contain, in any letter case.")]
        search: Option<String>,
        #[graphql(desc = "NAME by default.")] order_by: Option<RefOrder>,
    ) -> Result<Paged<Ref>> {
        let search = RefSearch {
            filter: RefFilter { kind: kind.map(Into::into) },
            text: search.unwrap_or_default(),
            order: order_by.unwrap_or(RefOrder::Name).into(),
        };
        list_references(&Git::open(ctx, &self.0)?, Pager::new(ctx, cursor, count)?, search).await
    }

    /// One ref. Null if there is none. Needs OBJECTS:RO.
    async fn reference(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The full name, such as `refs/tags/v1`.")] name: String,
    ) -> Result<Option<Ref>> {
        let git = Git::open(ctx, &self.0)?;
        Ok(git.content().reference(name.into()).await?.map(|found| Ref::new(&git, found)))
    }

    /// The default branch. Null while it does not exist. Needs OBJECTS:RO.
    #[graphql(name = "HEAD")]
    async fn head(&self, ctx: &Context<'_>) -> Result<Option<Ref>> {
        let git = Git::open(ctx, &self.0)?;
        Ok(git.content().head().await?.map(|found| Ref::new(&git, found)))
    }

    /// The entry at a path. Null if there is none. Needs OBJECTS:RO.
    async fn path(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A branch, a tag or an id.", default_with = "Some(HEAD.to_owned())")]
        revspec: Option<String>,
        #[graphql(desc = "From the root, such as `src/main.rs`.")] path: String,
    ) -> Result<Option<TreeEntry>> {
        let git = Git::open(ctx, &self.0)?;
        let entry = git.content().entry(Treeish::Revspec(revspec), path.into()).await?;
        Ok(entry.map(|entry| TreeEntry::new(&git, entry)))
    }

    /// The folder at a path. Null if there is none. Needs OBJECTS:RO.
    async fn tree(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A branch, a tag or an id.", default_with = "Some(HEAD.to_owned())")]
        revspec: Option<String>,
        #[graphql(
            desc = "From the root; empty for the root itself.",
            default_with = "Some(String::new())"
        )]
        path: Option<String>,
    ) -> Result<Option<Tree>> {
        let (git, path) = (Git::open(ctx, &self.0)?, path.unwrap_or_default());
        let tree = git.content().tree(Treeish::Revspec(revspec), path.into()).await?;
        Ok(tree.map(|tree| Tree::new(&git, tree)))
    }

    /// The commit that a revision names. Null if it names none. Needs OBJECTS:RO.
    #[graphql(name = "revparse_single")]
    async fn revparse_single(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A ref or an id, with any of `~n`, `^n` and `^{/regex}` after it.")]
        revspec: String,
    ) -> Result<Option<Commit>> {
        let git = Git::open(ctx, &self.0)?;
        Ok(git.content().resolve_commit(revspec).await?.map(|commit| Commit::new(&git, commit)))
    }

    /// The README: `README.md` if there is one, else other Markdown, else any file whose name
    /// starts with `readme`. Needs OBJECTS:RO.
    async fn readme_file(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A branch, a tag or an id.", default_with = "Some(HEAD.to_owned())")]
        revspec: Option<String>,
    ) -> Result<Option<Readme>> {
        let git = Git::open(ctx, &self.0)?;
        let entry = git.content().readme(Treeish::Revspec(revspec)).await?;
        Ok(entry.map(|entry| Readme(TreeEntry::new(&git, entry))))
    }
}

fn full_id(field: &'static str, hex: &str) -> Result<ObjectId> {
    git::parse_id(hex).ok_or_else(|| {
        Error::invalid(
            field,
            "an object id is 40 hexadecimal digits; `revparse_single` takes short ones",
        )
    })
}
