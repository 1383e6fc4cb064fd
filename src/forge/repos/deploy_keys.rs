//! The SSH keys that belong to a repository.

use super::{Repos, audit::Audited};
use crate::{
    forge::{
        Caller, DeployKey, Repo, RepoKey, accounts::users::user_named,
        auth::user_keys::require_room_for_key,
    },
    model::{Action, Conflict, Error, Result, Rid, Role, SshKey},
    store::UNSAVED,
};

impl Repos {
    /// Newest first.
    pub async fn deploy_keys(&self, repo: &Repo) -> Result<Vec<DeployKey>> {
        repo.require(Action::ReadDeployKeys)?;
        self.database.read().deploy_keys(repo.id).await
    }

    /// The keys that a user added to repositories that still exist, newest first. For site admins.
    pub async fn deploy_keys_made_by(
        &self,
        caller: &Caller,
        username: &str,
    ) -> Result<Vec<(Repo, DeployKey)>> {
        caller.rights().require_site_admin()?;
        let (db, mut made) = (self.database.read(), Vec::new());
        for row in db.deploy_keys_made_by(user_named(db, username).await?.id).await? {
            let key = RepoKey::Id(row.repo_id);
            let repo = self.access.find(caller, key, Action::ReadDeployKeys).await?;
            made.extend(repo.map(|repo| (repo, row)));
        }
        Ok(made)
    }

    /// Lets a key fetch the repository `rid`, and with the write role also push to it.
    pub async fn add_deploy_key(
        &self,
        caller: &Caller,
        rid: &str,
        role: Role,
        pasted: &str,
    ) -> Result<(Repo, DeployKey)> {
        caller.rights().require_deploy_key_maker(role)?;
        let rid = rid.parse::<Rid>().map_err(|error| error.for_field("repo"))?;
        let key: SshKey = pasted.parse()?;
        let (tx, repo) = self.access.begin_change(caller, RepoKey::Rid(rid), Action::Grant).await?;
        let present = tx.deploy_keys(repo.id).await?;
        if present.iter().any(|row| row.fingerprint == key.fingerprint()) {
            let problem = "the repository has this key already; delete it to change its access";
            return Err(Error::conflict(Conflict::KeyTaken, problem));
        }
        require_room_for_key(present.len())?;
        let row = DeployKey {
            id: UNSAVED,
            rid: Rid::generate(),
            repo_id: repo.id,
            role,
            fingerprint: key.fingerprint().to_owned(),
            key,
            created: self.clock.now(),
            last_used: None,
            creator_id: caller.rights().user,
            creator_name: caller.user().map(|user| user.name.clone()),
        };
        let row = tx.insert(row).await?;
        let added = Audited::DeployKeyAdded { fingerprint: &row.fingerprint, role };
        self.audit(&tx, caller, repo.id, added).await?;
        tx.commit().await?;
        Ok((repo, row))
    }

    /// `rid` is the key's own.
    pub async fn remove_deploy_key(&self, caller: &Caller, rid: &str) -> Result<(Repo, DeployKey)> {
        caller.rights().require_attempt(Action::Revoke)?;
        let (rid, missing) = (rid.parse()?, || Error::not_found("deploy key"));
        let tx = self.database.begin().await?;
        let row = tx.deploy_key(rid).await?.ok_or_else(missing)?;
        let repo =
            self.access.visible(&tx, caller, vec![row.repo_id]).await?.pop().ok_or_else(missing)?;
        repo.require(Action::Revoke)?;
        tx.delete(row.clone()).await?;
        let removed = Audited::DeployKeyRemoved { fingerprint: &row.fingerprint };
        self.audit(&tx, caller, repo.id, removed).await?;
        tx.commit().await?;
        Ok((repo, row))
    }
}
