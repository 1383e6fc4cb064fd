//! Teams, their roles, and the mutations that change them.

use async_graphql::{Context, ID, Object, SimpleObject};

use crate::{
    forge::{self, Repo, Start},
    graphql::{
        schema::{
            Organization, Repository, Role, User,
            inputs::by_id,
            node_id::NodeId,
            paging::{Paged, Pager, split},
            scalars::Cursor,
        },
        session::Session,
    },
    model::{self, Result},
};

pub struct Team(pub forge::Team);

/// Some of an organization's members, who are given roles together. It exists only for the
/// organization's members.
#[Object]
impl Team {
    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        NodeId::Team(self.0.id).into()
    }

    /// A number that no other team has had.
    async fn id(&self) -> i64 {
        self.0.id.0
    }

    /// Its name, unique in its organization without regard to case.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Who is in it, the newest account first. Needs PROFILE:RO.
    async fn members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<User>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let pager = Pager::new(ctx, cursor, count)?;
        let users = async {
            let page = forge.accounts.team_members(caller, &self.0, pager.position, pager.size);
            Ok(split(page.await?, |user| user.id.0, User))
        };
        pager.fill(users, forge.accounts.count_team_members(caller, &self.0)).await
    }

    /// Its roles in the repositories that are listed for the caller, the most recently updated
    /// repository first. Needs REPOSITORIES:RO and ACLS:RO.
    async fn repositories(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<TeamRole>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let pager = Pager::new(ctx, cursor, count)?;
        let roles = async {
            let start = pager.position.map_or(Start::Top, Start::After);
            let page = forge.repos.team_repositories(caller, &self.0, start, pager.size).await?;
            let convert = |(repo, role)| TeamRole::new(&self.0, repo, role);
            Ok(split(page, |(repo, _)| repo.position(), convert))
        };
        pager.fill(roles, forge.repos.count_team_repositories(caller, &self.0)).await
    }
}

/// A role that one team was given in one repository.
#[derive(SimpleObject)]
pub struct TeamRole {
    /// Whose members have it.
    team: Team,
    /// Where it holds.
    repository: Repository,
    /// What they may do.
    role: Role,
}

impl TeamRole {
    pub fn new(team: &forge::Team, repo: Repo, role: model::Role) -> Self {
        Self { team: Team(team.clone()), repository: repo.into(), role: role.into() }
    }
}

#[derive(Default)]
pub struct TeamMutations;

#[Object]
impl TeamMutations {
    /// Makes a team with no members and no roles. For the organization's owners.
    async fn create_team(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization, which has at most 1,000 teams.")] organization: String,
        #[graphql(desc = "Up to 64 letters, digits, `.`, `_` and `-`.")] name: String,
    ) -> Result<Team> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge.accounts.create_team(caller, &organization, &name.parse()?).await.map(Team)
    }

    /// Deletes a team, with its roles and its places in rules on refs. For the organization's owners.
    async fn delete_team(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization.")] organization: String,
        #[graphql(desc = "The team.")] name: String,
    ) -> Result<Organization> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        forge.accounts.delete_team(caller, &organization, &name).await.map(Organization)
    }

    /// Puts a user in a team, or takes them out. For the organization's owners, and for a member who
    /// wants to leave the team.
    async fn set_team_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization.")] organization: String,
        #[graphql(desc = "The team's name.")] team: String,
        #[graphql(desc = "A member of the organization.")] username: String,
        #[graphql(desc = "Whether they are to be in the team.")] member: bool,
    ) -> Result<Team> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let team = forge.accounts.set_team_member(caller, &organization, &team, &username, member);
        team.await.map(Team)
    }

    /// Sets a team's role in a repository. Needs the ADMIN role, ACLS:RW, and membership of the
    /// organization.
    async fn set_team_role(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository, in which at most 100 teams have a role.")] repo_id: i64,
        #[graphql(desc = "The name of a team of the repository's organization.")] team: String,
        #[graphql(desc = "What its members may do. Without one, the team loses its role.")]
        role: Option<Role>,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let role = role.map(Into::into);
        Ok(forge.repos.set_team_role(caller, by_id(repo_id), &team, role).await?.into())
    }
}
