//! The interface of git's objects, and the two small ones: tags and submodules.

use async_graphql::{ID, Interface, Object};

use super::{
    blob::{BinaryBlob, Blob, TextBlob},
    commit::{Commit, Signature},
    git_source::Git,
    tree::Tree,
};
use crate::{
    forge::LoadedObject,
    git::{self, ObjectId, TreePlace, short_id},
    graphql::schema::{
        enums::ObjectType,
        node_id::{GitNode, Location},
    },
    model::Result,
};

/// Anything that git stores under an id.
#[derive(Interface)]
#[expect(clippy::duplicated_attributes, reason = "fields may well share a type")]
#[graphql(
    name = "Object",
    field(
        name = "type",
        method = "object_type",
        ty = "ObjectType",
        desc = "Which kind of object it is."
    ),
    field(name = "node_id", ty = "ID", desc = "Its key in a cache, and what `node` takes."),
    field(name = "id", ty = "String", desc = "The full id, in hexadecimal."),
    field(name = "short_id", ty = "String", desc = "The first seven digits of the id.")
)]
pub enum GitObject {
    Commit(Commit),
    Tree(Tree),
    TextBlob(TextBlob),
    BinaryBlob(BinaryBlob),
    Tag(Tag),
    Submodule(Submodule),
}

impl GitObject {
    pub async fn find(git: &Git, id: ObjectId) -> Result<Option<Self>> {
        match git.load(id).await? {
            Some(loaded) => Self::new(git, loaded).await.map(Some),
            None => Ok(None),
        }
    }

    /// An object that a ref or another object names.
    pub async fn named(git: &Git, id: ObjectId) -> Result<Self> {
        Self::new(git, git.load_named(id).await?).await
    }

    async fn new(git: &Git, loaded: LoadedObject) -> Result<Self> {
        Ok(match loaded.object {
            git::Object::Commit { id, .. } => Commit::new(git, id).into(),
            git::Object::Tree(id) => Tree::new(git, TreePlace::detached(id)).into(),
            git::Object::Tag { id, .. } => Tag { git: git.clone(), id }.into(),
            git::Object::Blob { id, size } => match Blob::new(git, id, size, loaded.is_text).await?
            {
                Blob::Text(blob) => blob.into(),
                Blob::Binary(blob) => blob.into(),
            },
        })
    }
}

pub struct Tag {
    git: Git,
    id: ObjectId,
}

impl Tag {
    async fn select<T: Send + 'static>(&self, select: fn(&git::Tag) -> T) -> Result<T> {
        self.git.select(self.id, select).await
    }
}

/// An annotated tag.
#[Object]
impl Tag {
    /// Which kind of object it is.
    #[graphql(name = "type")]
    pub async fn object_type(&self) -> ObjectType {
        ObjectType::Tag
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

    /// What it tags: most often a commit, but also a tree, a blob or another tag.
    async fn target(&self) -> Result<GitObject> {
        GitObject::named(&self.git, self.select(|tag| tag.target).await?).await
    }

    /// The name that it was made with.
    async fn name(&self) -> Result<String> {
        self.select(|tag| tag.name.clone()).await
    }

    /// Who made it. Some old tags do not say.
    async fn tagger(&self) -> Result<Option<Signature>> {
        self.select(|tag| tag.tagger.clone().map(Signature)).await
    }

    /// The annotation.
    async fn message(&self) -> Result<String> {
        self.select(|tag| tag.message.clone()).await
    }
}

pub struct Submodule {
    pub git: Git,
    pub entry: git::Entry,
}

/// A commit of another repository, which a tree includes by its id.
#[Object]
impl Submodule {
    /// Which kind of object it is.
    #[graphql(name = "type")]
    pub async fn object_type(&self) -> ObjectType {
        ObjectType::Commit
    }

    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        let at = Location::new(self.entry.origin, &self.entry.path);
        self.git.node_id(GitNode::Submodule(at))
    }

    /// The full id, in hexadecimal.
    pub async fn id(&self) -> String {
        self.entry.id.to_string()
    }

    /// The first seven digits of the id.
    pub async fn short_id(&self) -> String {
        short_id(self.entry.id)
    }

    /// Where `.gitmodules` says that the repository is. Null if it does not say.
    async fn url(&self) -> Result<Option<String>> {
        self.git.content().submodule_url(self.entry.clone()).await
    }
}
