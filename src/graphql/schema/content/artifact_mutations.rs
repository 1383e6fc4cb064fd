//! Uploading and deleting artifacts.

use async_graphql::{Context, Object};

use crate::{
    graphql::{
        schema::{Artifact, inputs::by_id, scalars::Upload},
        session::Session,
    },
    model::{Action, Result},
};

#[derive(Default)]
pub struct ArtifactMutations;

#[Object]
impl ArtifactMutations {
    /// Attaches a file to a commit, whose annotated tags then list it. Needs the WRITE role and
    /// OBJECTS:RW.
    async fn upload_artifact(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "A tag, or any other revision that leads to a commit.")] revspec: String,
        #[graphql(desc = "The file, whose name must be new in the repository.")] file: Upload,
    ) -> Result<Artifact> {
        let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
        let repo = forge.access.authorize(caller, by_id(repo_id), Action::ChangeArtifacts).await?;
        forge.artifacts.add_artifact(&repo, revspec, file.file(ctx)?, cancel).await.map(Artifact)
    }

    /// Deletes an artifact or a release's asset. Needs the WRITE role and OBJECTS:RW.
    async fn delete_artifact(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The artifact.")] id: i64,
    ) -> Result<Option<Artifact>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(Some(Artifact(forge.artifacts.delete_artifact(caller, id).await?)))
    }
}
