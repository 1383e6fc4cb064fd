//! Users, profiles and passwords, and renaming and deleting accounts.

use async_graphql::{Context, InputObject, MaybeUndefined, Object};

use super::types::Entity;
use crate::{
    forge::{NewUser, ProfileChanges, UserChanges},
    graphql::{
        schema::{User, inputs::change},
        session::Session,
    },
    model::{Error, Result, field},
};

/// Changes to a profile. What is left out stays as it is, and null clears it.
#[derive(InputObject)]
pub struct ProfileInput {
    /// A name for people to read.
    display_name: MaybeUndefined<String>,
    /// A web address.
    url: MaybeUndefined<String>,
    /// Where they are.
    location: MaybeUndefined<String>,
    /// What they say about themselves.
    bio: MaybeUndefined<String>,
}

impl From<ProfileInput> for ProfileChanges {
    fn from(ProfileInput { display_name, url, location, bio }: ProfileInput) -> Self {
        Self {
            display_name: change(display_name),
            url: change(url),
            location: change(location),
            bio: change(bio),
        }
    }
}

/// What a site admin can change about a user. What is left out stays as it is.
#[derive(InputObject)]
struct UserInput {
    /// Their email address. A new one is verified, unless `emailVerified` is false.
    email: Option<String>,
    /// Whether their email address is verified.
    email_verified: Option<bool>,
    /// Whether their credentials are refused.
    suspended: Option<bool>,
    /// Whether they are a site admin.
    site_admin: Option<bool>,
    /// A new password, of at least 8 characters.
    password: Option<String>,
}

#[derive(Default)]
pub struct AccountMutations;

#[Object]
impl AccountMutations {
    /// Makes a user. For site admins.
    async fn create_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 39 letters, digits, `.`, `_` and `-`.")] username: String,
        #[graphql(desc = "Their email address.")] email: String,
        #[graphql(desc = "Whether they are a site admin; not by default.")] site_admin: Option<
            bool,
        >,
        #[graphql(desc = "Whether the address is verified; it is by default.")]
        email_verified: Option<bool>,
        #[graphql(desc = "At least 8 characters.")] password: Option<String>,
    ) -> Result<User> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let user = NewUser {
            name: username.parse().map_err(|error: Error| error.for_field("username"))?,
            email: email.parse()?,
            email_verified: email_verified.unwrap_or(true),
            site_admin: site_admin.unwrap_or(false),
            password: password.map(Into::into),
        };
        forge.accounts.create_user(caller, user).await.map(User)
    }

    /// Changes a user's status, email address or password. For site admins.
    async fn update_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user.")] username: String,
        #[graphql(desc = "What to change.")] input: UserInput,
    ) -> Result<User> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let UserInput { email, email_verified, suspended, site_admin, password } = input;
        let changes = UserChanges {
            email: email.as_deref().map(str::parse).transpose()?,
            email_verified,
            suspended,
            site_admin,
            password: password.map(Into::into),
        };
        forge.accounts.update_user(caller, &username, changes).await.map(User)
    }

    /// Changes the caller's profile. Needs PROFILE:RW.
    async fn update_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ProfileInput,
    ) -> Result<User> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge.accounts.update_profile(caller, input.into()).await.map(User)
    }

    /// Changes the caller's email address. A new one is unverified, which bars creating
    /// repositories until a site admin verifies it. Needs what `createToken` needs.
    async fn change_email(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The new address.")] email: String,
    ) -> Result<User> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge.accounts.change_email(caller, email.parse()?).await.map(User)
    }

    /// Renames a user or an organization. Its old addresses keep working until another account takes
    /// the old name. For the user, the organization's owners and site admins. Needs what
    /// `createToken` needs.
    async fn rename_account(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its present name.")] name: String,
        #[graphql(desc = "Up to 39 letters, digits, `.`, `_` and `-`.")] new_name: String,
    ) -> Result<Entity> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new_name = new_name.parse().map_err(|error: Error| error.for_field(field::NEW_NAME))?;
        forge.accounts.rename_account(caller, None, &name, &new_name).await.map(Entity::from)
    }

    /// Deletes a user or an organization for good, with its credentials and roles, and returns true.
    /// It must own no repository, and be neither an organization's last owner nor the last site
    /// admin. Needs what `renameAccount` needs.
    async fn delete_account(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its present name.")] name: String,
    ) -> Result<bool> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge.accounts.delete_account(caller, None, &name).await.map(|()| true)
    }

    /// Changes the caller's password, and returns true. Needs what `createToken` needs.
    async fn change_password(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The present password, unless there is none yet.")] current: Option<
            String,
        >,
        #[graphql(desc = "At least 8 characters.")] new: String,
    ) -> Result<bool> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge.auth.change_password(caller, current.map(Into::into), new.into()).await.map(|()| true)
    }
}
