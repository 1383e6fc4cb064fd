//! Files that are attached to tags and releases.

use async_graphql::{Context, ID, Object};

use super::git_source::Git;
use crate::{
    forge, git,
    graphql::{
        schema::{
            node_id::NodeId,
            scalars::{Time, Url},
        },
        session::Session,
    },
    model::Result,
};

pub struct Artifact(pub forge::Artifact);

/// A file that was uploaded for a commit, or as a release's asset.
#[Object]
impl Artifact {
    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        NodeId::Artifact(self.0.file).into()
    }

    /// What `deleteArtifact` takes.
    async fn id(&self) -> i64 {
        self.0.id
    }

    /// When it was uploaded.
    async fn created(&self) -> Time {
        self.0.created.into()
    }

    /// Its name. An asset's is unique in its release, and any other's in the repository.
    async fn filename(&self) -> &str {
        &self.0.filename
    }

    /// `sha256:` and the hash of its content, in hexadecimal.
    async fn checksum(&self) -> &str {
        &self.0.checksum
    }

    /// Its length in bytes.
    async fn size(&self) -> i64 {
        self.0.size
    }

    /// The media type that it was uploaded with. Downloads do not carry it.
    async fn content_type(&self) -> Option<&str> {
        self.0.content_type.as_deref()
    }

    /// Where those who may read the repository download it.
    async fn url(&self, ctx: &Context<'_>) -> Result<Url> {
        Ok(Url(Session::of(ctx)?.forge.urls().artifact(&self.0.checksum, &self.0.filename)))
    }
}

/// The artifacts that a ref shows, newest first.
pub async fn artifacts_of(
    ctx: &Context<'_>,
    git: &Git,
    found: &git::Ref,
) -> Result<Vec<forge::Artifact>> {
    let Some(all) = Session::of(ctx)?.loaders().artifacts.load(git.repo()).await? else {
        return Ok(Vec::new());
    };
    let commit = git.content().annotated_commit(found.clone()).await?.map(|id| id.to_string());
    Ok(all
        .iter()
        .filter(|artifact| Some(&artifact.commit_id) == commit.as_ref())
        .cloned()
        .collect())
}
