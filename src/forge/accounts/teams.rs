//! An organization's teams, and who is in them. Their roles are in `repos::team_roles`.

use std::ops::Deref;

use super::{
    Accounts,
    organizations::{org_role_of, organization_named},
    users::user_named,
};
use crate::{
    forge::{Account, Caller, repos::audit::Audited},
    model::{AccountId, Conflict, Error, Page, Result, TeamId, TeamName},
    store::{
        Db, UNSAVED,
        entity::{team, team_member},
    },
};

const MAX_TEAMS: usize = 1000;

/// A team that the caller may know of.
#[derive(Debug, Clone)]
pub struct Team(pub(in crate::forge) team::Model);

impl Deref for Team {
    type Target = team::Model;

    fn deref(&self) -> &team::Model {
        &self.0
    }
}

impl team::Model {
    /// `org/team`, as rules and the audit log name it.
    pub(in crate::forge) fn full_name(&self, org: &Account) -> String {
        format!("{}/{}", org.name, self.name)
    }
}

pub(in crate::forge) async fn team_named(
    db: &Db,
    org: &Account,
    name: &str,
) -> Result<team::Model> {
    let team = db.team_named(org.id, name).await?;
    team.ok_or_else(|| Error::not_found(format!("team {name:?} in {}", org.name)))
}

impl Accounts {
    pub async fn create_team(&self, caller: &Caller, org: &str, name: &TeamName) -> Result<Team> {
        let (tx, org) = self.begin_org_change(caller, org).await?;
        let (teams, name_key) = (tx.teams(org.id).await?, name.key());
        if let Some(other) = teams.iter().find(|team| team.name_key == name_key) {
            let problem = format!("there is a team {}; choose another name", other.full_name(&org));
            return Err(Error::conflict(Conflict::NameTaken, problem));
        }
        if teams.len() >= MAX_TEAMS {
            let problem = format!("an organization has at most {MAX_TEAMS} teams; delete one");
            return Err(Error::invalid("organization", problem));
        }
        let (id, name) = (TeamId(UNSAVED), name.to_string());
        let team = tx.insert(team::Model { id, org_id: org.id, name, name_key }).await?;
        self.audit(&tx, caller, org.id, Audited::TeamCreated { team: &team.name }).await?;
        tx.commit().await.map(|()| Team(team))
    }

    /// Its roles and its places in rules go with it. Returns the organization.
    pub async fn delete_team(&self, caller: &Caller, org: &str, name: &str) -> Result<Account> {
        let (tx, org) = self.begin_org_change(caller, org).await?;
        let team = team_named(&tx, &org, name).await?;
        let (name, actor, now) = (team.full_name(&org), caller.rights().user, self.clock.now());
        let repos = tx.repositories_of_team(team.id).await?;
        Audited::TeamRoleRemoved { team: &name }.record_in_each(&tx, actor, &repos, now).await?;
        let repos = tx.repositories_allowing_team(team.id).await?;
        Audited::Disallowed { name: &name }.record_in_each(&tx, actor, &repos, now).await?;
        self.audit(&tx, caller, org.id, Audited::TeamDeleted { team: &team.name }).await?;
        tx.delete(team).await?;
        tx.commit().await.map(|()| org)
    }

    /// The organization's owners may add and remove anyone, and anyone may leave.
    pub async fn set_team_member(
        &self,
        caller: &Caller,
        org: &str,
        team: &str,
        user: &str,
        is_member: bool,
    ) -> Result<Team> {
        let rights = caller.rights();
        rights.require_account_control()?;
        let tx = self.database.begin().await?;
        let (org, user) = (organization_named(&tx, org).await?, user_named(&tx, user).await?);
        let own_role = org_role_of(&tx, caller, org.id).await?;
        let is_leaving = !is_member && own_role.is_some() && rights.user == Some(user.id);
        if !is_leaving {
            rights.require_org_owner(own_role)?;
        }
        let team = team_named(&tx, &org, team).await?;
        let Some(membership) = tx.membership(org.id, user.id).await? else {
            let problem =
                format!("{} is not a member of {}; add them to it first", user.name, org.name);
            return if is_member {
                Err(Error::invalid("username", problem))
            } else {
                Ok(Team(team))
            };
        };
        let (team_id, membership_id) = (team.id, membership.id);
        let entry = match tx.team_member(team_id, membership_id).await? {
            None if is_member => {
                tx.insert(team_member::Model { id: UNSAVED, team_id, membership_id }).await?;
                Audited::TeamMemberAdded { team: &team.name, user: &user.name }
            }
            Some(row) if !is_member => {
                tx.delete(row).await?;
                Audited::TeamMemberRemoved { team: &team.name, user: &user.name }
            }
            _ => return Ok(Team(team)),
        };
        self.audit(&tx, caller, org.id, entry).await?;
        tx.commit().await.map(|()| Team(team))
    }

    /// Newest first. For a caller outside the organization there are none.
    pub async fn teams(&self, caller: &Caller, org: AccountId) -> Result<Vec<Team>> {
        caller.require_profiles()?;
        if !self.sees_teams(caller, org).await? {
            return Ok(Vec::new());
        }
        Ok(self.database.read().teams(org).await?.into_iter().map(Team).collect())
    }

    pub async fn team(&self, caller: &Caller, id: TeamId) -> Result<Option<Team>> {
        caller.require_profiles()?;
        self.visible_team(caller, self.database.read().team(id).await?).await
    }

    pub async fn team_by_name(
        &self,
        caller: &Caller,
        org: AccountId,
        name: &str,
    ) -> Result<Option<Team>> {
        caller.require_profiles()?;
        self.visible_team(caller, self.database.read().team_named(org, name).await?).await
    }

    /// The newest account first.
    pub async fn team_members(
        &self,
        caller: &Caller,
        team: &Team,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Account>> {
        caller.require_profiles()?;
        self.database.read().users_in_team(team.id, before, size).await
    }

    pub async fn count_team_members(&self, caller: &Caller, team: &Team) -> Result<u64> {
        caller.require_profiles()?;
        self.database.read().count_users_in_team(team.id).await
    }

    async fn visible_team(
        &self,
        caller: &Caller,
        team: Option<team::Model>,
    ) -> Result<Option<Team>> {
        let Some(team) = team else { return Ok(None) };
        Ok(self.sees_teams(caller, team.org_id).await?.then_some(Team(team)))
    }

    async fn sees_teams(&self, caller: &Caller, org: AccountId) -> Result<bool> {
        let membership = org_role_of(self.database.read(), caller, org).await?;
        Ok(caller.rights().sees_teams(membership, None))
    }
}
