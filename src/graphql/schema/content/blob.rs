//! The contents of files.

use async_graphql::{Context, ID, Interface, Object};
use data_encoding::BASE64;

use super::git_source::Git;
use crate::{
    forge::SNIFF_BYTES,
    git::{self, ObjectId, short_id},
    graphql::{
        schema::{enums::ObjectType, node_id::GitNode, scalars::Url},
        session::Session,
    },
    model::{Error, Result},
    render::charset::Charset,
};

/// A file's content. It is text if its first 8,000 bytes are UTF-8 without a NUL.
#[derive(Interface)]
#[graphql(
    field(name = "node_id", ty = "ID", desc = "Its key in a cache, and what `node` takes."),
    field(name = "id", ty = "String", desc = "The full id, in hexadecimal."),
    field(
        name = "type",
        method = "object_type",
        ty = "ObjectType",
        desc = "Which kind of object it is."
    ),
    field(name = "content", ty = "Url", desc = "Where to download all of it."),
    field(name = "size", ty = "u64", desc = "Its length in bytes, which may pass 32 bits.")
)]
pub enum Blob {
    Text(TextBlob),
    Binary(BinaryBlob),
}

impl Blob {
    pub async fn new(git: &Git, id: ObjectId, size: u64, is_text: Option<bool>) -> Result<Self> {
        let is_text = match is_text {
            Some(is_text) => is_text,
            None => git::is_text(&git.blob_prefix(id, SNIFF_BYTES).await?),
        };
        let file = File { git: git.clone(), id, size };
        Ok(if is_text { TextBlob(file).into() } else { BinaryBlob(file).into() })
    }

    pub async fn named(git: &Git, id: ObjectId) -> Result<Self> {
        let loaded = git.load_named(id).await?;
        match loaded.object {
            git::Object::Blob { size, .. } => Self::new(git, id, size, loaded.is_text).await,
            _ => Err(Error::internal(format!("object {id} should be a blob"))),
        }
    }
}

struct File {
    git: Git,
    id: ObjectId,
    size: u64,
}

impl File {
    fn url(&self, ctx: &Context<'_>) -> Result<Url> {
        Ok(Url(Session::of(ctx)?.forge.urls().blob(self.git.repo().id, self.id)))
    }

    fn is_truncated(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.size > Session::of(ctx)?.forge.limits().inline_blob)
    }

    async fn inline_bytes(&self, ctx: &Context<'_>) -> Result<Vec<u8>> {
        let session = Session::of(ctx)?;
        let length = self.size.min(session.forge.limits().inline_blob);
        self.git.blob_prefix(self.id, length).await
    }
}

pub struct TextBlob(File);

/// A file of text.
#[Object]
impl TextBlob {
    /// Which kind of object it is.
    #[graphql(name = "type")]
    pub async fn object_type(&self) -> ObjectType {
        ObjectType::Blob
    }

    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        self.0.git.node_id(GitNode::Object(self.0.id))
    }

    /// The full id, in hexadecimal.
    pub async fn id(&self) -> String {
        self.0.id.to_string()
    }

    /// The first seven digits of the id.
    pub async fn short_id(&self) -> String {
        short_id(self.0.id)
    }

    /// Where to download all of it.
    async fn content(&self, ctx: &Context<'_>) -> Result<Url> {
        self.0.url(ctx)
    }

    /// Its length in bytes, which may pass 32 bits.
    async fn size(&self) -> u64 {
        self.0.size
    }

    /// The text, up to the inline limit of 1 MiB. If it does not go on as UTF-8, its encoding is
    /// detected.
    async fn text(&self, ctx: &Context<'_>) -> Result<String> {
        let mut bytes = self.0.inline_bytes(ctx).await?;
        if self.0.is_truncated(ctx)? {
            // The cut may have split a character.
            let partial = bytes.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
            bytes.truncate(bytes.len() - partial);
        }
        Ok(Charset::detect(&bytes).decode(&bytes).into_owned())
    }

    /// Whether `text` stops short of `size`.
    async fn truncated(&self, ctx: &Context<'_>) -> Result<bool> {
        self.0.is_truncated(ctx)
    }
}

pub struct BinaryBlob(File);

/// A file that is not text.
#[Object]
impl BinaryBlob {
    /// Which kind of object it is.
    #[graphql(name = "type")]
    pub async fn object_type(&self) -> ObjectType {
        ObjectType::Blob
    }

    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        self.0.git.node_id(GitNode::Object(self.0.id))
    }

    /// The full id, in hexadecimal.
    pub async fn id(&self) -> String {
        self.0.id.to_string()
    }

    /// The first seven digits of the id.
    pub async fn short_id(&self) -> String {
        short_id(self.0.id)
    }

    /// Where to download all of it.
    async fn content(&self, ctx: &Context<'_>) -> Result<Url> {
        self.0.url(ctx)
    }

    /// Its length in bytes, which may pass 32 bits.
    async fn size(&self) -> u64 {
        self.0.size
    }

    /// The bytes in base64, up to the inline limit of 1 MiB.
    async fn base64(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(BASE64.encode(&self.0.inline_bytes(ctx).await?))
    }

    /// Whether `base64` stops short of `size`.
    async fn truncated(&self, ctx: &Context<'_>) -> Result<bool> {
        self.0.is_truncated(ctx)
    }
}
