//! Branches, tags and other refs.

use async_graphql::{Context, ID, Interface, Object};

use super::rules::{RefRule, rules_of};
use crate::{
    git::{self, RefPlace, RefSearch},
    graphql::schema::{
        content::{
            artifact::{Artifact, artifacts_of},
            commit::Commit,
            git_source::Git,
            object::GitObject,
        },
        enums::RefKind,
        node_id::GitNode,
        paging::{Paged, Pager, split},
        scalars::Cursor,
    },
    model::Result,
};

/// A name for an object. `Ref` is the only type that implements it.
#[derive(Interface)]
#[expect(clippy::duplicated_attributes, reason = "fields may well share a type")]
#[graphql(
    field(name = "node_id", ty = "ID", desc = "Its key in a cache, and what `node` takes."),
    field(name = "name", ty = "String", desc = "The full name, such as `refs/heads/trunk`."),
    field(
        name = "target",
        ty = "String",
        desc = "The id that it holds; for an annotated tag, the tag's own."
    ),
    field(name = "follow", ty = "Option<GitObject>", desc = "The object that `target` names."),
    field(
        name = "artifact",
        ty = "Option<Artifact>",
        desc = "One of `artifacts`, by its name.",
        arg(name = "filename", ty = "String", desc = "The file's name.")
    ),
    field(
        name = "artifacts",
        ty = "Paged<Artifact>",
        desc = "The files uploaded for an annotated tag's commit, newest first.",
        arg(name = "cursor", ty = "Option<Cursor>", desc = "From the page before."),
        arg(
            name = "count",
            ty = "Option<i64>",
            desc = "The page size: 25 by default, at most 1,000."
        )
    )
)]
pub enum Reference {
    Ref(Ref),
}

pub struct Ref {
    git: Git,
    found: git::Ref,
}

impl Ref {
    pub fn new(git: &Git, found: git::Ref) -> Self {
        Self { git: git.clone(), found }
    }
}

pub async fn list_references(
    git: &Git,
    pager: Pager<'_, '_, (u64, Vec<u8>)>,
    search: RefSearch,
) -> Result<Paged<Ref>> {
    let after = pager.position.clone().map(|(time, name)| RefPlace { time, name: name.into() });
    let refs = async {
        let page = git.content().search_references(search.clone(), after, pager.size).await?;
        Ok(split(
            page,
            |(last, _)| (last.time, last.name.to_vec()),
            |(key, target)| Ref::new(git, git::Ref { name: key.name, target }),
        ))
    };
    pager.fill(refs, git.content().count_references(search.clone())).await
}

/// A branch, a tag or any other name for an object.
#[Object]
impl Ref {
    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        self.git.node_id(GitNode::Ref(self.found.name.clone()))
    }

    /// The full name, such as `refs/heads/trunk`.
    async fn name(&self) -> String {
        self.found.name.to_string()
    }

    /// The name without `refs/heads/` or `refs/tags/`.
    async fn short_name(&self) -> String {
        self.found.short_name().to_string()
    }

    /// A revision that leads to this ref, also before a path in an address: `shortName`, or else
    /// `name` or `target` where another ref could be taken for it.
    async fn revspec(&self) -> Result<String> {
        let name = self.git.content().unambiguous_name(self.found.clone()).await?;
        Ok(name.map_or_else(|| self.found.target.to_string(), |name| name.to_string()))
    }

    /// Its namespace.
    async fn kind(&self) -> RefKind {
        self.found.kind().into()
    }

    /// The id that it holds; for an annotated tag, the tag's own.
    async fn target(&self) -> String {
        self.found.target.to_string()
    }

    /// The object that `target` names.
    async fn follow(&self) -> Result<Option<GitObject>> {
        GitObject::find(&self.git, self.found.target).await
    }

    /// One of `artifacts`, by its name.
    async fn artifact(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The file's name.")] filename: String,
    ) -> Result<Option<Artifact>> {
        let all = artifacts_of(ctx, &self.git, &self.found).await?;
        Ok(all.into_iter().find(|artifact| artifact.filename == filename).map(Artifact))
    }

    /// The files uploaded for an annotated tag's commit, newest first. Other refs have none.
    async fn artifacts(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Artifact>> {
        let pager = Pager::new(ctx, cursor, count)?;
        let all = artifacts_of(ctx, &self.git, &self.found).await?;
        pager.slice(&all, |artifact| artifact.id, |artifact| Artifact(artifact.clone())).await
    }

    /// The rules whose patterns match it. All of them apply.
    async fn rules(&self, ctx: &Context<'_>) -> Result<Vec<RefRule>> {
        rules_of(ctx, &self.git, self.found.name.clone()).await
    }

    /// The commit after any chain of tags. Null for a tag of a blob or a tree.
    async fn commit(&self) -> Result<Option<Commit>> {
        let mut id = self.found.target;
        loop {
            match self.git.load(id).await?.map(|loaded| loaded.object) {
                Some(git::Object::Tag { .. }) => {
                    id = self.git.select(id, |tag: &git::Tag| tag.target).await?
                }
                Some(git::Object::Commit { .. }) => {
                    return Ok(Some(Commit::new(&self.git, id)));
                }
                _ => return Ok(None),
            }
        }
    }
}
