//! Granting and taking away access.

use async_graphql::{Context, Object};

use crate::{
    graphql::{
        schema::{AccessMode, Acl, Collaborator, Repository, Role, inputs::by_id},
        session::Session,
    },
    model::Result,
};

#[derive(Default)]
pub struct CollaboratorMutations;

#[Object]
impl CollaboratorMutations {
    /// Adds a collaborator, or changes their role. Needs the ADMIN role and ACLS:RW.
    async fn set_collaborator(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Any user but the owner.")] username: String,
        #[graphql(desc = "What they may do.")] role: Role,
    ) -> Result<Collaborator> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge
            .repos
            .set_collaborator(caller, by_id(repo_id), &username, role.into())
            .await?
            .into())
    }

    /// Removes a collaborator, if the user is one. Needs the ADMIN role and ACLS:RW.
    async fn remove_collaborator(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "The user.")] username: String,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.repos.remove_collaborator(caller, by_id(repo_id), &username).await?.into())
    }

    /// `setCollaborator` in sourcehut's terms. Needs the ADMIN role and ACLS:RW.
    #[graphql(name = "updateACL")]
    async fn update_acl(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "RO gives the READ role, and RW the WRITE role.")] mode: AccessMode,
        #[graphql(desc = "The user, as `~name`.")] entity: String,
    ) -> Result<Acl> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let outcome =
            forge.repos.set_collaborator(caller, by_id(repo_id), &entity, mode.role()).await;
        outcome.map(|(repo, row)| Acl(repo, row)).map_err(|error| error.for_field("entity"))
    }

    /// Removes a collaborator, and returns what they had. Needs the ADMIN role and ACLS:RW.
    #[graphql(name = "deleteACL")]
    async fn delete_acl(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The `ACL`'s id.")] id: i64,
    ) -> Result<Option<Acl>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let (repo, row) = forge.repos.remove_collaborator_by_id(caller, id).await?;
        Ok(Some(Acl(repo, row)))
    }
}
