//! Making, changing and deleting releases.

use async_graphql::{Context, InputObject, MaybeUndefined, Object};

use super::types::Release;
use crate::{
    forge::ReleaseChanges,
    graphql::{
        schema::{
            Artifact,
            inputs::{by_id, change},
            scalars::Upload,
        },
        session::Session,
    },
    model::{Result, Scope},
};

/// Changes to a release. What is left out stays as it is, and null clears a text.
#[derive(InputObject)]
struct ReleaseInput {
    /// Another tag's short name. The old tag stays.
    tag: Option<String>,
    /// The revision at which publishing makes a missing tag.
    target: MaybeUndefined<String>,
    /// Its title, in at most 255 characters.
    name: MaybeUndefined<String>,
    /// Markdown, of at most 125,000 bytes.
    notes: MaybeUndefined<String>,
    /// False publishes it, and true takes it back.
    draft: Option<bool>,
    /// Whether it is unfit for general use.
    prerelease: Option<bool>,
}

#[derive(Default)]
pub struct ReleaseMutations;

#[Object]
impl ReleaseMutations {
    /// Makes a release. Publishing one whose tag is missing first makes a lightweight tag, under
    /// the repository's rules. Needs the WRITE role and OBJECTS:RW.
    #[expect(clippy::too_many_arguments, reason = "they are the arguments of the GraphQL field")]
    async fn create_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "The short name of a tag that has no release.")] tag: String,
        #[graphql(desc = "Where to make a missing tag. The default branch if it is left out.")]
        target: Option<String>,
        #[graphql(desc = "Its title, in at most 255 characters.")] name: Option<String>,
        #[graphql(desc = "Markdown, of at most 125,000 bytes.")] notes: Option<String>,
        #[graphql(desc = "Whether to leave it unpublished.", default_with = "Some(false)")]
        draft: Option<bool>,
        #[graphql(desc = "Whether it is unfit for general use.", default_with = "Some(false)")]
        prerelease: Option<bool>,
    ) -> Result<Release> {
        let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
        let (tag, target, name, notes) = (Some(tag), Some(target), Some(name), Some(notes));
        let new = ReleaseChanges { tag, target, name, notes, draft, prerelease };
        let (repo, row) =
            forge.releases.create_release(caller, by_id(repo_id), new, cancel).await?;
        Release::new(ctx, &repo, row)
    }

    /// Edits a release, publishes it or takes it back. Needs the WRITE role and OBJECTS:RW.
    async fn update_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release.")] id: i64,
        #[graphql(desc = "What to change.")] input: ReleaseInput,
    ) -> Result<Release> {
        let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
        let ReleaseInput { tag, target, name, notes, draft, prerelease } = input;
        let (target, name, notes) = (change(target), change(name), change(notes));
        let changes = ReleaseChanges { tag, target, name, notes, draft, prerelease };
        let (repo, row) = forge.releases.update_release(caller, id, changes, cancel).await?;
        Release::new(ctx, &repo, row)
    }

    /// Deletes a release and its assets. Its tag stays. Needs the WRITE role and OBJECTS:RW.
    async fn delete_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release.")] id: i64,
    ) -> Result<Release> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let (repo, row) = forge.releases.delete_release(caller, id).await?;
        Release::new(ctx, &repo, row)
    }

    /// Adds a file to a release. `deleteArtifact` removes it. Needs the WRITE role and OBJECTS:RW.
    async fn upload_release_asset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release.")] release_id: i64,
        #[graphql(desc = "The file, whose name must be new in the release.")] file: Upload,
    ) -> Result<Artifact> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        // Before the file is looked for, so that a missing scope is the first thing reported.
        caller.require_scope(Scope::ObjectsWrite)?;
        forge.releases.add_asset(caller, release_id, file.file(ctx)?).await.map(Artifact)
    }
}
