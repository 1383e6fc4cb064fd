//! Creating, changing, transferring and deleting repositories.

use async_graphql::{Context, InputObject, MaybeUndefined, Object};

use super::mirror_mutations::{CredentialsInput, import_source};
use crate::{
    forge::{NewRepo, RepoChanges},
    graphql::{
        schema::{
            InitInput, Repository, Visibility,
            inputs::{by_id, change},
        },
        session::Session,
    },
    model::{Error, RepoId, Result},
};

/// Changes to a repository. What is left out stays as it is.
#[derive(InputObject)]
struct RepoInput {
    /// A new name. The old one keeps working until another repository takes it. Needs ADMIN.
    name: Option<String>,
    /// Up to 350 characters. Null clears it.
    description: MaybeUndefined<String>,
    /// A web address. Null clears it.
    homepage: MaybeUndefined<String>,
    /// A fork can be no more visible than its source was when it was made. Needs ADMIN.
    visibility: Option<Visibility>,
    /// HTML to keep beside the repository. Null clears it.
    readme: MaybeUndefined<String>,
    /// The short name of an existing branch, to be the default.
    #[graphql(name = "HEAD")]
    head: Option<String>,
    /// Whether it refuses pushes and changes. Needs ADMIN.
    archived: Option<bool>,
    /// Whether it is meant as a starting point for others.
    template: Option<bool>,
    /// A flag kept for tools that track issues.
    has_issues: Option<bool>,
    /// A flag kept for tools that track pull requests.
    has_pulls: Option<bool>,
}

impl RepoInput {
    fn into_changes(self) -> Result<RepoChanges> {
        Ok(RepoChanges {
            name: self.name.map(|name| name.parse()).transpose()?,
            description: change(self.description),
            homepage: change(self.homepage),
            visibility: self.visibility.map(Into::into),
            readme: change(self.readme),
            default_branch: self.head,
            archived: self.archived,
            template: self.template,
            has_issues: self.has_issues,
            has_pulls: self.has_pulls,
        })
    }
}

#[derive(Default)]
pub struct RepositoryMutations;

#[Object]
impl RepositoryMutations {
    /// Makes a repository. Needs REPOSITORIES:RW and a verified email address.
    #[expect(clippy::too_many_arguments, reason = "they are the arguments of the GraphQL field")]
    async fn create_repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 99 letters, digits, `.`, `_` and `-`.")] name: String,
        #[graphql(desc = "Who can find and read it.")] visibility: Visibility,
        #[graphql(desc = "Up to 350 characters.")] description: Option<String>,
        #[graphql(desc = "An organization to own it; the caller by default.")] owner: Option<
            String,
        >,
        #[graphql(desc = "The files of a first commit. Needs OBJECTS:RW.")] init: Option<InitInput>,
        #[graphql(desc = "An http, https or git URL to import in the background; `status` tells \
                          how it goes. Needs OBJECTS:RW.")]
        clone_url: Option<String>,
        #[graphql(desc = "Whether to keep following `cloneUrl`.")] mirror: Option<bool>,
        #[graphql(desc = "For `cloneUrl`.")] credentials: Option<CredentialsInput>,
    ) -> Result<Option<Repository>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new =
            NewRepo { owner, name: name.parse()?, description, visibility: visibility.into() };
        if let Some(source) = import_source(clone_url, mirror, credentials)? {
            if init.is_some() {
                return Err(Error::invalid("init", "give `init` or `cloneUrl`, not both"));
            }
            return Ok(Some(forge.imports.start_import(caller, new, source).await?.into()));
        }
        let init = init.map(Into::into).unwrap_or_default();
        Ok(Some(forge.repos.create_initialized(caller, new, init).await?.into()))
    }

    /// Makes a repository whose one commit holds the files of a template's default branch. Needs
    /// REPOSITORIES:RW, OBJECTS:RW and a verified email address.
    async fn generate_repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A repository whose `template` is true.")] template_id: i64,
        #[graphql(desc = "Up to 99 letters, digits, `.`, `_` and `-`.")] name: String,
        #[graphql(desc = "Who can find and read it.")] visibility: Visibility,
        #[graphql(desc = "An organization, or else the caller.")] owner: Option<String>,
        #[graphql(desc = "Up to 350 characters.")] description: Option<String>,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new =
            NewRepo { owner, name: name.parse()?, description, visibility: visibility.into() };
        Ok(forge.repos.generate_repository(caller, by_id(template_id), new).await?.into())
    }

    /// Changes a repository's settings. Needs the MAINTAIN role and REPOSITORIES:RW.
    async fn update_repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] id: i64,
        #[graphql(desc = "What to change.")] input: RepoInput,
    ) -> Result<Option<Repository>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(Some(
            forge.repos.update_repository(caller, by_id(id), input.into_changes()?).await?.into(),
        ))
    }

    /// Replaces a repository's topics. Needs the WRITE role and REPOSITORIES:RW.
    async fn set_topics(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(
            desc = "Up to 20, each of up to 50 letters, digits and hyphens. None clears them."
        )]
        topics: Vec<String>,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.repos.set_topics(caller, by_id(repo_id), &topics).await?.into())
    }

    /// Hides a repository and frees its name. A site admin can restore it for 7 days. Needs the
    /// ADMIN role and REPOSITORIES:RW.
    async fn delete_repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] id: i64,
    ) -> Result<Option<Repository>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(Some(forge.repos.delete_repository(caller, by_id(id)).await?.into()))
    }

    /// Brings back a deleted repository, unless its name has been taken. For site admins.
    async fn restore_repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "One of `deletedRepositories`.")] id: i64,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.repos.restore_repository(caller, RepoId(id)).await?.into())
    }

    /// Gives a repository away: at once if the caller may create repositories for the new owner,
    /// else as an offer that is open for 7 days. Needs the ADMIN role and REPOSITORIES:RW.
    async fn transfer_repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] id: i64,
        #[graphql(desc = "The name of a user or an organization.")] new_owner: String,
        #[graphql(desc = "Its name there. An offer cannot rename.")] new_name: Option<String>,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let name = new_name.map(|name| name.parse()).transpose();
        let name = name.map_err(|error: crate::model::Error| error.for_field("newName"))?;
        Ok(forge.repos.transfer_repository(caller, by_id(id), &new_owner, name).await?.into())
    }

    /// Accepts or declines one of `transferOffers`. Null when declined. Needs REPOSITORIES:RW.
    async fn answer_transfer(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The offer's `repoId`.")] id: i64,
        #[graphql(desc = "Whether to take the repository.")] accept: bool,
    ) -> Result<Option<Repository>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.repos.answer_transfer(caller, RepoId(id), accept).await?.map(Repository::from))
    }
}
