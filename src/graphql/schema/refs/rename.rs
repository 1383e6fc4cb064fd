//! Giving a branch another name.

use async_graphql::{Context, Object};

use crate::{
    graphql::{
        schema::{Git, Ref, inputs::by_id},
        session::Session,
    },
    model::Result,
};

#[derive(Default)]
pub struct RenameMutations;

#[Object]
impl RenameMutations {
    /// Makes the new name and deletes the old one, under the rules and hooks of a push. Needs the
    /// WRITE role and OBJECTS:RW. The default branch stays the default, which needs the MAINTAIN role
    /// and REPOSITORIES:RW. A rule whose pattern is exactly this branch moves with it, which needs the
    /// ADMIN role and ACLS:RW.
    async fn rename_branch(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Its short name.")] name: String,
        #[graphql(desc = "A short name that no branch has.")] new_name: String,
    ) -> Result<Ref> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let (repo, renamed) =
            forge.refs.rename_branch(caller, by_id(repo_id), &name, &new_name).await?;
        Ok(Ref::new(&Git::open(ctx, &repo)?, renamed))
    }
}
