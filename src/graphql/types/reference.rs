//! Branches, tags and other refs.

use async_graphql::{Interface, Object};

use super::{commit::Commit, enums::RefKind, git_source::Git, object::GitObject};
use crate::{git, model::Result};

/// A name for an object. `Ref` is the only type that implements it.
#[derive(Interface)]
#[expect(clippy::duplicated_attributes, reason = "fields may well share a type")]
#[graphql(
    field(name = "name", ty = "String", desc = "The full name, such as `refs/heads/trunk`."),
    field(
        name = "target",
        ty = "String",
        desc = "The id that it holds; for an annotated tag, the tag's own."
    ),
    field(name = "follow", ty = "Option<GitObject>", desc = "The object that `target` names.")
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

/// A branch, a tag or any other name for an object.
#[Object]
impl Ref {
    /// The full name, such as `refs/heads/trunk`.
    async fn name(&self) -> String {
        self.found.name.to_string()
    }

    /// The name without `refs/heads/` or `refs/tags/`.
    async fn short_name(&self) -> String {
        self.found.short_name().to_string()
    }

    /// The name space that it lies in.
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

    /// The commit after any chain of tags. Null for a tag of a blob or a tree.
    async fn commit(&self) -> Result<Option<Commit>> {
        let mut id = self.found.target;
        loop {
            match self.git.load(id).await?.map(|loaded| loaded.object) {
                Some(git::Object::Tag(tag)) => id = tag.target,
                Some(git::Object::Commit(commit)) => {
                    return Ok(Some(Commit::new(&self.git, commit)));
                }
                _ => return Ok(None),
            }
        }
    }
}
