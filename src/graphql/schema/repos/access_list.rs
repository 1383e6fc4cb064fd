//! Everybody who has a role in a repository, and what gives it to them.

use async_graphql::{Context, Enum, Object};

use crate::{
    forge,
    graphql::{
        schema::{Role, Team, User},
        session::Session,
    },
    model::{self, Result},
};

pub struct UserAccess(pub forge::UserAccess);

/// One user's access to one repository.
#[Object]
impl UserAccess {
    /// Who has it.
    async fn user(&self) -> User {
        User(self.0.user.clone())
    }

    /// What they may do: the highest role among `grants`.
    async fn role(&self) -> Role {
        self.0.role.into()
    }

    /// Each role that they have, with what gives it.
    async fn grants(&self, ctx: &Context<'_>) -> Result<Vec<RoleGrant<'_>>> {
        Session::of(ctx)?.charge_items(ctx, self.0.grants.len())?;
        Ok(self.0.grants.iter().map(RoleGrant).collect())
    }
}

pub struct RoleGrant<'a>(&'a forge::RoleGrant);

/// One of a user's roles in a repository.
#[Object]
impl RoleGrant<'_> {
    /// What gives it.
    async fn source(&self) -> RoleSource {
        self.0.source.into()
    }

    /// What it lets them do.
    async fn role(&self) -> Role {
        self.0.role.into()
    }

    /// The team that gives it. A caller outside the organization gets null, in one grant that stands
    /// for all of the user's teams.
    async fn team(&self) -> Option<Team> {
        self.0.team.clone().map(Team)
    }
}

/// What gives a user a role in a repository.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::RoleSource")]
enum RoleSource {
    /// They own it.
    Owner,
    /// They are an owner of its organization.
    OrganizationOwner,
    /// They are a member of its organization, which gives every member this role.
    BaseRole,
    /// They are in a team that has a role in it.
    Team,
    /// They were given a role of their own.
    Collaborator,
}
