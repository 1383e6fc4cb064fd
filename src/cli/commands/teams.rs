//! `spinney team`

use clap::Subcommand;

use crate::{
    cli::output::print_line,
    forge::{Caller, Forge, RepoKey},
    model::{Action, Error, PageSize, Result, Role},
};

#[derive(Subcommand)]
pub enum TeamCommand {
    /// Create a team
    Add {
        /// The organization
        org: String,
        /// The team's name
        name: String,
    },
    /// List an organization's teams, a line each
    List {
        /// The organization
        org: String,
    },
    /// Delete a team, with its roles
    Remove {
        /// The organization
        org: String,
        /// The team
        team: String,
    },
    /// Manage a team's members
    #[command(subcommand)]
    Member(MemberCommand),
    /// Set a team's role in a repository of its organization
    Role {
        /// The organization
        org: String,
        /// The team
        team: String,
        /// The repository, as NAME or ORG/NAME
        repository: String,
        /// read, triage, write, maintain or admin; none takes the role away
        role: String,
    },
}

#[derive(Subcommand)]
pub enum MemberCommand {
    /// Put a member of the organization in a team
    Add(Member),
    /// List a team's members, a line each
    List {
        /// The organization
        org: String,
        /// The team
        team: String,
    },
    /// Take a member out of a team
    Remove(Member),
}

#[derive(clap::Args)]
pub struct Member {
    /// The organization
    org: String,
    /// The team
    team: String,
    /// The user
    user: String,
}

impl TeamCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        let (accounts, operator) = (&forge.accounts, &Caller::operator());
        match self {
            Self::Add { org, name } => {
                accounts.create_team(operator, &org, &name.parse()?).await.map(drop)
            }
            Self::List { org } => {
                let teams = accounts.teams(operator, accounts.owner_named(&org).await?.id).await?;
                teams.iter().try_for_each(|team| print_line(&team.name))
            }
            Self::Remove { org, team } => {
                accounts.delete_team(operator, &org, &team).await.map(drop)
            }
            Self::Member(MemberCommand::Add(member)) => member.set(forge, true).await,
            Self::Member(MemberCommand::List { org, team }) => {
                list_members(forge, &org, &team).await
            }
            Self::Member(MemberCommand::Remove(member)) => member.set(forge, false).await,
            Self::Role { org, team, repository, role } => {
                set_role(forge, &org, &team, &repository, &role).await
            }
        }
    }
}

impl Member {
    async fn set(self, forge: &Forge, is_member: bool) -> Result<()> {
        let (Self { org, team, user }, operator) = (self, Caller::operator());
        forge.accounts.set_team_member(&operator, &org, &team, &user, is_member).await.map(drop)
    }
}

async fn set_role(forge: &Forge, org: &str, team: &str, name: &str, role: &str) -> Result<()> {
    let role = (!role.eq_ignore_ascii_case("none")).then(|| role.parse::<Role>()).transpose()?;
    let (owner, name) = name.split_once('/').unwrap_or((org, name));
    let (operator, key) = (&Caller::operator(), RepoKey::Name { owner, name });
    let repo = forge.access.authorize(operator, key, Action::Revoke).await?;
    // An old address may lead to another organization, which has a team of this name.
    if repo.owner_id != forge.accounts.owner_named(org).await?.id {
        let problem = format!("the repository is now {}", repo.full_name());
        return Err(Error::invalid("repository", problem));
    }
    forge.repos.set_team_role(operator, RepoKey::Id(repo.id), team, role).await.map(drop)
}

async fn list_members(forge: &Forge, org: &str, name: &str) -> Result<()> {
    let (accounts, operator) = (&forge.accounts, &Caller::operator());
    let team = accounts.team_by_name(operator, accounts.owner_named(org).await?.id, name).await?;
    let team = team.ok_or_else(|| Error::not_found(format!("team {name:?} in {org}")))?;
    let mut before = None;
    loop {
        let page = accounts.team_members(operator, &team, before, PageSize::MAX.get()).await?;
        page.items.iter().try_for_each(|user| print_line(&user.name))?;
        match page.items.last() {
            Some(last) if page.more => before = Some(last.id.0),
            _ => return Ok(()),
        }
    }
}
