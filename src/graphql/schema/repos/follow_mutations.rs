//! Starring and watching.

use async_graphql::{Context, Object};

use crate::{
    graphql::{
        schema::{Repository, WatchLevel, inputs::by_id},
        session::Session,
    },
    model::Result,
};

#[derive(Default)]
pub struct FollowMutations;

#[Object]
impl FollowMutations {
    /// Stars a repository, or takes the star back. Needs PROFILE:RW and REPOSITORIES:RO.
    async fn set_starred(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Whether it is to have the caller's star.")] starred: bool,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        caller.require_repositories()?;
        Ok(forge.repos.set_starred(caller, by_id(repo_id), starred).await?.into())
    }

    /// Chooses how the caller watches a repository. Needs PROFILE:RW and REPOSITORIES:RO.
    async fn set_watch(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Null forgets the choice.")] level: Option<WatchLevel>,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        caller.require_repositories()?;
        Ok(forge.repos.set_watch(caller, by_id(repo_id), level.map(Into::into)).await?.into())
    }
}
