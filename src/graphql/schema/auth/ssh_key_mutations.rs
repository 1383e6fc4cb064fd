//! Adding and removing SSH keys.

use async_graphql::{Context, ID, Object};

use crate::{
    graphql::{
        schema::{AccessMode, DeployKey, UserKey},
        session::Session,
    },
    model::Result,
};

#[derive(Default)]
pub struct KeyMutations;

#[Object]
impl KeyMutations {
    /// Gives an SSH key access to one repository. Needs the ADMIN role, ACLS:RW, and OBJECTS at the
    /// key's own mode.
    async fn create_deploy_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository's `rid`.")] repo: ID,
        #[graphql(desc = "RO lets it fetch, and RW also push.")] mode: AccessMode,
        #[graphql(desc = "The line in a `.pub` file.")] key: String,
    ) -> Result<DeployKey> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let (repo, row) = forge.repos.add_deploy_key(caller, &repo, mode.role(), &key).await?;
        Ok(DeployKey::new(repo, &row))
    }

    /// Removes a deploy key, and returns it. Needs the ADMIN role and ACLS:RW.
    async fn delete_deploy_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The key's `rid`.")] rid: ID,
    ) -> Result<Option<DeployKey>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let (repo, row) = forge.repos.remove_deploy_key(caller, &rid).await?;
        Ok(Some(DeployKey::new(repo, &row)))
    }

    /// Lets an SSH key fetch and push as the caller. Needs what `tokens` needs.
    async fn create_user_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The line in a `.pub` file.")] key: String,
    ) -> Result<UserKey> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(UserKey::new(&forge.auth.add_user_key(caller, &key).await?))
    }

    /// Removes one of the caller's SSH keys, and returns it. Needs what `tokens` needs.
    async fn delete_user_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The key.")] id: i64,
    ) -> Result<UserKey> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(UserKey::new(&forge.auth.remove_user_key(caller, id).await?))
    }
}
