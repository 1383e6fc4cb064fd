//! Roles that an organization's teams are given in its repositories.

use std::collections::{BTreeSet, HashMap};

use super::{Repos, audit::Audited};
use crate::{
    forge::{
        Caller, Repo, RepoFilter, RepoKey, Start, Team, access::lookup::ids_for,
        accounts::teams::team_named,
    },
    model::{Action, Denial, Error, Page, RepoId, Result, Role},
    store::{Tx, UNSAVED, entity::team_role},
};

/// It bounds the rows that a check of access reads.
const MAX_TEAMS_PER_REPOSITORY: usize = 100;

#[derive(Debug, Clone)]
pub struct TeamRole {
    pub id: i64,
    pub team: Team,
    pub role: Role,
}

fn with_role_for(team: &Team) -> RepoFilter {
    RepoFilter { team: Some(team.id), ..RepoFilter::default() }
}

impl Repos {
    /// The team roles of each of `repos` that has any for its caller, newest first, in one query.
    pub async fn team_roles(&self, repos: &[Repo]) -> Result<HashMap<RepoId, Vec<TeamRole>>> {
        let ids = ids_for(repos, Action::ReadCollaborators)?.into_iter().zip(repos);
        let ids = ids.filter_map(|(id, repo)| repo.shows_teams().then_some(id)).collect();
        let mut by_repo = HashMap::<_, Vec<_>>::new();
        for (row, team) in self.database.read().team_roles(ids).await? {
            let role = TeamRole { id: row.id, team: Team(team), role: row.role };
            by_repo.entry(row.repo_id).or_default().push(role);
        }
        Ok(by_repo)
    }

    /// A page of the team's repositories that are listed for the caller, each with the team's role.
    pub async fn team_repositories(
        &self,
        caller: &Caller,
        team: &Team,
        start: Start,
        size: usize,
    ) -> Result<Page<(Repo, Role)>> {
        caller.rights().require_attempt(Action::ReadCollaborators)?;
        let page = self.access.repositories(caller, &with_role_for(team), start, size).await?;
        let ids = page.items.iter().map(|repo| repo.id).collect();
        let roles = self.database.read().roles_of_team(team.id, ids).await?;
        let roles = HashMap::<_, _>::from_iter(roles);
        let with_role = |repo: Repo| roles.get(&repo.id).map(|role| (repo, *role));
        Ok(Page { items: page.items.into_iter().filter_map(with_role).collect(), more: page.more })
    }

    pub async fn count_team_repositories(&self, caller: &Caller, team: &Team) -> Result<u64> {
        caller.rights().require_attempt(Action::ReadCollaborators)?;
        self.access.count_repositories(caller, &with_role_for(team)).await
    }

    /// Gives a team of the repository's organization a role, or with `None` takes it away.
    pub async fn set_team_role(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        team: &str,
        role: Option<Role>,
    ) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::Revoke).await?;
        require_teams(&repo)?;
        let team = team_named(&tx, repo.owner(), team).await?;
        let present = tx.team_roles(vec![repo.id]).await?;
        let is_full = present.len() >= MAX_TEAMS_PER_REPOSITORY;
        let current = present.into_iter().map(|(row, _)| row).find(|row| row.team_id == team.id);
        if current.as_ref().map(|row| row.role) < role {
            repo.require(Action::Grant)?;
        }
        match (current, role) {
            (None, None) => return Ok(repo),
            (Some(row), Some(role)) if row.role == role => return Ok(repo),
            (None, Some(_)) if is_full => {
                let problem = format!(
                    "at most {MAX_TEAMS_PER_REPOSITORY} teams have a role in a repository; take \
                     one away first"
                );
                return Err(Error::invalid("team", problem));
            }
            (None, Some(role)) => {
                let (repo_id, team_id) = (repo.id, team.id);
                tx.insert(team_role::Model { id: UNSAVED, repo_id, team_id, role }).await?;
            }
            (Some(row), Some(role)) => {
                tx.update(team_role::Model { role, ..row }).await?;
            }
            (Some(row), None) => tx.delete(row).await?,
        }
        let team = &team.full_name(repo.owner());
        let entry = role
            .map_or(Audited::TeamRoleRemoved { team }, |role| Audited::TeamRoleSet { team, role });
        self.audit(&tx, caller, repo.id, entry).await?;
        let repo = self.access.reload(&tx, caller, repo.id).await?;
        tx.commit().await.map(|()| repo)
    }

    /// Ends all that teams have in a repository that is leaving their organization.
    pub(super) async fn remove_teams(&self, tx: &Tx, caller: &Caller, repo: &Repo) -> Result<()> {
        for (row, team) in tx.team_roles(vec![repo.id]).await? {
            tx.delete(row).await?;
            let team = &team.full_name(repo.owner());
            self.audit(tx, caller, repo.id, Audited::TeamRoleRemoved { team }).await?;
        }
        let teams = tx.ref_rules(repo.id).await?.into_iter().flat_map(|rule| rule.allow_teams);
        let names: BTreeSet<_> = teams.map(|team| team.name).collect();
        for name in &names {
            self.audit(tx, caller, repo.id, Audited::Disallowed { name }).await?;
        }
        tx.disallow_teams(repo.id).await
    }
}

/// It comes before the look-up of a team, so that its answer cannot tell whether one exists.
fn require_teams(repo: &Repo) -> Result<()> {
    let owner = &repo.owner().name;
    if !repo.owner().is_organization() {
        let problem = format!("{owner} is a user and has no teams; add a collaborator instead");
        return Err(Error::invalid("team", problem));
    }
    if !repo.shows_teams() {
        let problem = format!("only the members of {owner} may change the roles of its teams");
        return Err(Error::forbidden(Denial::Outsider, problem));
    }
    Ok(())
}
