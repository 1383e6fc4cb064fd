//! Roles that single users are given in a repository.

use std::collections::HashMap;

use super::{Repos, audit::Audited};
use crate::{
    forge::{Account, Caller, Repo, RepoKey, access::lookup::ids_for, accounts::users::user_named},
    model::{Action, Error, RepoId, Result, Role, Timestamp},
    store::{Tx, UNSAVED, entity::collaborator},
};

#[derive(Debug, Clone)]
pub struct Collaborator {
    pub id: i64,
    pub user: Account,
    pub role: Role,
    pub created: Timestamp,
}

impl From<(collaborator::Model, Account)> for Collaborator {
    fn from((row, user): (collaborator::Model, Account)) -> Self {
        Self { id: row.id, user, role: row.role, created: row.created }
    }
}

impl Repos {
    /// The collaborators of each of `repos` that has any, newest first, in one query.
    pub async fn collaborators(
        &self,
        repos: &[Repo],
    ) -> Result<HashMap<RepoId, Vec<Collaborator>>> {
        let mut by_repo = HashMap::<_, Vec<_>>::new();
        for row in
            self.database.read().collaborators(ids_for(repos, Action::ReadCollaborators)?).await?
        {
            by_repo.entry(row.0.repo_id).or_default().push(row.into());
        }
        Ok(by_repo)
    }

    /// Adds a collaborator, or changes their role.
    pub async fn set_collaborator(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        username: &str,
        role: Role,
    ) -> Result<(Repo, Collaborator)> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::Revoke).await?;
        let user = user_named(&tx, username).await?;
        if user.id == repo.owner_id {
            let problem =
                format!("{} owns the repository, and so has every right already", user.name);
            return Err(Error::invalid("username", problem));
        }
        if tx.collaborator(repo.id, user.id).await?.is_none_or(|current| current.role < role) {
            repo.require(Action::Grant)?;
        }
        let row = self.grant(&tx, &repo, &user, role).await?;
        let repo = self.access.reload(&tx, caller, repo.id).await?;
        tx.commit().await?;
        Ok((repo, (row, user).into()))
    }

    /// Removing somebody who is no collaborator changes nothing, and is no error.
    pub async fn remove_collaborator(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        username: &str,
    ) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::Revoke).await?;
        let user = user_named(&tx, username).await?;
        match tx.collaborator(repo.id, user.id).await? {
            Some(row) => self.revoke(tx, &repo, row, &user).await,
            None => Ok(repo),
        }
    }

    pub async fn remove_collaborator_by_id(
        &self,
        caller: &Caller,
        id: i64,
    ) -> Result<(Repo, Collaborator)> {
        caller.rights().require_attempt(Action::Revoke)?;
        let missing = || Error::not_found("ACL entry");
        let tx = self.database.begin().await?;
        let (row, user) = tx.collaborator_by_id(id).await?.ok_or_else(missing)?;
        let repo =
            self.access.visible(&tx, caller, vec![row.repo_id]).await?.pop().ok_or_else(missing)?;
        repo.require(Action::Revoke)?;
        Ok((self.revoke(tx, &repo, row.clone(), &user).await?, (row, user).into()))
    }

    pub(in crate::forge) async fn grant(
        &self,
        tx: &Tx,
        repo: &Repo,
        user: &Account,
        role: Role,
    ) -> Result<collaborator::Model> {
        let (repo_id, user_id) = (repo.id, user.id);
        let row = match tx.collaborator(repo_id, user_id).await? {
            Some(row) if row.role == role => return Ok(row),
            Some(row) => tx.update(collaborator::Model { role, ..row }).await?,
            None => {
                tx.insert(collaborator::Model {
                    id: UNSAVED,
                    repo_id,
                    user_id,
                    role,
                    created: self.clock.now(),
                })
                .await?
            }
        };
        self.audit(tx, repo.caller(), repo_id, Audited::CollaboratorSet { user: &user.name, role })
            .await?;
        Ok(row)
    }

    async fn revoke(
        &self,
        tx: Tx,
        repo: &Repo,
        row: collaborator::Model,
        user: &Account,
    ) -> Result<Repo> {
        tx.delete(row).await?;
        self.audit(&tx, repo.caller(), repo.id, Audited::CollaboratorRemoved { user: &user.name })
            .await?;
        let repo = self.access.reload(&tx, repo.caller(), repo.id).await?;
        tx.commit().await?;
        Ok(repo)
    }
}
