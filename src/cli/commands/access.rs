//! `spinney access`

use clap::Args;

use crate::{
    cli::output::print_line,
    forge::{Caller, Forge, RepoKey, RoleGrant, UserAccess},
    model::{Action, Error, PageSize, Result, RoleSource},
};

#[derive(Args)]
pub struct AccessList {
    /// The repository
    #[arg(value_name = "OWNER/NAME")]
    repository: String,
}

impl AccessList {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        let path = self.repository.split_once('/');
        let (owner, name) =
            path.ok_or_else(|| Error::invalid("repository", "name the repository as OWNER/NAME"))?;
        let key = RepoKey::Name { owner, name };
        let repo = forge.access.authorize(&Caller::operator(), key, Action::ReadAccessList).await?;
        let mut before = None;
        loop {
            let page = forge.repos.access_list(&repo, before, PageSize::MAX.get()).await?;
            page.items.iter().try_for_each(print_access)?;
            match page.items.last() {
                Some(last) if page.more => before = Some(last.user.id.0),
                _ => return Ok(()),
            }
        }
    }
}

fn print_access(UserAccess { user, role, grants }: &UserAccess) -> Result<()> {
    let grants: Vec<_> = grants.iter().map(describe).collect();
    print_line(format_args!("{}\t{role}\t{}", user.name, grants.join(", ")))
}

fn describe(RoleGrant { source, role, team }: &RoleGrant) -> String {
    let source = match source {
        RoleSource::Owner => "owner",
        RoleSource::OrganizationOwner => "organization owner",
        RoleSource::BaseRole => "base role",
        RoleSource::Team => "team",
        RoleSource::Collaborator => "collaborator",
    };
    match team {
        Some(team) => format!("{source} {} ({role})", team.name),
        None => format!("{source} ({role})"),
    }
}
