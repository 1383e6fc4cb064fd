//! Purging.

use async_graphql::{Context, Object};

use crate::{
    graphql::{
        schema::{Repository, inputs::by_id},
        session::Session,
    },
    model::Result,
};

#[derive(Default)]
pub struct PurgeMutations;

#[Object]
impl PurgeMutations {
    /// Removes the git and LFS objects that no ref reaches, for good. An LFS object whose push may
    /// still come stays for a day. Forks keep their copies: select `forks { totalCount }` to count
    /// those that are listed for the caller. Needs the ADMIN role and REPOSITORIES:RW.
    async fn purge_unreachable(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository, which may be archived.")] repo_id: i64,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.purges.purge_unreachable(caller, by_id(repo_id)).await?.into())
    }
}
