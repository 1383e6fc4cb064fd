//! Organizations and their members.

use async_graphql::{Context, InputObject, Object};

use super::user_mutations::ProfileInput;
use crate::{
    forge::{OrgChanges, ProfileChanges},
    graphql::{
        schema::{BaseRole, Organization, OrganizationMember, OrganizationRole},
        session::Session,
    },
    model::Result,
};

/// Changes to an organization. What is left out stays as it is.
#[derive(InputObject)]
struct OrganizationInput {
    #[graphql(flatten)]
    profile: ProfileInput,
    /// Whether members who are not owners may create repositories in it.
    allow_member_repo_create: Option<bool>,
    /// What every member has in all its repositories. A new organization gives READ.
    base_role: Option<BaseRole>,
}

#[derive(Default)]
pub struct OrganizationMutations;

#[Object]
impl OrganizationMutations {
    /// Makes an organization that the caller owns. Like every change to one, it needs a personal,
    /// unlimited token with all four scopes at RW.
    async fn create_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 39 letters, digits, `.`, `_` and `-`.")] name: String,
        #[graphql(desc = "A name for people to read.")] display_name: Option<String>,
    ) -> Result<Organization> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let profile =
            ProfileChanges { display_name: Some(display_name), ..ProfileChanges::default() };
        forge.accounts.create_organization(caller, &name.parse()?, profile).await.map(Organization)
    }

    /// Changes an organization's profile or rules. For its owners.
    async fn update_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization.")] name: String,
        #[graphql(desc = "What to change.")] input: OrganizationInput,
    ) -> Result<Organization> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let changes = OrgChanges {
            profile: input.profile.into(),
            members_create: input.allow_member_repo_create,
            base_role: input.base_role.map(Into::into),
        };
        forge.accounts.update_organization(caller, &name, changes).await.map(Organization)
    }

    /// Adds a member, or changes their role. For its owners, of whom one must remain.
    async fn set_organization_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization.")] organization: String,
        #[graphql(desc = "The user.")] username: String,
        #[graphql(desc = "What they may do.")] role: OrganizationRole,
    ) -> Result<OrganizationMember> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(OrganizationMember::new(
            &forge.accounts.set_member(caller, &organization, &username, role.into()).await?,
        ))
    }

    /// Removes a member, also from its teams. For its owners, and for a member who wants to leave.
    async fn remove_organization_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization.")] organization: String,
        #[graphql(desc = "The user.")] username: String,
        #[graphql(
            default = false,
            desc = "Also removes them as a collaborator and from every rule's `allow`, in all its \
                    repositories. This works for a user who is no member, too."
        )]
        remove_roles: bool,
    ) -> Result<Organization> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge
            .accounts
            .remove_member(caller, &organization, &username, remove_roles)
            .await
            .map(Organization)
    }
}
