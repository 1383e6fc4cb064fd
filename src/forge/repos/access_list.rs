//! Everybody who has a role in a repository, and what gives it to them.

use std::collections::{HashMap, HashSet};

use super::Repos;
use crate::{
    forge::{Account, Repo, Team},
    model::{AccountId, Action, Page, Relationship, Result, Role, RoleSource},
};

pub struct UserAccess {
    pub user: Account,
    /// The one that counts: the highest of `grants`.
    pub role: Role,
    pub grants: Vec<RoleGrant>,
}

/// One of a user's roles.
pub struct RoleGrant {
    pub source: RoleSource,
    pub role: Role,
    /// The team that gives it, if the caller may know of it.
    pub team: Option<Team>,
}

impl Repos {
    /// The newest account first. Site admins are not listed for being that.
    pub async fn access_list(
        &self,
        repo: &Repo,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<UserAccess>> {
        repo.require(Action::ReadAccessList)?;
        let db = self.database.read();
        let page = db.users_with_role(repo, before, size).await?;
        let ids: Vec<_> = page.items.iter().map(|(user, _)| *user).collect();
        let users = db.accounts(&ids).await?.into_iter().map(|user| (user.id, user));
        let mut users: HashMap<_, _> = users.collect();
        let teams = db.team_roles(vec![repo.id]).await?;
        let places = HashSet::<_>::from_iter(db.team_members_with_role(repo.id, ids).await?);

        let grants = |user: AccountId, relationship: Relationship| {
            let mut grants = Vec::new();
            for (source, role) in relationship.roles() {
                if source == RoleSource::Team && repo.shows_teams() {
                    let theirs = teams.iter().filter(|(_, team)| places.contains(&(user, team.id)));
                    grants.extend(theirs.map(|(row, team)| RoleGrant {
                        source,
                        role: row.role,
                        team: Some(Team(team.clone())),
                    }));
                } else {
                    grants.push(RoleGrant { source, role, team: None });
                }
            }
            grants
        };
        let items = page.items.into_iter().filter_map(|(id, relationship)| {
            let (user, role) = (users.remove(&id)?, relationship.role()?);
            Some(UserAccess { user, role, grants: grants(id, relationship) })
        });
        Ok(Page { items: items.collect(), more: page.more })
    }

    pub async fn count_access_list(&self, repo: &Repo) -> Result<u64> {
        repo.require(Action::ReadAccessList)?;
        self.database.read().count_users_with_role(repo).await
    }
}
